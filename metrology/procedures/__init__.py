"""The calibration procedures that Rocío computes, by the key that a worksheet names."""

from metrology.procedures import in_drd_008, pc026, th007, two_pressure

PROCEDURES = {module.PROCEDURE.key: module.PROCEDURE for module in (pc026, th007, in_drd_008, two_pressure)}
