"""The coverage factor, and what follows from it."""

import pytest
from scipy import stats

from metrology.budget import Citation, Distribution, Term, combine
from metrology.coverage import with_effective_coverage
from tests.support.worksheets import case, edited, result_of

ROUGH = "coverage-rough-curve"


@pytest.mark.parametrize(
    ("freedom", "k"), [(1, 13.97), (2, 4.53), (3.99, 3.31), (5, 2.65), (8, 2.37), (10, 2.28), (19.9, 2.14), (20, 2)]
)
def test_k_is_that_of_ea_4_02_table_e1(freedom, k):
    term = Term("instrument.scatter", "", Citation("", ""), 0.3, -1, Distribution.NORMAL, 0, freedom)
    assert with_effective_coverage(combine([term], {})).coverage_factor == k


def test_without_the_key_k_stays_2_and_with_it_u_covers_95_percent():
    [old, new] = (result_of(edited(case(ROUGH), "coverage", key))["points"][0] for key in (..., "effective"))
    assert (old["coverage_factor"], "coverage_factor" in old["reported"]) == (2, False)
    assert old["coverage_probability"] < 0.87
    assert (new["reported"]["coverage_factor"], new["reported"]["degrees_of_freedom"]) == ("3.31", "3")
    assert 0.95 < new["coverage_probability"] < 0.965


def test_conformity_takes_k_and_students_distribution():
    [point, *_] = result_of(edited(case(ROUGH), "instrument.tolerance", 3))["points"]
    belief = stats.t(3, point["correction"], point["standard_uncertainty"])
    assert point["conformity"] == {"outcome": "fail", "probability": pytest.approx(belief.cdf(3) - belief.cdf(-3))}


@pytest.mark.parametrize(("cmc", "printed"), [(2.0, "2.5"), (3.0, "3.0")])
def test_the_cmc_is_held_against_k_times_u(cmc, printed):
    sheet = edited(edited(case(ROUGH), "cmc", [{"low": 10, "high": 90, "uncertainty": cmc}]), "instrument.tolerance", 5)
    [point, *_] = result_of(sheet)["points"]
    belief = stats.t(3, point["correction"], 3.0 / 3.31 if cmc == 3 else point["standard_uncertainty"])
    assert point["reported"]["expanded_uncertainty"] == printed
    assert point["conformity"]["probability"] == pytest.approx(belief.cdf(5) - belief.cdf(-5))


def at(nominal, reference, cmc, drift=0.05):
    points = [{"indication": level, "correction": 0, "uncertainty": 0.04} for level in (10, 30, 50)]
    return result_of(
        {
            "format": 1,
            "procedure": "pc-026",
            "quantity": "temperature",
            "instrument": {"resolution": 0.01},
            "standards": [{"resolution": 0.01, "drift": drift, "certificate": {"k": 2, "points": points}}],
            "chamber": {"width": "half", "points": [{"level": 20, "stability": 0.01, "uniformity": 0.01}]},
            "cmc": [{"low": low, "high": high, "uncertainty": size} for low, high, size in cmc],
            "points": [{"nominal": nominal, "readings": {"standard_1": [reference], "instrument": [reference]}}],
        }
    )["points"][0]


@pytest.mark.parametrize(
    ("nominal", "reference", "cmc"),
    [
        (40, 40.94, None),
        (40, 40.21, None),
        (40, 40.2, 0.2),
        (40, 39.1, 0.2),
        (10, 9.5, None),
        (39.5, 40.4, None),
        (41, 40.1, None),
    ],
)
def test_a_reference_beyond_the_scope_by_more_than_its_u_is_not_accredited(nominal, reference, cmc):
    point = at(nominal, reference, [(10, 40, 0.2)])
    assert (point["cmc"], point["in_scope"]) == (cmc, cmc is not None)


def test_a_large_u_stretches_the_scope_by_half_a_degree_at_most():
    assert [at(40, reference, [(10, 40, 0.2)], drift=2)["in_scope"] for reference in (40.5, 40.6)] == [True, False]


def test_a_reference_that_overshoots_into_the_next_range_takes_its_cmc():
    assert at(39.5, 40.4, [(10, 40, 0.2), (40, 60, 0.3)])["cmc"] == 0.3


@pytest.mark.parametrize(("low", "high", "is_in_scope"), [(18, 22, True), (27, 31, False)])
def test_a_cmc_holds_only_at_its_air_temperature(low, high, is_in_scope):
    scope = [{"low": 30, "high": 90, "uncertainty": 0.75, "air_temperature": {"low": low, "high": high}}]
    [point] = result_of(edited(case("two-pressure-table-2"), "cmc", scope))["points"]
    assert point["in_scope"] is is_in_scope
    assert ("scope_temperature" in [one["code"] for one in point["findings"]]) is not is_in_scope
