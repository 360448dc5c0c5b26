"""Whether an instrument was still moving towards its final reading while it was read."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from metrology.logs.traces import Floats, Span
from metrology.quantities import Quantity

# A display that changes its last digit once gives a fitted change of up to this many digits.
_DIGITS = 1.5
# How seldom noise alone may pass for a trend. A run of twenty loggers makes over a hundred such tests.
_FALSE_ALARMS = 0.001
# Fewer readings than this tell too little about their own noise.
_FEWEST_TO_FIT = 5


def unsettled_change(
    readings: ArrayLike, reference: Callable[[], ArrayLike], resolution: Decimal, quantity: Quantity
) -> float | None:
    """Returns the instrument's change from its first reading to its last, where the reference did not share it.

    None where it had settled. The readings are evenly spaced, and `reference` gives one beside each of them.
    """
    shown = np.asarray(readings, dtype=float)
    smallest = max(_DIGITS * float(resolution), float(quantity.scale.steady_within) / 20)
    obvious = max(2 * smallest, float(quantity.scale.steady_within) / 4)

    def trend(values: Floats) -> float:
        return _fitted_change(values, smallest) or _one_way_change(values, obvious)

    if not (change := trend(shown)):
        return None
    return change if trend(shown - np.asarray(reference(), dtype=float)) * change > 0 else None


class Logged(NamedTuple):
    """An instrument's trace, with its resolution."""

    times: Floats
    values: Floats
    resolution: Decimal


def settled_window(
    windows: Sequence[Span], reference: tuple[Floats, Floats], instruments: Sequence[Logged], quantity: Quantity
) -> tuple[Span, list[int]]:
    """Returns the window in which the instruments had best settled, and the positions of those that had not.

    The first window is kept if all is steady. One window's length before each is examined too, since a slow approach
    shows better there. Instruments settle with time, so an earlier window is taken only if all is steady around it.
    """
    usual = windows[0]

    def rows_in(instrument: Logged, start: float, end: float) -> slice:
        return slice(np.searchsorted(instrument.times, start), np.searchsorted(instrument.times, end, side="right"))

    # An instrument that logged nothing in the usual window was not in the chamber for this point.
    present = {
        position: instrument
        for position, instrument in enumerate(instruments)
        if len(instrument.times[rows_in(instrument, *usual)])
    }

    def moving(start: float, end: float) -> dict[int, float]:
        changes = {}
        for position, instrument in present.items():
            rows = rows_in(instrument, start, end)
            beside = partial(np.interp, instrument.times[rows], *reference)
            values = instrument.values[rows]
            change = unsettled_change(values, beside, instrument.resolution, quantity) if len(values) else math.inf
            if change is not None:
                changes[position] = abs(change)
        return changes

    ranked = []
    for window in windows:
        inside = moving(*window)
        end = max(window.end, min(window.end + window.duration / 2, usual.end))
        around = moving(window.start - window.duration, end)
        if not inside and not around:
            return window, []
        if window.start >= usual.start:
            ranked.append(((len(inside), len(around), sum(inside.values()), -window.start), window, list(inside)))
    _rank, window, unsettled = min(ranked, key=lambda entry: entry[0])
    return window, unsettled


def _fitted_change(values: Floats, smallest: float) -> float:
    """The change along the least-squares line. Zero unless it is over `smallest` and beyond the scatter."""
    count = len(values)
    if count < _FEWEST_TO_FIT:
        return 0.0
    place, moved = np.arange(count) - (count - 1) / 2, values - values.mean()
    slope = float(place @ moved / (place @ place))
    if abs(change := slope * (count - 1)) <= smallest:
        return 0.0
    from scipy.special import stdtrit

    scatter = np.sqrt(np.sum((moved - slope * place) ** 2) / (count - 2))
    is_significant = abs(slope) * np.sqrt(place @ place) > stdtrit(count - 2, 1 - _FALSE_ALARMS / 2) * scatter
    return change if is_significant else 0.0


def _one_way_change(values: Floats, smallest: float) -> float:
    """The change from first to last, for a series that is too short or too curved for a line.

    Zero if the series turns back, or moves less than `smallest`.
    """
    steps, change = np.diff(values).round(9), round(float(values[-1] - values[0]), 9)
    is_one_way = np.all(steps >= 0) or np.all(steps <= 0)
    return change if is_one_way and abs(change) >= round(smallest, 9) else 0.0
