"""What a certificate states beyond the budget: the CMC and conformity. The worksheet's own U is 0.7165."""

from decimal import Decimal
from math import erf, sqrt

import pytest

from metrology.conformity import Rule, decide, probability, worst
from tests.support.sheets import VARIANCE, point_of, sheet


def span(low, high, uncertainty, at_high=None):
    return {"low": low, "high": high, "uncertainty": uncertainty, "uncertainty_at_high": at_high}


@pytest.mark.parametrize(
    ("cmc", "printed", "raised", "in_scope"),
    [
        (None, "0.72", False, None),
        ([], "0.72", False, False),
        ([span(60, 90, 2)], "0.72", False, False),
        ([span(10, 90, 0.5)], "0.72", False, True),
        ([span(10, 90, 0.72)], "0.72", False, True),
        ([span(10, 90, 0.721)], "0.73", True, True),
        ([span(10, 90, 0.991)], "1.0", True, True),
        ([span(30, 90, 0.75, 1.5)], "1.0", True, True),
        ([span(20, 90, 0.75, 1.5)], "1.1", True, True),
        ([span(10, 40, 2), span(40, 90, 0.8)], "0.80", True, True),
        ([span(10, 50, 0.8), span(50, 90, 0.9)], "0.90", True, True),
    ],
)
def test_the_printed_u_is_never_below_the_cmc(cmc, printed, raised, in_scope):
    point = point_of(sheet(changes={"cmc": cmc}))
    found = (point["reported"]["expanded_uncertainty"], point["raised_to_cmc"], point["in_scope"])
    assert found == (printed, raised, in_scope)
    assert point["expanded_uncertainty"] == pytest.approx(2 * sqrt(VARIANCE))


def test_the_row_and_the_decision_follow_the_raised_u():
    changes = {"cmc": [span(10, 90, 1.5)], "instrument.tolerance": 2}
    point = point_of(sheet(changes=changes, shown=49.46))
    assert list(point["reported"].values()) == ["49.5", "50.0", "0.5", "1.5"]
    assert point["conformity"]["outcome"] == "fail"
    wanted = (erf(1.46 / 0.75 / sqrt(2)) + erf(2.54 / 0.75 / sqrt(2))) / 2
    assert point["conformity"]["probability"] == pytest.approx(wanted)


def test_a_reference_far_from_its_set_point_stands_for_itself():
    cmc = {"cmc": [span(10, 50, 0.8)]}
    assert point_of(sheet(changes=cmc, first=50.3, second=50.3, last=50.3))["in_scope"] is True
    assert point_of(sheet(changes=cmc, first=53, second=53, last=53))["in_scope"] is False


@pytest.mark.parametrize("sign", ["", "-"])
@pytest.mark.parametrize(
    ("correction", "outcomes"),
    [
        ("1.4", ("pass", "pass", "pass")),
        ("1.5", ("fail", "pass", "pass")),
        ("1.6", ("fail", "pass", "conditional_pass")),
        ("2.0", ("fail", "pass", "conditional_pass")),
        ("2.1", ("fail", "fail", "conditional_fail")),
        ("2.5", ("fail", "fail", "conditional_fail")),
        ("2.6", ("fail", "fail", "fail")),
    ],
)
def test_each_rule_at_and_beside_its_ties(sign, correction, outcomes):
    rules = (Rule("th-007"), Rule("simple"), Rule("ilac-g8"))
    assert tuple(decide(rule, Decimal(sign + correction), Decimal("0.5"), Decimal(2)) for rule in rules) == outcomes


def test_a_tie_is_judged_on_the_printed_figures():
    """Unrounded, 1.28 + 0.7165 would be under the tolerance."""
    assert point_of(sheet(changes={"instrument.tolerance": 2}, shown=48.72))["conformity"]["outcome"] == "fail"


def test_the_worst_point_decides():
    assert worst(["pass", "conditional_fail", "conditional_pass"]) == "conditional_fail"


def test_the_example_of_jcgm_106():
    assert round(probability(13.6, 1.8, 12.5, 16.3), 2) == 0.66
