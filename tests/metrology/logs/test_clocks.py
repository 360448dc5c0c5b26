import numpy as np
import pytest

from metrology.logs.clocks import estimate_offset
from metrology.quantities import Quantity

SECONDS = np.arange(-7200, 36000, 10.0)


def chamber(levels=(45, 30, 60, 90, 60, 45)):
    corners = [(index * 5400 + part, level) for index, level in enumerate(levels) for part in (0, 4500)]
    return np.interp(SECONDS, *zip(*corners, strict=True))


def estimate(air, ahead=0, lag=0, correction=0, interval=60, noise=0.2, own_air=None):
    random = np.random.default_rng(7)
    sensed = (air if own_air is None else own_air).copy()
    for index in range(1, len(sensed) if lag else 0):
        sensed[index] += (sensed[index - 1] - sensed[index]) * np.exp(-10 / lag)
    run = (SECONDS >= 0) & (SECONDS <= 28800)
    standard = air[run] + random.normal(0, 0.05, run.sum())
    shown = (sensed - correction + random.normal(0, noise, len(sensed)))[:: interval // 10]
    return estimate_offset(SECONDS[run], standard, SECONDS[:: interval // 10] + ahead, shown, Quantity.HUMIDITY)


@pytest.mark.parametrize("ahead", [0, 900, 3600, -3600, 5.75 * 3600, 14 * 3600, -14 * 3600])
@pytest.mark.parametrize(("lag", "interval", "correction"), [(0, 10, 0), (120, 60, -3), (300, 300, 8)])
def test_whole_quarter_hours_are_found_through_lag_noise_and_a_correction(ahead, lag, interval, correction):
    offset = estimate(chamber(), ahead, lag, correction, interval, noise=0.5)
    assert (offset.seconds, offset.whole_quarter_hours) == (-ahead, True)


@pytest.mark.parametrize("ahead", [420, -1320, 4020])
def test_a_clock_that_is_simply_wrong_is_not_snapped(ahead):
    offset = estimate(chamber(), ahead, lag=180)
    assert (offset.seconds, offset.whole_quarter_hours) == (-ahead, False)


def test_an_even_staircase_is_not_moved_by_a_step():
    assert estimate(chamber((15, 30, 45, 60, 75, 90)), ahead=3600, correction=2).seconds == -3600


def test_nothing_is_proposed_without_a_ramp():
    assert estimate(chamber((50,) * 6), ahead=3600) is None


def test_nothing_is_proposed_for_a_programme_that_repeats_itself():
    assert estimate(50 + 20 * np.sin(SECONDS * 2 * np.pi / 7200), ahead=3600) is None


def test_nothing_is_proposed_for_the_log_of_another_run():
    assert estimate(chamber(), own_air=chamber((80, 20, 80, 50, 20, 70))) is None
    assert estimate(chamber(), ahead=5 * 86400) is None
    assert estimate_offset([], [], [], [], Quantity.HUMIDITY) is None
