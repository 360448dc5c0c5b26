"""Each figure is worked out here by the textbook's formulas for a straight line."""

import math
from decimal import Decimal

import pytest

from metrology.drift import value_at
from metrology.quantities import Quantity
from metrology.trend import Observation, normalized_error, trend_of


def yearly(corrections, uncertainty=0.05):
    return [Observation(2020 + year, one, one, uncertainty) for year, one in enumerate(corrections)]


def variance_of_line(years_from_last):
    """For three yearly points with u = 0.05: u² (1/n + (t − mean)² / Σ(t − mean)²)."""
    return 0.05**2 * (1 / 3 + (years_from_last + 1) ** 2 / 2)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_line_reaches_the_limit_on_its_own_side(sign):
    trend = trend_of(yearly([sign * 0.1, sign * 0.3, sign * 0.5]))
    assert (trend.correction, trend.rate) == pytest.approx((sign * 0.5, sign * 0.2))
    assert trend.rate_uncertainty == pytest.approx(2 * 0.05 / math.sqrt(2))
    assert trend.reaches(1.1) == pytest.approx(3, abs=1 / 365)


@pytest.mark.parametrize("coverage", [2, -2])
def test_the_bands_edges_bound_the_time(coverage):
    limit = 0.5 + 0.2 * 2 + coverage * math.sqrt(variance_of_line(2))
    assert trend_of(yearly([0.1, 0.3, 0.5])).reaches(limit, coverage) == pytest.approx(2, abs=1 / 365)


def test_each_certificate_weighs_by_its_uncertainty():
    points = [(-3, 0.0, 0.4), (-1.5, 0.5, 0.2), (-1, 0.45, 0.1), (0, 0.7, 0.1)]
    s, sx, sy, sxx, sxy = (
        sum(t**i * y**j / u**2 for t, y, u in points) for i, j in ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1))
    )
    determinant = s * sxx - sx**2
    trend = trend_of([Observation(2024 + t, y, y, u) for t, y, u in points])
    assert trend.rate == pytest.approx((s * sxy - sx * sy) / determinant)
    assert trend.correction == pytest.approx((sxx * sy - sx * sxy) / determinant)
    assert trend.uncertainty_at(2) == pytest.approx(math.sqrt((sxx - 4 * sx + 4 * s) / determinant))


def test_scatter_beyond_the_uncertainties_widens_the_trend():
    # The residuals are −0.2, 0.4 and −0.2, so s² = 0.24 with one degree of freedom.
    trend = trend_of(yearly([0, 0.7, 0.2]))
    assert (trend.rate, trend.rate_uncertainty) == pytest.approx((0.1, 2 * math.sqrt(0.24 / 2)))
    assert trend.reaches(1, -2) is None


def test_an_adjustment_is_taken_out_of_the_trend():
    history = [Observation(2020, 0.1, 0.1, 0.05), Observation(2021, 0.3, 0, 0.05), Observation(2022, 0.2, -0.1, 0.05)]
    trend = trend_of(history)
    assert (trend.correction, trend.rate) == pytest.approx((-0.1, 0.2))


def test_too_little_history_gives_no_trend():
    assert trend_of(yearly([0.1, 0.3])) is None
    assert trend_of([Observation(2020 + month / 12, 0.1, 0.1, 0.05) for month in (0, 5, 11)]) is None


def test_a_steady_standard_reaches_no_limit():
    assert trend_of(yearly([0.2, 0.2, 0.2])).reaches(1) is None


def test_en_is_the_difference_over_the_combined_u():
    assert normalized_error(-0.6, 0.3, 0.4) == pytest.approx(-1.2)


def test_a_neighbouring_level_does_not_pass_for_the_one_asked():
    table = [(Decimal(36), Decimal("0.1")), (Decimal(37), Decimal("0.2")), (Decimal(38), Decimal("0.3"))]
    assert value_at(Quantity.TEMPERATURE, table, Decimal(38)) == Decimal("0.3")
