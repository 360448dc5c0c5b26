"""Estimates how far an instrument's clock is from the standard's, from the ramps that both logs show."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from metrology.logs.traces import Floats, as_trace, longest_step, without_spikes
from metrology.quantities import Quantity

LARGEST_OFFSET = 14 * 3600.0
_QUARTER_HOUR = 900.0
# A slow sensor looks like a clock that is ahead, so the tolerance is wider on that side.
_LATE, _EARLY = 270.0, 120.0
_TIME_CONSTANTS = (0, 30, 60, 90, 120, 180, 240, 300, 420, 600)
# The share of the standard's variance that may be left unexplained at the right offset.
_LARGEST_MISFIT = 0.1
# Offsets that fit about as well as the best must all lie within this span.
_WIDEST_AMBIGUITY = 2400.0


@dataclass(frozen=True)
class ClockOffset:
    """How far an instrument's clock is from the standard's."""

    # To be added to the instrument's times: −3600 for a clock that is an hour ahead. Zero where the clocks agree.
    seconds: float
    whole_quarter_hours: bool


def estimate_offset(
    standard_times: ArrayLike, standard_values: ArrayLike, times: ArrayLike, values: ArrayLike, quantity: Quantity
) -> ClockOffset | None:
    """Returns the offset of the instrument's clock, or None unless one offset clearly fits best.

    Values are interpolated for this comparison alone.
    """
    standard_at, standard = as_trace(standard_times, standard_values)
    instrument_at, instrument = as_trace(times, values)
    if min(len(standard), len(instrument)) < 10:
        return None
    reach = LARGEST_OFFSET + _QUARTER_HOUR
    first, last = max(standard_at[0], instrument_at[0] - reach), min(standard_at[-1], instrument_at[-1] + reach)
    if last <= first:
        return None
    step = max(20.0, (last - first) / 20_000)
    most_steps = int(reach / step)
    count = int((last - first) / step) + 1
    grid = first + step * np.arange(-most_steps, count + most_steps)
    reference = _resampled(standard_at, standard, grid[most_steps : most_steps + count])
    shown = _resampled(instrument_at, instrument, grid)
    if np.isnan(reference).all() or np.isnan(shown).all():
        return None

    misfit = _misfits(reference, shown, quantity)
    best = int(np.argmin(misfit))
    if misfit[best] > _LARGEST_MISFIT:
        return None
    rivals = np.flatnonzero(misfit <= 2 * misfit[best] + 0.002)
    if np.ptp(rivals) * step > _WIDEST_AMBIGUITY:
        return None
    return _rounded((most_steps - _refined(reference, shown, best, step)) * step)


def _resampled(times: Floats, values: Floats, grid: Floats) -> Floats:
    """Interpolates a trace onto the grid, with NaN outside the log and in its gaps."""
    resampled = np.interp(grid, times, without_spikes(values, 3), left=np.nan, right=np.nan)
    after = np.clip(np.searchsorted(times, grid), 1, len(times) - 1)
    resampled[times[after] - times[after - 1] > longest_step(times)] = np.nan
    return resampled


def _misfits(reference: Floats, shown: Floats, quantity: Quantity) -> Floats:
    """For each shift of the reference along the longer trace, the share of its variance that is left unexplained."""
    size = 1 << len(shown).bit_length()
    centre = np.nanmean(reference)

    def powers(trace: Floats) -> list[np.ndarray]:
        known = np.nan_to_num(trace - centre)
        return [np.fft.rfft(power, size) for power in (np.isfinite(trace).astype(float), known, known**2)]

    reference_powers, shown_powers = powers(reference), powers(shown)

    def total(reference_power: int, shown_power: int) -> Floats:
        return np.fft.irfft(reference_powers[reference_power].conj() * shown_powers[shown_power], size)[
            : len(shown) - len(reference) + 1
        ]

    overlap = np.maximum(np.rint(total(0, 0)), 1)
    variance = total(2, 0) / overlap - (total(1, 0) / overlap) ** 2
    correction = (total(1, 0) - total(0, 1)) / overlap
    residual = (total(2, 0) - 2 * total(1, 1) + total(0, 2)) / overlap - correction**2
    # A staircase moved by one step also differs by a constant, but by far more than an instrument's correction.
    excess = np.maximum(np.abs(correction) - float(quantity.scale.near_set_point), 0)
    is_informative = (overlap >= max(overlap.max() / 2, 30)) & (variance >= float(quantity.scale.steady_within) ** 2)
    return np.where(is_informative, (np.maximum(residual, 0) + excess**2) / np.maximum(variance, 1e-9), np.inf)


def _refined(reference: Floats, shown: Floats, shift: int, step: float) -> int:
    """Fits a first-order sensor and a gain with the shift, so that the sensor's lag is not taken for the clock's."""
    known = np.isfinite(reference)
    filled = np.interp(np.arange(len(reference)), np.flatnonzero(known), reference[known])
    around = int(_QUARTER_HOUR / step) + 1
    first, last = max(shift - around, 0), min(shift + around, len(shown) - len(reference))
    # A row for each shift that is tried.
    parts = sliding_window_view(shown[first : last + len(reference)], len(reference))
    both = (known & np.isfinite(parts)).astype(float)
    counts = np.maximum(both.sum(axis=1), 1)
    shown_centred = np.nan_to_num(parts) * both
    shown_centred -= both * (shown_centred.sum(axis=1) / counts)[:, None]
    shown_squares = np.einsum("ij,ij->i", shown_centred, shown_centred)
    fits = [(np.inf, shift)]
    for constant in _TIME_CONSTANTS:
        weights = np.exp(-np.arange(int(6 * constant / step) + 1) * step / max(constant, 1))
        weights[0] /= 2  # The trapezoidal rule.
        lagging = np.convolve(np.pad(filled, (len(weights) - 1, 0), mode="edge"), weights / weights.sum(), "valid")
        lag_centred = lagging - lagging.mean()
        lag_squares = np.einsum("ij,j", both, lag_centred**2) - np.einsum("ij,j", both, lag_centred) ** 2 / counts
        explained = np.einsum("ij,j", shown_centred, lag_centred) ** 2 / np.maximum(lag_squares, 1e-9)
        residuals = (shown_squares - explained) / counts
        fits += [(float(residuals[row]), first + int(row)) for row in np.flatnonzero(counts >= 30)]
    return min(fits)[1]


def _rounded(measured: float) -> ClockOffset:
    quarter = round(measured / _QUARTER_HOUR) * _QUARTER_HOUR
    if -_LATE <= measured - quarter <= _EARLY:
        return ClockOffset(quarter, True)
    return ClockOffset(round(measured / 60) * 60.0, False)
