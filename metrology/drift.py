"""A standard's drift: the largest change in its correction between successive certificates (PC-026 eq. 9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.interpolation import interpolate
from metrology.quantities import Quantity

# Two certificates that are closer than this say little of a standard's drift.
SHORTEST_PAIR_DAYS = 90


@dataclass(frozen=True)
class Calibrated:
    """One level of one certificate. The two corrections differ only where the standard was adjusted."""

    level: Decimal
    as_found: Decimal
    as_left: Decimal


@dataclass(frozen=True)
class Change:
    level: Decimal
    earlier: Decimal
    later: Decimal
    interpolated: bool

    @property
    def size(self) -> Decimal:
        return abs(self.later - self.earlier)


def changes(quantity: Quantity, earlier: Sequence[Calibrated], later: Sequence[Calibrated]) -> list[Change]:
    """Compares the standard as one calibration left it with how the next one found it.

    A level that only one certificate has is compared with the other's linear interpolation, and is
    left out beyond the other's range.
    """
    left = [(point.level, point.as_left) for point in earlier]
    found = [(point.level, point.as_found) for point in later]
    compared = []
    for position, (level, correction) in enumerate(found):
        if partners := _at_level(quantity, left, level):
            # Rising and falling series visit a level twice: first is paired with first.
            visit = len(_at_level(quantity, found[:position], level))
            compared.append(Change(level, partners[min(visit, len(partners) - 1)], correction, False))
        elif _spans(left, level):
            compared.append(Change(level, interpolate(left, level), correction, True))
    for level, correction in left:
        if not _at_level(quantity, found, level) and _spans(found, level):
            compared.append(Change(level, correction, interpolate(found, level), True))
    return sorted(compared, key=lambda change: change.level)


def over_time(change: Decimal, days_between: int, days_since: int) -> Decimal:
    """A change between two certificates, scaled up where more time has passed since the current one. Never down.

    Over a short time a change is mostly noise, which scaling would magnify.
    """
    if days_between < SHORTEST_PAIR_DAYS or days_since <= days_between:
        return change
    return change * days_since / days_between


def from_yearly_rate(rate: Decimal, interval_months: int) -> Decimal:
    return rate * interval_months / 12


def _at_level(quantity: Quantity, table: Sequence[tuple[Decimal, Decimal]], level: Decimal) -> list[Decimal]:
    return [correction for at, correction in table if abs(at - level) <= quantity.scale.same_level]


def _spans(table: Sequence[tuple[Decimal, Decimal]], level: Decimal) -> bool:
    return min(table)[0] < level < max(table)[0]


def value_at(quantity: Quantity, table: Sequence[tuple[Decimal, Decimal]], level: Decimal) -> Decimal | None:
    """As tabulated at that level, or else interpolated. None beyond the table's range."""
    reach, nearest = quantity.scale.same_level, min(abs(at - level) for at, _value in table)
    if nearest <= reach:
        # The first visit of a level holds, but a neighbouring level must not pass for one.
        return next(value for at, value in table if abs(at - level) <= min(reach, nearest + reach / 2))
    return interpolate(table, level) if _spans(table, level) else None
