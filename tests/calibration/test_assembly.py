"""The choices that are made on the way from the records to a worksheet and a certificate."""

from decimal import Decimal

import pytest
from dateutil.relativedelta import relativedelta

from calibration.equipment import Bench
from calibration.inputs import Inputs, load_grid
from calibration.models import Calculation, Job, Result
from calibration.review import Review
from certificates.actions.amend import withdraw_certificate
from certificates.content import content_of
from instruments.models import CertificateTable, StandardChannel
from instruments.worksheets import chamber_part
from tests.support.benches import cycle, two_standard_run
from tests.support.certificates import reopened
from tests.support.laboratory import HUMIDITY, change, days_ago
from tests.support.pdfs import needs_pdf
from tests.support.quality import flat, in_air, measured_with


def frozen(job):
    return Inputs(Job.objects.get(pk=job.pk)).frozen()


@pytest.mark.parametrize(
    ("planned", "read", "table", "study"), [(40, None, 40, "HOT"), (23, 39, 40, "CH-1"), (None, 39, 40, "HOT")]
)
def test_the_air_that_was_read_chooses_the_table_and_the_set_one_the_study(lab, planned, read, table, study):
    standard = lab.add_standard("PAT-R", yearly_drift=Decimal("1.2"))
    in_air(lab, standard, "ROOM", 100, {23: flat("0")})
    hot = in_air(lab, standard, "HOT", 90, {40: flat("0")})
    change(hot, valid_until=hot.measured_on + relativedelta(months=6))
    hot_air = {"air_temperature": Decimal(40), "air_tolerance": Decimal(1)}
    lab.characterize("humidity", ["10 0.1 0.1", "90 0.1 0.1"], number="HOT", measured_on=days_ago(120), **hot_air)
    run = measured_with(lab, standard, air_temperature=planned).run
    bench = Bench.of(load_grid(run.pk).run, HUMIDITY, read and Decimal(read))
    used = bench.references["standard_1"]
    assert (used.table.air, used.air, bench.characterization.number) == (table, read or planned, study)
    assert used.drift.value == Decimal("0.6")  # for the six months of that table's certificate


def test_only_pc_026_takes_a_studys_ranges(lab):
    ranges = [{"level": level, "stability": "0.3", "uniformity": "0.9"} for level in ("10", "90")]
    change(lab.characterization, ranges=ranges, width="half")
    chamber = frozen(lab.measured())["worksheets"]["humidity"]["chamber"]
    assert (chamber["width"], chamber["points"][0]) == ("full", {"level": 10, "stability": 0.3, "uniformity": 0.9})
    assert chamber_part(lab.characterization)["width"] == "half"


@pytest.mark.parametrize("lacking", ["table", "drift", "characterization"])
def test_a_bench_that_lacks_a_record_is_not_complete(lab, lacking):
    run = two_standard_run(lab, lab.receive())
    lab.type_in(run, [cycle("60.1 59.2 60.3 59.4 60.5")] * 2)
    second = run.standards_for("humidity")[1]

    def judged():
        grid = load_grid(run.pk)
        bench = Bench.of(grid.run, HUMIDITY)
        return bench.is_complete, bench.acceptance(grid, grid.points[0])

    is_complete, acceptance = judged()
    assert is_complete and acceptance.agreement and acceptance.stability
    if lacking == "table":
        CertificateTable.objects.filter(certificate__standard=second).delete()
    elif lacking == "drift":
        StandardChannel.objects.filter(standard=second).update(maker_accuracy=None, yearly_drift=None)
    else:
        change(lab.characterization, is_void=True)
    assert judged() == (False, acceptance if lacking == "drift" else None)


def test_a_result_that_an_earlier_version_computed_otherwise_is_stale(lab):
    job = lab.computed()
    stored = job.calculation.results.get()
    stored.data["points"][0]["reported"]["expanded_uncertainty"] = "0.01"
    calculation = Calculation.objects.create(
        job=job, inputs=job.calculation.inputs, chain=[], sensors={}, requested_by=lab.technician, progress="done"
    )
    Result.objects.create(calculation=calculation, name=stored.name, data=stored.data, software_version="0.1.0")
    assert Review(job).changes == ["the rules of calculation, in a new version of Rocío"]


@needs_pdf
def test_an_amendment_names_the_file_that_it_replaces_and_its_withdrawal(lab):
    first = lab.issued()
    withdraw_certificate(lab.signatory, first, "By mistake")
    job = lab.submitted(reopened(lab, first, "Issued again"))
    assert content_of(Review(job), None, days_ago(0))["replaces"] == {
        "number": first.number,
        "changes": [f"{first.number} had been withdrawn."],
        "reason": "Issued again",
        "sha256": first.file.sha256,
    }


def test_a_job_takes_only_the_rows_in_which_it_was_read(lab):
    job = lab.measured()
    lab.retype(job, "instrument", "", row=10)
    readings = frozen(job)["worksheets"]["humidity"]["points"][0]["readings"]
    assert [len(series) for series in readings.values()] == [9, 9, 9]


def test_a_draft_has_temperature_first_and_no_reason_that_was_not_given(lab):
    lab.characterize("temperature", ["10 0.1 0.1", "30 0.1 0.1"])
    job = lab.receive(quantities=["humidity", "temperature"])
    run = lab.set_up(job, plan=lab.plan([40], [20]), rows=1)
    shown = [{"standard_1": str(one.nominal), "instrument": str(one.nominal)} for one in run.points.all()]
    lab.type_in(run, [{**one, "air_temperature": "23"} for one in shown])
    content = content_of(Review(lab.computed(job)), None, days_ago(0))
    assert [table["quantity"] for table in content["results"]] == ["temperature", "humidity"]
    assert {one["reason"] for one in content["deviations"]} == {""}
