"""Linear interpolation in decimal arithmetic, so that a tabulated figure comes back exactly."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import pairwise


def interpolate(table: Iterable[tuple[Decimal, Decimal]], at: Decimal) -> Decimal:
    """Interpolates linearly in a table of (x, y) pairs. Beyond the table's ends, the end value holds."""
    rows = sorted(table)
    if at <= rows[0][0]:
        return rows[0][1]
    for (x0, y0), (x1, y1) in pairwise(rows):
        if at <= x1:
            return y0 + (y1 - y0) * (at - x0) / (x1 - x0)
    return rows[-1][1]
