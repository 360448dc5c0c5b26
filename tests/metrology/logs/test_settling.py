"""An instrument that is still moving, and readings that cannot be in the right unit."""

from decimal import Decimal

import numpy as np
import pytest

from metrology.logs.settling import Logged, settled_window, unsettled_change
from metrology.logs.traces import Span
from metrology.quantities import Quantity
from tests.support.worksheets import case, edited, result_of

CLIMBING = [83.0, 83.1, 83.2, 83.3, 83.4, 83.5, 83.6, 83.7, 83.8, 83.9]


def change(readings, reference=None, resolution="0.1", quantity=Quantity.HUMIDITY):
    return unsettled_change(readings, lambda: reference or [85] * len(readings), Decimal(resolution), quantity)


@pytest.mark.parametrize(
    ("readings", "resolution", "expected"),
    [
        (CLIMBING, "0.1", 0.9),
        (CLIMBING[::-1], "0.1", -0.9),
        ([83.0, 83.6, 83.8, 83.9, 83.9, 83.9, 83.9, 83.9, 83.9, 83.9], "0.1", 0.9),
        ([83, 83, 83, 84, 84, 84, 85, 85, 86, 86], "1", 3.33),
        ([83.0, 83.9], "0.1", 0.9),
        ([83, 83, 83, 83, 83, 84, 84, 84, 84, 84], "1", None),
        ([83.0] * 5 + [83.1] * 5, "0.1", None),
        ([83.0, 83.3], "0.1", None),
        ([83.00, 83.01, 83.02, 83.03, 83.04, 83.05, 83.06, 83.07, 83.08, 83.09], "0.01", None),
        ([83.0, 83.4, 82.9, 83.5, 83.1, 83.6, 83.0, 83.5, 83.2, 83.6], "0.1", None),
        ([83.0], "0.1", None),
    ],
)
def test_a_trend_must_exceed_the_resolution_and_the_noise(readings, resolution, expected):
    assert change(readings, resolution=resolution) == pytest.approx(expected, abs=0.07)


def test_following_the_chamber_or_not_following_it_is_no_trend():
    assert change(CLIMBING, reference=[value + 2 for value in CLIMBING]) is None
    assert change([83.0] * 10, reference=CLIMBING) is None


def test_noise_alone_seldom_passes_for_a_trend():
    random = np.random.default_rng(12)
    alarms = sum(change(np.round(random.normal(50, 0.2, 10), 1).tolist()) is not None for _ in range(5000))
    assert alarms <= 12  # 5 are expected


@pytest.mark.parametrize(
    "name", ["pc-026-annex-full-precision", "two-pressure-full-run", "in-drd-008-simultaneous-humidity"]
)
def test_each_procedure_finds_it(name):
    def codes(sheet):
        return [one["code"] for one in result_of(sheet)["points"][0]["findings"]]

    sheet = case(name)
    assert "not_settled" not in codes(sheet)
    first = sheet["points"][0]["readings"]["instrument"][0]
    assert "not_settled" in codes(edited(sheet, "points.0.readings.instrument", [first + row / 5 for row in range(10)]))


def test_a_window_is_chosen_in_which_the_instruments_have_settled():
    times = np.arange(0, 7200, 60.0)
    reference = (times, np.full(len(times), 85.0))
    slow = Logged(times, np.round(np.minimum(85, 80 + times / 900), 1), Decimal("0.1"))  # there at 4,500 s
    disturbed = Logged(times, np.where(times > 6600, 85 - (times - 6600) / 200, 85), Decimal("0.1"))
    windows = [Span(start, start + 600) for start in (4200, 6500, 5400, 3000)]
    assert settled_window(windows, reference, [slow, disturbed], Quantity.HUMIDITY) == (windows[2], [])
    assert settled_window([windows[0], windows[3]], reference, [disturbed, slow], Quantity.HUMIDITY) == (
        windows[0],
        [1],
    )


@pytest.mark.parametrize(("shown", "is_found"), [(10.4, True), (31.1, True), (31.2, False), (104, True)])
def test_a_correction_that_no_working_instrument_has_earns_a_finding(shown, is_found):
    """The reference is 41.15 %rh, for which a transmitter gives 10.6 mA."""
    [point, *_] = result_of(edited(case(), "points.0.readings.instrument", [shown] * 10))["points"]
    assert ("implausible_correction" in [one["code"] for one in point["findings"]]) is is_found
