"""The laboratory's calibration and measurement capability (CMC) at a point."""

from decimal import Decimal

from metrology.interpolation import interpolate
from metrology.rounding import exact
from metrology.worksheet import Worksheet


def cmc_at(sheet: Worksheet, nominal: Decimal, reference: float) -> Decimal | None:
    """None outside the scope. Where two ranges meet, the larger holds.

    A scope lists set points, so 90.3 %rh measured for 90 %rh is inside one that ends at 90. A reference that
    is not at its set point's level stands for itself.
    """
    level = nominal if abs(exact(reference) - nominal) <= sheet.quantity.scale.same_level else exact(reference)
    found = (
        interpolate([(part.low, part.uncertainty), (part.high, part.uncertainty_at_high or part.uncertainty)], level)
        for part in sheet.cmc or ()
        if part.interval.holds(level)
    )
    return max(found, default=None)
