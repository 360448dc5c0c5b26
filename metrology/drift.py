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
    """A standard's correction at one level, on two successive certificates."""

    level: Decimal
    earlier: Decimal
    later: Decimal
    interpolated: bool

    @property
    def size(self) -> Decimal:
        """How much the correction changed, without its sign."""
        return abs(self.later - self.earlier)


def changes(quantity: Quantity, earlier: Sequence[Calibrated], later: Sequence[Calibrated]) -> list[Change]:
    """Compares the standard as one calibration left it with how the next one found it.

    A level that only one certificate has is compared with the other's linear interpolation, and is
    left out beyond the other's range.
    """
    as_left = [(point.level, point.as_left) for point in earlier]
    as_found = [(point.level, point.as_found) for point in later]
    compared = []
    for position, (level, correction) in enumerate(as_found):
        if partners := _at_level(quantity, as_left, level):
            # Rising and falling series visit a level twice: first is paired with first.
            visit = len(_at_level(quantity, as_found[:position], level))
            compared.append(Change(level, partners[min(visit, len(partners) - 1)], correction, False))
        elif _spans(as_left, level):
            compared.append(Change(level, interpolate(as_left, level), correction, True))
    for level, correction in as_left:
        if not _at_level(quantity, as_found, level) and _spans(as_found, level):
            compared.append(Change(level, correction, interpolate(as_found, level), True))
    return sorted(compared, key=lambda change: change.level)


def over_time(change: Decimal, days_between: int, days_since: int) -> Decimal:
    """Scales up a change between two certificates where more time has passed since the current one, but never down.

    Over a short time a change is mostly noise, which scaling would magnify.
    """
    if days_between < SHORTEST_PAIR_DAYS or days_since <= days_between:
        return change
    return change * days_since / days_between


def from_yearly_rate(rate: Decimal, interval_months: int) -> Decimal:
    """Returns the drift over a calibration interval, from a rate per year."""
    return rate * interval_months / 12


def _at_level(quantity: Quantity, table: Sequence[tuple[Decimal, Decimal]], level: Decimal) -> list[Decimal]:
    return [correction for at, correction in table if abs(at - level) <= quantity.scale.same_level]


def _spans(table: Sequence[tuple[Decimal, Decimal]], level: Decimal) -> bool:
    return min(table)[0] < level < max(table)[0]


def value_at(quantity: Quantity, table: Sequence[tuple[Decimal, Decimal]], level: Decimal) -> Decimal | None:
    """Returns the table's value at a level, interpolated if it is not listed, or None beyond the table's range."""
    reach = quantity.scale.same_level
    nearest = min(abs(at - level) for at, _value in table)
    if nearest <= reach:
        # Use the first visit to this level, but do not mistake a neighbouring level for it.
        return next(value for at, value in table if abs(at - level) <= min(reach, nearest + reach / 2))
    return interpolate(table, level) if _spans(table, level) else None
