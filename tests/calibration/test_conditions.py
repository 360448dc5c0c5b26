"""Findings that come from the records."""

from decimal import Decimal

import pytest

from calibration.actions.jobs import compute_job
from calibration.actions.orders import leave_points_out
from calibration.inputs import Inputs
from lab.errors import Refusal
from tests.support.laboratory import change, days_ago


def findings(job):
    return {(finding.code, finding.clause, finding.blocking) for finding in Inputs(job).findings}


def test_the_annexs_records_earn_none(lab):
    assert findings(lab.measured()) == set()


NEEDS_A_REASON = [
    ("job", {"batteries": "low"}, "batteries", "PC-026 6.1.2"),
    ("job", {"vents": "blocked"}, "vents", "PC-026 6.1.3"),
    ("job", {"damage": "Cracked case"}, "damage", "ISO/IEC 17025 7.4.3"),
    ("job", {"immersion_depth": Decimal(80)}, "immersion", "PC-026 6.1.5"),
    ("run", {"ambient_temperature_high": Decimal("28.1")}, "ambient", "PC-026 5.5"),
    ("run", {"ambient_temperature_low": Decimal("17.9")}, "ambient", "PC-026 5.5"),
    ("run", {"ambient_humidity_high": Decimal("80.1")}, "ambient", "PC-026 5.5"),
    ("run", {"ambient_humidity_low": Decimal("29.9")}, "ambient", "PC-026 5.5"),
    ("monitor", {"status": "suspended"}, "monitor_suspended", "PC-026 4.3"),
    ("monitor_certificate", {"valid_until": 6}, "monitor_uncalibrated", "PC-026 4.3"),
    ("monitor_certificate", {"is_void": True}, "monitor_uncalibrated", "PC-026 4.3"),
    ("standard", {"external_sensor": False}, "standard_sensor", "PC-026 4.1"),
    ("standard", {"response_seconds": 61}, "standard_response", "PC-026 4.1"),
    ("characterization", {"valid_until": 6}, "characterization_expired", "PC-026 4.4"),
]
BLOCKS = [
    ("standard", {"status": "suspended"}, "standard_suspended", "ISO/IEC 17025 6.4.9"),
    ("chamber", {"status": "suspended"}, "chamber_suspended", "ISO/IEC 17025 6.4.9"),
    ("certificate", {"valid_until": 6}, "standard_expired", "ISO/IEC 17025 6.4.6"),
    ("certificate", {"measured_on": 4}, "standard_uncalibrated", "ISO/IEC 17025 6.4.6"),
    ("characterization", {"measured_on": 4}, "missing_data", "ISO/IEC 17025 7.5.1"),
    ("characterization", {"load_limit": Decimal(20)}, "missing_data", "ISO/IEC 17025 7.5.1"),
    ("run", {"ambient_humidity_low": None}, "missing_ambient", "ISO/IEC 17025 7.5.1"),
    ("run", {"finished_on": -1}, "future_date", "ISO/IEC 17025 7.5.1"),
    ("run", {"started_on": 11}, "before_receipt", "ISO/IEC 17025 7.5.1"),
    ("job", {"quantities": ["humidity", "temperature"]}, "missing_data", "ISO/IEC 17025 7.5.1"),
]


def job_after(lab, record, values):
    """A date is given as days ago."""
    job = lab.measured()
    target = {"job": job, "run": job.run}.get(record) or getattr(lab, record)
    change(
        target,
        **{name: days_ago(value) if name.endswith(("_on", "_until")) else value for name, value in values.items()},
    )
    return job


@pytest.mark.parametrize(("record", "values", "code", "clause"), NEEDS_A_REASON)
def test_a_departure_needs_a_reason(lab, record, values, code, clause):
    job = job_after(lab, record, values)
    assert findings(job) == {(code, clause, False)}
    assert code in {finding.code for finding in lab.computed(job).calculation.findings.values()}


@pytest.mark.parametrize(("record", "values", "code", "clause"), BLOCKS)
def test_what_cannot_be_excused_blocks_the_job(lab, record, values, code, clause):
    job = job_after(lab, record, values)
    assert findings(job) == {(code, clause, True)}
    with pytest.raises(Refusal):
        compute_job(lab.technician, job)


def test_the_limits_themselves_are_within(lab):
    job = lab.measured(
        lab.receive(damage="Scratch", customer_told=True, immersion_depth=Decimal(80), immersion_agreed=True),
        ambient_temperature_low=18,
        ambient_temperature_high=28,
        ambient_humidity_low=30,
        ambient_humidity_high=80,
        load=20,
    )
    change(lab.characterization, load_limit=Decimal(20), valid_until=days_ago(5))
    change(lab.certificate, valid_until=days_ago(5))
    assert findings(job) == set()
    change(job.run, load=Decimal("20.5"))
    assert findings(job) == {("overloaded", "PC-026 5.11", False)}


def test_a_certificate_must_last_to_the_runs_last_day(lab):
    change(lab.certificate, valid_until=days_ago(5))
    assert {code for code, _, _ in findings(lab.measured(finished_on=days_ago(4)))} == {"standard_expired"}


def test_the_monitor_must_be_calibrated_where_it_measured(lab):
    lab.add_certificate(lab.monitor, "C-3", 20, humidity=["20 0.4 1.5", "45 0.9 1.8"])
    assert findings(lab.measured()) == {("monitor_range", "PC-026 4.3", False)}


def test_a_self_heating_instrument_is_a_finding_for_all_who_shared_its_run(lab):
    hot, other = lab.receive(lab.add_instrument(self_heating=True)), lab.receive()
    lab.measured(hot, other)
    assert findings(hot) == findings(other) == {("self_heating", "PC-026 5.10", False)}
    assert findings(lab.measured(lab.receive(lab.add_instrument(self_heating=True)))) == set()


def test_a_standard_of_unknown_drift_blocks(lab):
    lab.standard.channels.update(yearly_drift=None)
    [finding] = Inputs(lab.measured()).blockers
    assert "The drift of PAT-01 in humidity is unknown" in str(finding)


def test_a_reading_without_its_standards_names_the_row(lab):
    job = lab.measured()
    lab.retype(job, "standard_1", "", point=3, row=7)
    [finding] = Inputs(job).blockers
    assert str(finding) == "At the repeat of 40 %rh: PAT-01 lacks a reading in %rh, in row 7."


def test_a_row_that_the_instrument_missed_is_left_out_for_the_standard_too(lab):
    job = lab.measured()
    lab.retype(job, "instrument", "", row=4)
    calculation = lab.computed(job).calculation
    readings = calculation.inputs["worksheets"]["humidity"]["points"][0]["readings"]
    assert readings["standard_1"] == [39.98, 39.98, 39.97, 39.97, 39.98, 39.98, 39.98, 39.97, 39.98]
    assert "too_few_readings" in {finding.code for finding in calculation.findings.values()}


def test_a_job_can_leave_out_a_point_but_not_the_first_visit_of_a_repeat(lab):
    job = lab.measured()
    points = job.run.points_for("humidity")
    leave_points_out(lab.technician, job, [points[0]])
    assert "leave its repeat out too" in str(Inputs(job).blockers[0])
    leave_points_out(lab.technician, job, [points[2]])
    assert [point["nominal"] for point in lab.computed(job).calculation.results.get().data["points"]] == [40, 60]
