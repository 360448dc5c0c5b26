"""A trace: one sensor's values against time, in seconds and ascending."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from metrology.wording import MetrologyError, gettext_noop

Floats = NDArray[np.float64]


class Span(NamedTuple):
    """A stretch of time, with its ends in seconds."""

    start: float
    end: float

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return self.end - self.start


def as_times(times: ArrayLike) -> Floats:
    """Returns the times as an array, or raises MetrologyError unless they are finite and in order."""
    seconds = np.asarray(times, dtype=float)
    if not np.isfinite(seconds).all() or np.any(np.diff(seconds) < 0):
        raise MetrologyError(gettext_noop("The times of a log must be in ascending order."))
    return seconds


def as_trace(times: ArrayLike, values: ArrayLike) -> tuple[Floats, Floats]:
    """Returns the times and values as arrays, or raises MetrologyError unless each time has one finite value."""
    seconds, readings = as_times(times), np.asarray(values, dtype=float)
    if seconds.shape != readings.shape or not np.isfinite(readings).all():
        raise MetrologyError(gettext_noop("A log must have one reading for each time."))
    return seconds, readings


def interval_of(times: ArrayLike) -> float:
    """Returns the usual time between readings, or zero where there are not two different times."""
    steps = np.diff(as_times(times))
    return float(np.median(steps[steps > 0])) if np.any(steps > 0) else 0.0


def longest_step(times: Floats) -> float:
    """Returns the longest step between readings that is not a gap. In a gap, anything may have happened."""
    return max(3.5 * interval_of(times), 300.0)


def without_spikes(values: Floats, width: int) -> Floats:
    """Returns a running median, which removes noise and leaves a step where it is."""
    half = min(width, len(values)) // 2
    if not half:
        return values
    return np.median(sliding_window_view(np.pad(values, half, mode="edge"), 2 * half + 1), axis=1)
