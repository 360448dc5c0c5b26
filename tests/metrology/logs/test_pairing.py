import numpy as np
import pytest

from metrology.logs.pairing import choose_rows, duration_for, match_rows


def test_rows_are_a_minute_apart():
    assert choose_rows(np.arange(0, 3600, 10), (600, 1200)) == list(range(60, 120, 6))


def test_a_second_of_jitter_skips_no_row():
    assert choose_rows([0, 59, 120, 179, 240], (0, 240)) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("standard_interval", [10, 45, 60, 300])
@pytest.mark.parametrize("interval", [10, 60, 120, 300])
@pytest.mark.parametrize("phase", [0, 7, 30, 150])
def test_a_window_of_the_stated_duration_gives_each_row_its_own_partner(standard_interval, interval, phase):
    standard, instrument = np.arange(0, 9000, standard_interval), np.arange(phase, 9000, interval)
    window = (1003, 1003 + duration_for(10, 60, standard_interval, [interval]))
    rows = choose_rows(standard, window, 10, 60, [interval])
    partners = match_rows(standard[rows], instrument, window)
    assert len(rows) == len(set(partners) - {None}) == 10
    assert np.abs(instrument[partners] - standard[rows]).max() <= interval / 2


def test_a_short_window_gives_fewer_rows():
    assert choose_rows(np.arange(0, 3600, 60), (0, 600), intervals=[300]) == [0, 5, 10]
    assert choose_rows([], (0, 600)) == []


def test_no_reading_is_used_twice():
    assert match_rows([0, 60, 120, 180, 240, 300], [0, 300, 600]) == [0, None, None, None, None, 1]


def test_a_gap_or_the_edge_of_the_window_leaves_a_row_without_a_partner():
    assert match_rows([0, 60, 120, 180], [0, 60, 180, 240, 300]) == [0, 1, None, 2]
    assert match_rows([100], [90, 390], window=(100, 400)) == [None]
    assert match_rows([1800], [0, 3600, 7200]) == [None]
    assert match_rows([0], []) == [None]
