import numpy as np
import pytest

from metrology.logs.plateaus import PlateauStatus, find_plateaus
from metrology.quantities import Quantity
from metrology.wording import MetrologyError

HUMIDITY, TEMPERATURE = Quantity.HUMIDITY, Quantity.TEMPERATURE


def programme(holds, ramp=15, interval=30, noise=0.1, seed=1):
    """A trace that holds each (level, minutes), and the span of each hold."""
    corners, spans, now = [], [], 0
    for level, minutes in holds:
        spans.append((now, now + minutes * 60))
        corners += [(now, level), (now + minutes * 60, level)]
        now += (minutes + ramp) * 60
    times = np.arange(0, spans[-1][1] + 1, interval, dtype=float)
    values = np.interp(times, *zip(*corners, strict=True)) + np.random.default_rng(seed).normal(0, noise, len(times))
    return times, values, spans


def within(window, span):
    return span[0] <= window.start and window.end <= span[1]


@pytest.mark.parametrize("interval", [1, 10, 60, 300])
@pytest.mark.parametrize("noise", [0, 0.1, 0.3])
def test_each_point_and_the_repeat_get_a_settled_window(interval, noise):
    holds = [(30.8, 60), (59.1, 60), (91.5, 60), (59.3, 60)]
    times, values, spans = programme(holds, interval=interval, noise=noise)
    proposals = find_plateaus(times, values, [30, 60, 90, 60], HUMIDITY, settling=1800)
    for proposal, (start, end) in zip(proposals, spans, strict=True):
        assert proposal.outcome == PlateauStatus.FOUND
        assert within(proposal.window, (start + 1800, end))
        assert proposal.window.duration == 600


def test_a_chamber_that_creeps_up_to_its_level_is_read_at_the_end():
    times = np.arange(0, 3600, 10.0)
    (proposal,) = find_plateaus(times, 40 - 20 * np.exp(-times / 400), [40], TEMPERATURE, settling=900)
    assert proposal.plateau.start == pytest.approx(400 * np.log(40), abs=60)
    assert proposal.window.start >= proposal.plateau.start + 900


def test_a_slow_ramp_through_a_level_is_no_plateau():
    times, values, _ = programme([(10, 40), (30, 40)], ramp=400, noise=0.01)
    outcomes = [one.outcome for one in find_plateaus(times, values, [10, 20, 30], TEMPERATURE, settling=0)]
    assert outcomes == [PlateauStatus.FOUND, PlateauStatus.NOT_FOUND, PlateauStatus.FOUND]


def test_a_short_plateau_offers_only_what_is_left_after_settling():
    times, values, spans = programme([(30, 60), (60, 35), (90, 10)])
    _, short, shorter = find_plateaus(times, values, [30, 60, 90], HUMIDITY, settling=1800)
    assert (short.outcome, shorter.outcome) == (PlateauStatus.TOO_SHORT, PlateauStatus.TOO_SHORT)
    assert short.window.start == pytest.approx(spans[1][0] + 1800, abs=60)
    assert shorter.window is None


def test_a_repeat_that_was_not_run_does_not_borrow_the_first_visit():
    times, values, _ = programme([(30, 60), (60, 60)])
    outcomes = [one.outcome for one in find_plateaus(times, values, [30, 60, 30], HUMIDITY, settling=600)]
    assert outcomes == [PlateauStatus.FOUND, PlateauStatus.FOUND, PlateauStatus.NOT_FOUND]


def test_the_room_before_the_run_is_not_taken_for_a_nearby_point():
    times, values, spans = programme([(22.4, 120), (20.1, 50), (30, 50)], noise=0.02)
    first, _ = find_plateaus(times, values, [20, 30], TEMPERATURE, settling=900)
    assert within(first.window, spans[1])


def test_spans_choose_among_plateaus_and_within_one():
    times, values, spans = programme([(23, 200), (10, 60), (23, 60)], noise=0.02)
    (within_one,) = find_plateaus(times, values, [23], TEMPERATURE, 900, avoid=[(5000, times[-1])])
    (avoiding,) = find_plateaus(times, values, [23], TEMPERATURE, 900, avoid=[spans[0]])
    (cornered,) = find_plateaus(times, values, [23], TEMPERATURE, 900, avoid=[(0, times[-1])])
    assert within(within_one.window, (900, 5000))
    assert within(avoiding.window, spans[2])
    assert cornered.outcome == PlateauStatus.FOUND


def test_settling_does_not_count_through_a_gap_in_the_log():
    times, values, _ = programme([(50, 60)])
    kept = (times < 600) | (times > 2400)
    assert find_plateaus(times[kept], values[kept], [50], HUMIDITY, 1800)[0].outcome == PlateauStatus.TOO_SHORT


def test_an_empty_log_has_no_plateau_and_an_unordered_one_is_refused():
    assert find_plateaus([], [], [50], HUMIDITY, 0)[0].outcome == PlateauStatus.NOT_FOUND
    with pytest.raises(MetrologyError, match="ascending"):
        find_plateaus([2, 1], [50, 50], [50], HUMIDITY, 0)
