"""Each method from the laboratory's records."""

from dataclasses import replace
from decimal import Decimal
from io import BytesIO
from math import sqrt

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from openpyxl import load_workbook

from calibration.actions.capability import save_capability
from calibration.actions.points import measure_anew, record_adjustment
from calibration.grid import Grid
from calibration.inputs import Inputs
from calibration.models import AddedTerm, Reading, ScopeRange, Simulation
from calibration.review import Review
from certificates.pdf.render import certificate_html
from lab.errors import Refusal
from metrology.loading import WorksheetError, from_data
from metrology.procedures import PROCEDURES
from metrology.quantities import Quantity
from rocio.demo import annex
from tests.support import hardy
from tests.support.benches import cycle, generator_run, record_findings, result_of_job, two_standard_run
from tests.support.laboratory import change, days_ago, do_waiting_work
from tests.support.pdfs import needs_pdf, text_of
from tests.support.worksheets import case, terms_of

MOVED = cycle("59.94 59.5 60.04 59.5 60.14")


def measured(lab, first=None, **fields):
    job = lab.receive()
    lab.type_in(two_standard_run(lab, job, **fields), [first or cycle(), cycle()])
    return job


def test_the_instruments_are_read_in_reverse_the_second_time(lab):
    jobs = [lab.receive(), lab.receive()]
    grid = Grid(two_standard_run(lab, *jobs))
    names = [column.name for column in grid.columns(grid.points[0])]
    assert names == ["PAT-A", "SN-001", "SN-002", "PAT-B", "SN-002", "SN-001", "PAT-A", "PAT-A"]


def test_the_records_reach_the_budget(lab):
    channel = {"readout_uncertainty": Decimal("0.4"), "readout_drift": Decimal("0.2")}
    [point] = result_of_job(lab, measured(lab, correlation=1, channel=channel))["points"]
    # Shared by both standards; then each one's own, with the maker's accuracy as its first drift.
    shared, own = 0.3**2 + 0.01**2 / 12, 0.3**2 / 3 + 0.2**2 + 0.2**2 / 3
    variance = shared + own / 2 + (0.05**2 + 0.6**2) / 3 + 0.1**2 / 12
    assert (point["correction"], point["standard_uncertainty"]) == pytest.approx((0.54, sqrt(variance)))
    assert point["findings"] == []


def test_an_uncorrected_standard(lab):
    [point, *_] = result_of_job(lab, lab.measured(uncorrected=True))["points"]
    assert point["reference"] == pytest.approx(39.98)
    assert terms_of(point)["standard_1.uncorrected"] == 1.53


def test_the_technician_sees_the_criteria_and_widens_the_budget(lab, as_):
    job, client = measured(lab, MOVED), as_(lab.technician)
    point = job.run.points_for("humidity")[0]
    page = client.get(reverse("point-acceptance", args=[point.pk])).text
    assert "0.2 %rh in row 1; the limit is 0.05 %rh" in page
    assert all(words in page for words in ("Not met", "Measure anew", "Widen the budget"))
    assert [finding["code"] for finding in result_of_job(lab, job)["findings"]] == ["unstable"]

    client.post(reverse("point-widen", args=[point.pk]))
    assert Review(job).changes
    result = result_of_job(lab, job)
    assert result["findings"] == []
    assert terms_of(result["points"][0])["chamber.stability"] == pytest.approx(0.2 / sqrt(3))


def test_a_repeated_point_keeps_its_rejected_readings(lab):
    job = measured(lab, MOVED)
    rejected = job.run.points_for("humidity")[0]
    measure_anew(lab.technician, rejected, "The door was opened")
    assert {finding.code for finding in Inputs(job).blockers} == {"missing_readings"}
    lab.type_in(job.run, [cycle("60.04 59.7 60.04 59.7 60.04"), {}])
    result = result_of_job(lab, job)
    assert (result["points"][0]["correction"], result["findings"]) == (pytest.approx(0.34), [])
    assert Reading.objects.get(point=rejected, channel="standard_1_again").value == Decimal("60.14")


