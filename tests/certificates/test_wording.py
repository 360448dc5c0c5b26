"""A certificate's statements, word for word."""

import pytest

from certificates.content import title_of
from certificates.statements import coverage_statement, decision_statement, rests_on_unaccredited

PRODUCT = "It is the combined standard uncertainty multiplied by"
GUM = "It was evaluated according to JCGM 100:2008 (GUM), and does not include the item's long-term drift."
NORMAL = (
    f"{PRODUCT} the coverage factor k = 2, which for a normal distribution gives a coverage probability of about 95 %."
)
STUDENT = (
    f"{PRODUCT} a coverage factor k for a coverage probability of about 95 %. Where the results give no other, k = 2. "
    "Any other is that of Student's t distribution, with the effective degrees of freedom given beside it (EA-4/02, "
    "annex E)."
)
EVERYWHERE = (
    f"{PRODUCT} the coverage factor k = 2. Rectangular contributions dominate it, so the coverage probability is at "
    "least 95 %."
)
IN_PLACES = "At 30 %rh; 50 %rh rectangular contributions dominate it, so the probability is at least 95 %."
WIDE, FEW = {"covers_more": True}, {"coverage_factor": "4.53"}


@pytest.mark.parametrize(
    ("rows", "sentences"),
    [
        ([{}, {}], [NORMAL]),
        ([WIDE, WIDE], [EVERYWHERE]),
        ([WIDE, {}, WIDE], [NORMAL, IN_PLACES]),
        ([WIDE, FEW, WIDE], [STUDENT, IN_PLACES]),
    ],
)
def test_coverage(rows, sentences):
    table = {"quantity": "humidity", "rows": [{"nominal": 30 + 10 * n, **row} for n, row in enumerate(rows)]}
    assert coverage_statement({"results": [table]}).replace("\xa0", " ") == " ".join([*sentences, GUM])


@pytest.mark.parametrize(("is_agreed", "words"), [(True, "agreed with the customer"), (False, "applied")])
def test_the_decision_rule(is_agreed, words):
    assert decision_statement({"is_rule_agreed": is_agreed}) == (
        "The statement is the worst outcome among the points calibrated, and applies only to them. "
        f"The decision rule {words}, for the correction C and its expanded uncertainty U as printed, is:"
    )


def test_only_a_table_with_a_point_outside_the_scope_is_marked():
    cases = [(True, False), (True, True), (True, None), (False, False)]
    marked = [rests_on_unaccredited({"has_unaccredited": a}, {"rows": [{"in_scope": b}]}) for a, b in cases]
    assert marked == [True, False, False, False]


def test_the_title():
    titles = [title_of({"is_report": is_report}) for is_report in (False, True)]
    assert titles == ["Calibration certificate", "Calibration report (Informe de calibración)"]
