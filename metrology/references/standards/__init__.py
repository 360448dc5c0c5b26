"""What the procedures that compare with standards in a chamber have in common."""

from metrology.procedure import Reference
from metrology.references.standards.conditions import ComparisonConditions
from metrology.references.standards.visits import visit
from metrology.worksheet import ComparisonWorksheet

STANDARDS = Reference(ComparisonWorksheet, visit, ComparisonConditions)