@pytest.mark.parametrize(
    ("procedure", "record", "values", "code", "clause"),
    [
        ("th-007", "run", {"drying_hours": None}, "drying", "5.3"),
        ("th-007", "run", {"drying_hours": Decimal("2.9")}, "drying", "5.3"),
        ("th-007", "run", {"drying_humidity": Decimal(60)}, "drying_humidity", "5.3"),
        ("th-007", "run", {"chamber_inspected": False}, "chamber_uninspected", "5.2"),
        ("th-007", "run", {"settling_minutes": 19}, "settling", "5.3"),
        ("th-007", "instrument", {"model": ""}, "identification", "5.2"),
        ("th-007", "job", {"immersion_depth": Decimal(80), "immersion_agreed": True}, "immersion_untested", "5.3"),
        ("th-007", "job", {"immersion_depth": Decimal(80), "immersion_tested": True}, "immersion", "5.3"),
        ("in-drd-008", "run", {"conditioning_hours": Decimal(23)}, "conditioning", "3.6 step 02"),
        ("in-drd-008", "run", {"drying_humidity": Decimal(11)}, "drying_humidity", "3.6 step 06"),
        ("in-drd-008", "run", {"chamber_inspected": False}, "chamber_uninspected", "3.6 step 05"),
        ("in-drd-008", "run", {"ambient_temperature_high": Decimal("28.1")}, "ambient", "3.5"),
        ("in-drd-008", "instrument", {"sensor": "resistive"}, "sensor_kind", "2"),
        ("in-drd-008", "job", {"batteries": "low"}, "batteries", "3.6 step 04"),
    ],
)
def test_a_departure_in_the_records(lab, procedure, record, values, code, clause):
    job = measured(lab, procedure=procedure)
    assert record_findings(job) == set()
    change(job if record == "job" else getattr(job, record), **values)
    assert record_findings(job) == {(code, f"{procedure.upper()} {clause}")}


def test_in_drd_008_does_not_cover_a_thermocouple(lab):
    job = lab.receive(lab.add_instrument(temperature_sensor="thermocouple"), quantities=["temperature"])
    two_standard_run(lab, job, procedure="in-drd-008")
    assert ("temperature_sensor_kind", "IN-DRD-008 2") in record_findings(job)


def test_an_instrument_received_that_day_has_not_been_conditioned(lab):
    job = measured(lab, procedure="in-drd-008", started_on=days_ago(10))
    assert record_findings(job) == {("conditioning", "IN-DRD-008 3.6 step 02")}


def generator_readings(pressure, shown):
    steady = {"chamber_pressure": "101000", "saturator_temperature": "20.000", "chamber_temperature": "21.00"}
    swinging = {"saturator_pressure": f"{pressure - 30} {pressure + 30}", "instrument": f"{shown} {shown}"}
    return {name: f"{value} " * 10 for name, value in steady.items()} | {
        name: f"{pair} " * 5 for name, pair in swinging.items()
    }


def test_a_generator_run_against_an_independent_calculation(lab):
    job = lab.receive()
    lab.type_in(generator_run(lab, job, [32, 32]), [generator_readings(300000, shown) for shown in (31.5, 31.7)])
    [point] = result_of_job(lab, job)["points"]

    corrected = (300300, 100980, 20.05, 20.79)
    # Calibration, resolution, drift and scatter.
    variances = (
        60**2 + 10**2 / 12 + 90**2 / 3 + 30**2 / 9,
        20**2 + 1 / 12 + 30**2 / 3,
        0.015**2 + 0.001**2 / 12 + 0.01**2 / 3,
        0.01**2 + 0.01**2 / 12 + 0.02**2 / 3,
    )
    variance = sum(c**2 * v for c, v in zip(hardy.slopes(*corrected), variances, strict=True))
    variance += 0.1**2 + 0.1**2 / 12 + 0.2**2 / 12
    assert point["correction"] == pytest.approx(hardy.generated(*corrected) - 31.5, abs=1e-8)
    assert point["standard_uncertainty"] == pytest.approx(sqrt(variance), rel=1e-6)
    assert (point["findings"], record_findings(job)) == ([], set())


def test_a_generators_sensor_beyond_its_certificate_or_out_of_date(lab):
    job = lab.receive()
    run = generator_run(lab, job, [23])
    lab.type_in(run, [generator_readings(420000, 23.0)])
    assert record_findings(job) == {("extrapolated", "CENAMEP 3.1")}
    change(run.generator.chamber_pressure.certificates.get(), valid_until=days_ago(6))
    assert [finding.code for finding in Inputs(job).blockers] == ["standard_expired"]


def test_the_scope_and_added_terms_apply_to_their_own_procedure(lab, as_):
    job = lab.computed()
    for record in (
        ScopeRange(quantity="humidity", procedure="pc-026", low=10, high=70, uncertainty=Decimal("1.05")),
        ScopeRange(quantity="humidity", procedure="th-007", low=10, high=95, uncertainty=5),
        AddedTerm(quantity="humidity", name="Radiation", size=Decimal("0.06"), distribution="triangular"),
        AddedTerm(quantity="temperature", name="Conduction", size=1),
    ):
        save_capability(lab.manager, record)
    assert Review(job).changes
    first, _, last = result_of_job(lab, job)["points"]
    assert (first["reported"]["expanded_uncertainty"], first["in_scope"], last["in_scope"]) == ("1.1", True, False)
    assert {key: u for key, u in terms_of(first).items() if "added" in key} == {
        "added.1": pytest.approx(0.06 / sqrt(6))
    }
    page = as_(lab.signatory).get(job.get_absolute_url()).text
    assert "At 40 %rh, U was raised from 0.8" in page
    assert "90 %rh is outside the laboratory" in page
    assert "the CMC is stated instead" in certificate_html(lab.approved(job).content, is_draft=True, key=None)


