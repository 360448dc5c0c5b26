"""A level that a certificate visits twice counts once."""

from decimal import Decimal

import pytest

from metrology import levels
from metrology.loading import WorksheetError
from metrology.rounding import adds_up, is_error
from tests.support.worksheets import case, edited, result_of, terms_of

TWICE = ["19.6 0.4 0.6", "79.4 0.6 1.0", "79.7 0.3 1.0", "20.0 0.0 0.6"]


def sheet(lines, at=50, quantity="humidity", **certificate):
    points = [
        dict(zip(("indication", "correction", "uncertainty"), map(float, one.split()), strict=True)) for one in lines
    ]
    readings = {"standard_1": [at] * 10, "instrument": [at] * 10}
    return {
        **case(),
        "quantity": quantity,
        "round_means": False,
        "standards": [{"resolution": 0.01, "drift": 0.1, "certificate": {"k": 2, "points": points, **certificate}}],
        "points": [{"nominal": at, "readings": readings}],
    }


def codes(result):
    return {finding["code"] for finding in result["findings"]}


@pytest.mark.parametrize(
    ("indications", "width", "grouped"),
    [
        ("19.6 79.4 79.7 20.0", 2, [[0, 3], [1, 2]]),
        ("10 12 12.1 90", 2, [[0, 1], [2], [3]]),  # from the level's lowest point, and not from its last
        ("20 21 22 23", 2, [[0], [1], [2], [3]]),  # a tenth of the span is 0.3
        ("20 21 22", 2, [[0, 1, 2]]),
        ("0 1.5 40", 1, [[0], [1], [2]]),
    ],
)
def test_points_are_grouped_into_levels(indications, width, grouped):
    assert levels.group([Decimal(one) for one in indications.split()], Decimal(width)) == grouped


def test_two_levels_visited_twice_get_their_mean_and_no_parabola():
    result = result_of(sheet(TWICE))
    assert result["curves"][0]["coefficients"] == pytest.approx([0.325])
    assert result["points"][0]["correction"] == pytest.approx(0.325)
    assert "curve_strays" not in codes(result)


def test_what_makes_one_level_depends_on_the_quantity():
    lines = ["10 0 0.1", "11.5 0.1 0.1", "40 0.2 0.1"]
    assert [
        len(result_of(sheet(lines, 20, one))["curves"][0]["coefficients"]) for one in ("humidity", "temperature")
    ] == [1, 2]


def test_a_stated_degree_needs_one_more_level():
    with pytest.raises(WorksheetError, match="needs 3 different levels, and there are 2"):
        result_of(sheet(TWICE, degree=2))


@pytest.mark.parametrize(("at", "expanded"), [(20, 1.0), (80, 1.4), (55, 1.4), (54.9, 1.0)])
def test_the_calibration_term_takes_the_two_nearest_levels(at, expanded):
    lines = ["20 0 0.6", "50 0 0.8", "50.2 0 1.0", "90 0 1.4", "19.8 0 0.6"]
    assert terms_of(result_of(sheet(lines, at))["points"][0])["standard_1.calibration"] == expanded / 2


def test_a_curve_that_swings_between_its_levels_earns_a_finding():
    """Its residuals are nil, so nothing else would show it."""
    lines = ["20 0.4 0.6", "23 0.0 0.6", "80 0.5 0.6", "80.1 0.5 0.6"]
    [finding] = [one for one in result_of(sheet(lines, degree=2))["findings"] if one["code"] == "curve_strays"]
    # Half-way between two points, a parabola departs from their chord by its second difference times (half the gap)².
    second_difference = (0.5 / 57.05 + 0.4 / 3) / 60.05
    assert float(finding["values"]["value"]) == pytest.approx(second_difference * (57.05 / 2) ** 2, abs=0.01)
    assert "curve_strays" not in codes(result_of(sheet(lines)))


@pytest.mark.parametrize(
    ("quantity", "at", "is_found"),
    [("humidity", 41, False), ("humidity", 41.01, True), ("temperature", 9.5, False), ("temperature", 9.49, True)],
)
def test_a_little_beyond_the_certificate_is_no_extrapolation(quantity, at, is_found):
    assert ("extrapolated" in codes(result_of(sheet(["10 0 0.1", "40 0 0.1"], at, quantity)))) is is_found


@pytest.mark.parametrize(
    ("row", "is_sound", "is_an_error"),
    [
        ("10.0 0.04 9.962", False, True),
        ("10.038 0.04 10.0", False, True),
        ("10.0 0.02 9.982", False, True),
        ("50 -0.3 50.31", False, True),
        ("10.0 -0.04 9.962", True, False),
        ("10.0 0.03 9.99", True, False),  # an indication of 9.96, rounded
        ("10.0 0.1 10.2", True, False),
        ("10.0 0.04 10.12", False, False),
        ("10.00 0.00 10.01", True, False),
    ],
)
def test_a_row_must_add_up_with_the_sign_of_a_correction(row, is_sound, is_an_error):
    figures = [Decimal(one) for one in row.split()]
    assert (adds_up(*figures), is_error(*figures)) == (is_sound, is_an_error)


def test_a_checked_level_shifts_only_its_own_points():
    checks = [{"level": 85, "shift": -2.5, "drift": 0.4}, {"level": 33, "shift": 0, "drift": 0.3}]
    found = {}
    for at in (30, 60, 87.5, 93.5):
        data = edited(sheet(["10 0 0.6", "50 0 0.6", "95 0 0.6"], at, checks=checks), "standards.0.drift", 2.5)
        [point] = result_of(data)["points"]
        found[at] = (round(point["correction"], 6), round(terms_of(point)["standard_1.drift"] * 3**0.5, 6))
    assert found == {30: (0, 0.3), 60: (0, 2.5), 87.5: (-2.5, 0.4), 93.5: (-1.25, 1.45)}
