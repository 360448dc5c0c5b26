"""Chooses a point's readings from logs. None is invented, interpolated or used twice."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from metrology.logs.traces import as_times, interval_of

# A logger set to one minute writes steps of 59 to 61 s.
_JITTER = 1.0
# A partner is at most half of its log's interval away, within these bounds.
_ALWAYS_NEAR, _NEVER_NEAR = 30.0, 150.0


def duration_for(count: int, spacing: float, standard_interval: float, intervals: Sequence[float] = ()) -> float:
    """Returns how many seconds a window must last for every log to give `count` readings."""
    slowest = max([standard_interval, *intervals])
    step = max(spacing, slowest)
    if standard_interval:
        step = math.ceil((step - _slack(standard_interval)) / standard_interval) * standard_interval
    return (count - 1) * step + slowest + standard_interval


def _slack(interval: float) -> float:
    return min(_JITTER, interval / 10)


def choose_rows(
    times: ArrayLike,
    window: tuple[float, float],
    count: int = 10,
    spacing: float = 60.0,
    intervals: Sequence[float] = (),
) -> list[int]:
    """Returns the indexes of up to `count` of the standard's readings in the window.

    They are `spacing` apart, or as far as the slowest of the other logs' `intervals` needs to give each its own.
    """
    seconds = as_times(times)
    start, end = window
    slowest = max(intervals, default=0.0)
    step = max(spacing, slowest) - _slack(interval_of(seconds))

    def rows_from(moment: float) -> list[int]:
        rows: list[int] = []
        index = int(np.searchsorted(seconds, moment))
        while len(rows) < count and index < len(seconds) and seconds[index] <= end:
            rows.append(index)
            index = max(index + 1, int(np.searchsorted(seconds, seconds[index] + step)))
        return rows

    # Half an interval in, the first row's partners lie inside the window too.
    return max(rows_from(start + slowest / 2), rows_from(start), key=len)


def match_rows(row_times: ArrayLike, times: ArrayLike, window: tuple[float, float] | None = None) -> list[int | None]:
    """Returns, for each of the standard's rows, the index of another log's nearest reading, or None if none is near.

    With a window, no reading outside it is taken.
    """
    rows, seconds = as_times(row_times), as_times(times)
    reach = min(max(interval_of(seconds) / 2, _ALWAYS_NEAR), _NEVER_NEAR) + _JITTER
    start, end = window or (-math.inf, math.inf)
    pairs = []
    for row, moment in enumerate(rows.tolist()):
        first = int(np.searchsorted(seconds, max(moment - reach, start)))
        last = int(np.searchsorted(seconds, min(moment + reach, end), side="right"))
        pairs += [(abs(seconds[index] - moment), index, row) for index in range(first, last)]
    matched: list[int | None] = [None] * len(rows)
    used = set()
    for _, index, row in sorted(pairs):
        if matched[row] is None and index not in used:
            matched[row] = index
            used.add(index)
    return matched
