"""What the procedures that compare with standards in a chamber have in common."""

from metrology.comparison.conditions import ComparisonConditions
from metrology.comparison.visits import visit
from metrology.procedure import Reference
from metrology.worksheet import ComparisonWorksheet

STANDARDS = Reference(ComparisonWorksheet, visit, ComparisonConditions)
