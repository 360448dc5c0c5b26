"""Added terms, degrees of freedom, coverage and Monte Carlo, against what can be worked out exactly."""

from math import asin, log, pi, sin, sqrt

import pytest

from tests.support import hardy
from tests.support.sheets import VARIANCE, point_of, sheet, standard
from tests.support.worksheets import case, result_of

TRIALS = 200_000


def bare(procedure="th-007", changes=None, **readings):
    """No uncertainty but what the test adds."""
    nothing = {f"standards.{n}.certificate.points.{at}.uncertainty": 0 for n in (0, 1) for at in range(3)}
    nothing |= {f"chamber.points.{at}.{name}": 0 for at in (0, 1) for name in ("stability", "uniformity")}
    nothing |= {f"{owner}.resolution": 1e-6 for owner in ("instrument", "standards.0", "standards.1")}
    return sheet(procedure, nothing | (changes or {}), **readings)


# For a size of 1: the standard uncertainty, half of the 95.45 % interval, and the probability within ±2u.
SHAPES = [
    ("normal", 1, 2, 0.9545),
    ("rectangular", 1 / sqrt(3), 0.9545, 1),
    ("triangular", 1 / sqrt(6), 1 - sqrt(0.0455), 1 - (1 - 2 / sqrt(6)) ** 2),
    ("u-shaped", 1 / sqrt(2), sin(0.9545 * pi / 2), 2 / pi * asin(1)),
]


@pytest.mark.parametrize(("shape", "u", "reach", "covered"), SHAPES)
def test_one_term_of_each_distribution(shape, u, reach, covered):
    added = {"added_terms": [{"name": "Radiation", "size": 1, "distribution": shape}]}
    assert point_of(sheet(changes=added))["standard_uncertainty"] == pytest.approx(sqrt(VARIANCE + u**2))
    point = point_of(bare(changes=added, shown=49), TRIALS)
    check = point["monte_carlo"]
    assert check["standard_uncertainty"] == pytest.approx(u, rel=0.005)
    assert (check["low"], check["high"]) == pytest.approx((1 - reach, 1 + reach), abs=0.02 * u)
    assert sum(check["histogram"]["counts"]) == pytest.approx(TRIALS, rel=2e-4)
    assert point["coverage_probability"] == pytest.approx(covered, abs=0.002)
    assert point["reference_uncertainty"] < 1e-6


def test_a_display_of_1_percent_is_not_about_95():
    assert point_of(sheet())["coverage_is_about_95"] is True
    assert point_of(bare(changes={"instrument.resolution": 1}))["coverage_is_about_95"] is False


def test_degrees_of_freedom():
    swing = [49.1, 50.9] * 5
    alone = point_of(bare("in-drd-008", shown=swing), TRIALS)
    assert alone["degrees_of_freedom"] == pytest.approx(9)
    assert alone["coverage_probability"] == pytest.approx(0.9234, abs=2e-4)  # Student's t within ±2
    assert alone["coverage_is_about_95"] is False
    assert alone["monte_carlo"]["standard_uncertainty"] == pytest.approx(0.3, rel=0.005)  # drawn as normal
    among = point_of(sheet("in-drd-008", shown=swing))
    assert among["degrees_of_freedom"] == pytest.approx(9 * ((VARIANCE + 0.09) / 0.09) ** 2)
    assert point_of(sheet("in-drd-008"))["degrees_of_freedom"] is None


@pytest.mark.parametrize("r", [0, 0.5, 1])
@pytest.mark.parametrize(
    ("changes", "variance"),
    [
        ({"standards.0.resolution": 1, "standards.1.resolution": 1}, 1 / 12),
        ({"standards.0": standard(), "standards.1": standard()}, 0.09),
    ],
)
def test_correlated_terms_are_drawn_together(r, changes, variance):
    check = point_of(bare(changes={"correlation": r, **changes}), TRIALS)["monte_carlo"]
    assert check["standard_uncertainty"] == pytest.approx(sqrt(variance * (1 + r) / 2), rel=0.005)


def test_the_generator_is_simulated_through_its_equation():
    """With ±8.7 K on the chamber's temperature, the interval is far from symmetrical."""
    made = case("two-pressure-table-2")
    made["generator"]["components"] = [
        {"input": "chamber_temperature", "name": "swing", "distribution": "rectangular", "standard_uncertainty": 5}
    ]
    check, reach = point_of(made, TRIALS)["monte_carlo"], 0.9545 * 5 * sqrt(3)
    ends = [hardy.generated(338051, 100900, 20.001, 20.027 + step) - 30.15 for step in (reach, -reach)]
    assert [check["low"], check["high"]] == pytest.approx(ends, abs=0.05)
    assert log(check["high"] / -check["low"]) > 0.3


@pytest.mark.parametrize("name", ["two-pressure-full-run", "th-007-correlated-standards", "pc-026-temperature"])
def test_agrees_with_the_budget_and_is_repeatable(name):
    result = result_of(case(name), 50_000)
    assert result == result_of(case(name), 50_000)
    for point in result["points"]:
        check, u = point["monte_carlo"], point["standard_uncertainty"]
        assert check["standard_uncertainty"] == pytest.approx(u, rel=0.012)
        assert check["mean"] == pytest.approx(point["correction"], abs=0.02 * u)
