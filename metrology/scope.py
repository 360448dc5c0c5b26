"""The laboratory's calibration and measurement capability (CMC) at a point."""

from decimal import Decimal

from metrology.interpolation import interpolate
from metrology.quantities import Interval
from metrology.rounding import exact
from metrology.worksheet import Worksheet
from metrology.worksheet.calibration import ScopeRange


def cmc_at(
    sheet: Worksheet,
    nominal: Decimal,
    reference: float,
    expanded_uncertainty: float = 0.0,
    air_temperature: Decimal | None = None,
) -> Decimal | None:
    """Returns the CMC at a point, or None outside the scope. Where two ranges meet, the larger CMC holds.

    A scope lists set points, so 90.3 %rh measured for 90 %rh is inside one that ends at 90. That holds while the
    reference is beyond the end by no more than its U and the quantity's margin. Otherwise the CMC is looked up at the
    measured value.
    """
    measured, scale = exact(reference), sheet.quantity.scale
    ranges = [part for part in sheet.cmc or () if _suits(part, air_temperature)]
    if abs(measured - nominal) <= scale.same_level:
        at_set_point = [part for part in ranges if part.interval.holds(nominal)]
        if not at_set_point:
            return None
        capabilities = []
        for part in at_set_point:
            cmc = _cmc_of(part, nominal)
            if part.interval.widened(min(scale.margin, max(exact(expanded_uncertainty), cmc))).holds(measured):
                capabilities.append(cmc)
        if capabilities:
            return max(capabilities)
    return max((_cmc_of(part, measured) for part in ranges if part.interval.holds(measured)), default=None)


def air_ranges_missed(sheet: Worksheet, nominal: Decimal, air_temperature: Decimal | None) -> list[Interval]:
    """Returns the air temperatures for which the scope lists a set point, if the air was at none of them."""
    listing = [part for part in sheet.cmc or () if part.interval.holds(nominal)]
    if any(_suits(part, air_temperature) for part in listing):
        return []
    return [part.air_temperature.interval for part in listing if part.air_temperature]


def _suits(part: ScopeRange, air_temperature: Decimal | None) -> bool:
    if part.air_temperature is None or air_temperature is None:
        return True
    return part.air_temperature.interval.holds(air_temperature)


def _cmc_of(part: ScopeRange, level: Decimal) -> Decimal:
    return interpolate([(part.low, part.uncertainty), (part.high, part.uncertainty_at_high or part.uncertainty)], level)
