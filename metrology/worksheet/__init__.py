"""The worksheet, format 1: every number that one calculation needs."""

from metrology.worksheet.calibration import Instrument, Point, Worksheet
from metrology.worksheet.chamber import ChamberWorksheet
from metrology.worksheet.comparison import CalibratedSensor, Chamber, ComparisonWorksheet, Standard
from metrology.worksheet.generator import GeneratorWorksheet
from metrology.worksheet.parts import FINEST_RESOLUTION, FORMAT

__all__ = [
    "FINEST_RESOLUTION",
    "FORMAT",
    "CalibratedSensor",
    "Chamber",
    "ChamberWorksheet",
    "ComparisonWorksheet",
    "GeneratorWorksheet",
    "Instrument",
    "Point",
    "Standard",
    "Worksheet",
]