@pytest.mark.parametrize(("rule", "outcome"), [("th-007", "fail"), ("simple", "pass"), ("ilac-g8", "conditional_pass")])
def test_the_orders_rule_decides(lab, rule, outcome):
    job = lab.measured()
    job.instrument.channels.update(tolerance=Decimal("1.5"))
    change(job.order, decision_rule=rule)
    assert result_of_job(lab, job)["points"][0]["conformity"]["outcome"] == outcome  # C = 1.05, U = 0.84
    change(job.order, decision_rule="none")
    assert result_of_job(lab, job)["conformity"] is None


def test_a_worker_checks_by_monte_carlo(lab, as_):
    job, client = lab.computed(measured(lab)), as_(lab.signatory)
    result = job.calculation.results.get()
    for _ in range(2):
        client.post(reverse("result-simulate", args=[result.pk]))
    do_waiting_work()
    simulation = Simulation.objects.get()
    wanted = result.data["points"][0]["standard_uncertainty"]
    assert simulation.points[0]["standard_uncertainty"] == pytest.approx(wanted, rel=0.003)
    assert "Interval that holds 95.45 %" in client.get(job.get_absolute_url()).text
    assert b"<svg" in client.get(reverse("simulation-chart", args=[simulation.pk, 0])).content


def test_an_adjustment_needs_consent_and_the_readings_before_it(lab):
    unread = lab.receive()
    lab.set_up(unread)
    with pytest.raises(Refusal, match="Read every point"):
        record_adjustment(lab.technician, unread, "Gain", "By e-mail")
    with pytest.raises(ValidationError, match="consent"):
        record_adjustment(lab.technician, lab.measured(), "Gain", "")


def test_a_point_before_an_adjustment_cannot_be_measured_again(lab):
    job = record_adjustment(lab.technician, lab.measured(), "Gain", "By e-mail")
    with pytest.raises(Refusal, match="has been adjusted"):
        measure_anew(lab.technician, job.run.points_for("humidity")[0], "Unstable")
    assert measure_anew(lab.technician, job.run.points_for("humidity", True)[0], "Unstable").after_adjustment


@needs_pdf
def test_the_certificate_has_the_results_before_and_after_an_adjustment(lab):
    job = record_adjustment(lab.technician, lab.measured(), "Offset raised", "The quality desk, by e-mail")
    assert {finding.after_adjustment for finding in Inputs(job).blockers} == {True}
    raised = [
        {**point, "instrument": " ".join(str(Decimal(value) + 1) for value in point["instrument"].split())}
        for point in annex.READINGS
    ]
    lab.type_in(job.run, [{}] * 4 + raised)
    printed = text_of(lab.issued(job).file.read())
    assert printed.index("40.1 41.15 1.05 0.84") < printed.index("41.1 41.15 0.05 0.84")
    assert "Offset raised" in printed
    assert "with the customer's consent" in printed


def test_a_budget_exports_with_users_text_as_text(lab, as_):
    save_capability(
        lab.manager, AddedTerm(quantity="humidity", name="=1+1", size=Decimal("0.3"), distribution="normal")
    )
    result, client = lab.computed().calculation.results.get(), as_(lab.signatory)
    assert ",'=1+1,0.0,0.3,1.0," in client.get(reverse("budgets", args=[result.pk, "csv"])).text
    book = load_workbook(BytesIO(client.get(reverse("budgets", args=[result.pk, "xlsx"])).content))
    rows = [row for row in book.active.iter_rows() if row[2].value == "=1+1"]
    assert [(row[2].data_type, row[4].value) for row in rows] == [("s", 0.3)] * 3


@pytest.mark.parametrize("quantity", ["humidity", "temperature"])
def test_a_procedure_may_cover_one_quantity(lab, as_, monkeypatch, quantity):
    whole = PROCEDURES["pc-026"]
    monkeypatch.setitem(PROCEDURES, "pc-026", replace(whole, methods={Quantity(quantity): whole.methods[quantity]}))
    lab.characterize("temperature", ["10 0.02 0.1", "40 0.02 0.1"])
    job, client = lab.receive(quantities=[quantity]), as_(lab.technician)
    assert {"humidity_points", "temperature_points"} & set(client.get(reverse("run-add")).context["form"].fields) == {
        f"{quantity}_points"
    }
    run = lab.set_up(job, plan=lab.plan(**{"humidity": (), quantity: [25]}), rows=1)
    assert "Expected findings" in client.get(run.get_absolute_url()).text
    lab.type_in(run, [{"standard_1": "25", "instrument": "25", "air_temperature": "23"}])
    assert lab.computed(job).calculation.is_done
    with pytest.raises(WorksheetError, match="quantity: pc-026 does not cover"):
        from_data(case("pc-026-temperature") if quantity == "humidity" else case())
