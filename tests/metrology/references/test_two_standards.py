"""TH-007 and IN-DRD-008: their terms, acceptance criteria and findings."""

from math import sqrt

import pytest

from tests.support.sheets import VARIANCE, findings_of, point_of, sheet, standard
from tests.support.worksheets import result_of, terms_of

BOTH = ["th-007", "in-drd-008"]
TH = "TH-007 5.3"


@pytest.mark.parametrize("procedure", BOTH)
def test_a_run_that_follows_the_procedure(procedure):
    result = result_of(sheet(procedure, first=50.1, second=50.2, last=49.9, shown=49))
    assert result["findings"] == []
    assert result["edition"] == {"th-007": "1", "in-drd-008": "01"}[procedure]
    assert result["points"][0]["correction"] == pytest.approx(1.1)
    assert result["points"][0]["standard_uncertainty"] == pytest.approx(sqrt(VARIANCE))


@pytest.mark.parametrize("width", ["half", "full"])
@pytest.mark.parametrize(
    ("readings", "codes"),
    [
        ({"second": 50.5}, set()),
        ({"second": 50.51}, {"standards_disagree"}),
        ({"last": 50.3}, set()),
        ({"last": 50.31}, {"unstable"}),
        ({"last": 49.6, "second": 50.31}, {"unstable", "standards_disagree"}),
    ],
)
def test_the_criteria_use_the_figures_as_stated_and_a_tie_passes(width, readings, codes):
    assert findings_of(sheet(changes={"chamber.width": width}, **readings)) == {(code, TH) for code in codes}


def test_one_failing_cycle_flags_the_point():
    [finding] = point_of(sheet("in-drd-008", second=[50] * 6 + [50.6] + [50] * 3))["findings"]
    assert finding["clause"] == "IN-DRD-008 3.7 step 01"
    assert "differ by 0.6 %rh in cycle 7" in finding["message"]
    assert "permit 0.5 %rh" in finding["message"]


@pytest.mark.parametrize("uncorrected", [False, True])
def test_the_criteria_are_tested_on_corrected_readings(uncorrected):
    changes = {"standards.1": standard(0.8, uncorrected=uncorrected)}
    assert findings_of(sheet(changes=changes, second=49.2)) == set()
    assert findings_of(sheet(changes=changes, second=50)) == {("standards_disagree", TH)}


@pytest.mark.parametrize(("width", "divisor"), [("half", sqrt(3)), ("full", sqrt(12))])
def test_widening_puts_the_differences_in_place_of_the_chambers_figures(width, divisor):
    widened = {"points.0.widened": True, "points.1.widened": True, "chamber.width": width}
    made = sheet(changes=widened, first=49.7, last=50.3, second=50.9)
    terms = terms_of(point_of(made))
    assert (terms["chamber.stability"], terms["chamber.uniformity"]) == pytest.approx((0.6 / divisor, 0.9 / divisor))
    assert findings_of(made) == set()
    terms = terms_of(point_of(sheet(changes=widened, last=50.2, second=50.55)))
    assert (terms["chamber.stability"], terms["chamber.uniformity"]) == pytest.approx((0.3 / divisor, 0.4 / divisor))


def test_a_widened_repeat_widens_its_first_visit():
    made = sheet(changes={"points.1.widened": True, "points.1.readings.standard_1_again": [50.5]})
    assert terms_of(point_of(made))["chamber.stability"] == pytest.approx(0.5 / sqrt(3))


def test_in_drd_008_divides_a_full_width_by_root_3():
    terms = terms_of(point_of(sheet("in-drd-008", {"chamber.width": "full"})))
    assert terms["chamber.uniformity"] == pytest.approx(0.4 / sqrt(3))


@pytest.mark.parametrize("r", [0.4, 1])
def test_correlation_joins_scatter_calibration_and_resolution_but_not_drift(r):
    swing = [49.9, 50.1] * 5
    changes = {"correlation": r, "standards.0.drift": 0.6, "standards.1.drift": 0.6}
    point = point_of(sheet("in-drd-008", changes, first=swing, second=swing, last=swing))
    scatter = 0.1**2 / 9
    covariance = 2 * r * (scatter + 0.3**2 + 0.01**2 / 12) / 4
    variance = VARIANCE + scatter / 2 + 0.6**2 / 3 / 2 + covariance
    assert point["standard_uncertainty"] == pytest.approx(sqrt(variance))
    assert point["correlation_share"] == pytest.approx(100 * covariance / variance)


def test_two_uncorrected_standards_do_not_average_their_bias_away():
    point = point_of(sheet(changes={"standards": [standard(0.8, uncorrected=True), standard(0.6, uncorrected=True)]}))
    assert point["reference"] == 50
    assert "standard_1.interpolation" not in terms_of(point)
    assert point["standard_uncertainty"] == pytest.approx(sqrt(VARIANCE + 0.7**2))


def test_the_terms_that_a_certificate_leaves_out():
    halves = {"readout_drift": 0.1, "repeatability": 0.2, "hysteresis": 0.3, "influence": 0.4}
    changes = {"standards.0": standard(readout_calibration=0.25, **halves), "instrument.influence": 0.5}
    extra = (0.25**2 + sum(half**2 / 3 for half in halves.values())) / 4 + 0.5**2 / 3
    assert point_of(sheet(changes=changes))["standard_uncertainty"] == pytest.approx(sqrt(VARIANCE + extra))


@pytest.mark.parametrize(("procedure", "wanted"), [("th-007", sqrt(0.06)), ("in-drd-008", 0.2 / sqrt(3))])
def test_the_interpolation_term(procedure, wanted):
    """A line through 0, 0.3 and 0 leaves residuals of −0.1, 0.2 and −0.1."""
    points = [{"indication": x, "correction": c, "uncertainty": 0.6} for x, c in ((10, 0), (52, 0.3), (94, 0))]
    point = point_of(sheet(procedure, {"standards.0.certificate.points": points}))
    assert terms_of(point)["standard_1.interpolation"] == pytest.approx(wanted)


@pytest.mark.parametrize(("term", "divisor"), [("reproducibility", sqrt(3)), ("hysteresis", sqrt(12))])
def test_either_repeat_term_can_be_chosen(term, divisor):
    again = {f"points.1.readings.{name}": [50.6] for name in ("instrument", "instrument_again")}
    terms = terms_of(point_of(sheet(changes={"repeat_term": term, **again})))
    assert terms[f"instrument.{term}"] == pytest.approx(0.6 / divisor)


STEP_1, STEP_3 = "IN-DRD-008 3.7 step 01", "IN-DRD-008 3.6 step 03"
SINGLE = {"standards.1": ..., "points.0.readings.standard_2": ..., "points.1.readings.standard_2": ...}
AT_ONCE = {"points.0.readings.standard_1_again": ..., "points.0.readings.instrument_again": ...}


@pytest.mark.parametrize(
    ("procedure", "changes", "findings"),
    [
        ("th-007", {"points.1": ...}, {("missing_repeat", TH)}),
        ("th-007", SINGLE, {("standard_count", "TH-007 5.1")}),
        ("th-007", AT_ONCE, {("incomplete_cycle", TH)}),
        ("th-007", {"standards.0.certificate.points.0.uncertainty": 1.1}, {("standard_uncertainty", "TH-007 5.1")}),
        ("th-007", {"chamber.points.0.level": 60}, {("outside_characterization", "TH-007 5.1")}),
        ("th-007", {"standards.1.certificate.points.2.indication": 30}, set()),
        ("th-007", {"instrument.range": {"low": 0, "high": 40}}, {("outside_instrument", "TH-007 2")}),
        ("in-drd-008", AT_ONCE, set()),
        ("in-drd-008", {"points.0.readings.standard_1_again": ...}, {("incomplete_cycle", STEP_1)}),
        ("in-drd-008", {"points.1": ...}, {("missing_repeat", "IN-DRD-008 eq. 36")}),
        ("in-drd-008", {"standards.0.resolution": 0.5}, {("standard_resolution", STEP_3)}),
        ("in-drd-008", {"standards.0.certificate.points.2.indication": 80}, {("standard_range", STEP_3)}),
        ("in-drd-008", {"standards.0.certificate.points.0.uncertainty": 2.1}, {("standard_uncertainty", STEP_3)}),
    ],
)
def test_a_departure_is_a_finding_with_its_clause(procedure, changes, findings):
    assert findings_of(sheet(procedure, changes)) == findings


def test_findings_on_the_readings():
    assert findings_of(sheet("in-drd-008", rows=9)) == {("too_few_readings", STEP_1)}
    changes = {"standards": [standard(2.1), standard(2.1)]}
    assert findings_of(sheet("in-drd-008", changes)) == {("standard_error", STEP_3), ("standard_range", STEP_3)}
    at_92 = sheet(changes={"points.0.nominal": 92, "points.1.nominal": 92}, first=96.1, second=96.1, last=96.1)
    assert findings_of(at_92) == {
        ("outside_procedure", "TH-007 2"),
        ("extrapolated", "TH-007 6.1.1"),
        ("outside_characterization", "TH-007 5.1"),
        ("implausible_correction", "ISO/IEC 17025 7.11.6"),
    }


@pytest.mark.parametrize(
    ("procedure", "required", "is_report"),
    [("in-drd-008", 0.71, True), ("in-drd-008", 0.72, False), ("th-007", 0.5, False)],
)
def test_a_report_where_the_printed_u_exceeds_the_required_accuracy(procedure, required, is_report):
    result = result_of(sheet(procedure, {"instrument.required_accuracy": required}))
    assert result["points"][0]["reported"]["expanded_uncertainty"] == "0.72"
    assert result["is_report"] is is_report
