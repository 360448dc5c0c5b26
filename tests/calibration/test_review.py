from decimal import Decimal

import pytest
from django.urls import reverse

from calibration.actions import jobs
from calibration.models import Job, Result
from calibration.review import Review
from certificates.actions.issue import approve_job
from certificates.models import Certificate
from lab.audit.recording import history
from lab.errors import Refusal
from lab.models import Laboratory
from lab.models.base import Unchangeable
from rocio.demo import annex
from tests.support.laboratory import change
from tests.support.worksheets import case, result_of


def approve(user, job):
    return approve_job(user, job, job.calculation.pk)


@pytest.mark.parametrize(
    ("round_means", "name"), [(True, "pc-026-annex-as-printed"), (False, "pc-026-annex-full-precision")]
)
def test_the_records_give_the_independent_calculations_result(lab, round_means, name):
    result = lab.computed(lab.measured(round_means=round_means)).calculation.results.get()
    for point, wanted in zip(result.data["points"], case(f"{name}.expected")["points"], strict=True):
        for key in ("correction", "expanded_uncertainty"):
            assert point[key] == pytest.approx(wanted[key], abs=1e-7)
    assert result.data["points"][0]["reported"]["air_temperature"] == "22.91"


def test_the_stored_worksheet_gives_the_stored_result(lab, as_):
    result = lab.computed().calculation.results.get()
    assert result_of(as_(lab.signatory).get(reverse("worksheet", args=[result.pk])).json()) == result.data


def test_each_term_links_to_its_record(lab, as_):
    job = lab.computed()
    [table] = as_(lab.signatory).get(job.get_absolute_url()).context["results"][0]["points"][0]["tables"]
    budget = [term for group in table["groups"] for term in group["terms"]]
    readings, certificate, standard = (
        reverse("readings", args=[job.run_id]),
        lab.certificate.get_absolute_url(),
        lab.standard.get_absolute_url(),
    )
    chamber, instrument = lab.characterization.get_absolute_url(), job.instrument.get_absolute_url()
    assert [term["source"]["url"] for term in budget] == [
        readings,
        certificate,
        certificate,
        standard,
        standard,
        chamber,
        chamber,
        readings,
        instrument,
        readings,
    ]


def test_a_result_never_changes(lab):
    result = lab.computed().calculation.results.get()
    for attempt in (result.save, result.delete, lambda: Result.objects.update(data={})):
        with pytest.raises(Unchangeable):
            attempt()


def test_computing_twice_adds_nothing(lab):
    assert lab.computed(lab.computed()).calculations.count() == 1


def test_every_finding_needs_a_reason_before_submission(lab):
    job = lab.computed()
    first, *others = Review(job).findings
    jobs.give_reasons(lab.technician, job, {one.key: "As published" for one in others})
    with pytest.raises(Refusal, match="1 finding has no reason"):
        jobs.submit_job(lab.technician, job)
    with pytest.raises(Refusal, match="Give a reason"):
        jobs.give_reasons(lab.technician, job, {first.key: " "})


def test_a_reason_does_not_carry_over_to_a_worse_finding(lab):
    job = lab.submitted(lab.measured(ambient_temperature_high=Decimal("28.1")))
    change(job.run, ambient_temperature_high=Decimal(30))
    job = lab.computed(job)
    assert job.state == "measuring"
    assert [one.finding.code for one in Review(job).findings if one.deviation is None] == ["ambient"]


CHANGES = {
    "a reading": lambda lab, job: lab.retype(job, "instrument", "40.2"),
    "the standard's reading": lambda lab, job: lab.retype(job, "standard_1", "39.99"),
    "the air's reading": lambda lab, job: lab.retype(job, "air_temperature", "23.02"),
    "the standard's k": lambda lab, job: change(lab.certificate, k=Decimal("2.1")),
    "the certificate's number": lambda lab, job: change(lab.certificate, number="C-9"),
    "a newer certificate": lambda lab, job: lab.add_certificate(lab.standard, "C-9", 50, humidity=annex.HYGROMETER),
    "the drift": lambda lab, job: lab.standard.channels.update(yearly_drift=Decimal("0.5")),
    "a suspension": lambda lab, job: change(lab.standard, status="suspended"),
    "the chamber": lambda lab, job: change(lab.characterization, uniformity_interpolation=Decimal("0.1")),
    "the resolution": lambda lab, job: job.instrument.channels.update(resolution=Decimal(1)),
    "the serial": lambda lab, job: change(job.instrument, serial="OTHER"),
    "the customer's address": lambda lab, job: change(lab.customer, address="Elsewhere"),
    "the room": lambda lab, job: change(job.run, ambient_humidity_high=Decimal(61)),
    "the rounding": lambda lab, job: change(job.run, round_means=False),
    "the item's condition": lambda lab, job: change(job, condition="Dented"),
}


@pytest.mark.parametrize("what", CHANGES)
def test_a_changed_input_makes_the_result_stale(lab, what):
    job = lab.submitted()
    CHANGES[what](lab, job)
    with pytest.raises(Refusal, match=r"stale|suspended"):
        approve(lab.signatory, job)
    assert not Certificate.objects.exists()


def test_what_is_no_input_leaves_the_result_fresh(lab):
    job, other = lab.receive(), lab.receive()
    job = lab.submitted(lab.measured(job, other))
    lab.retype(other, "instrument", "41.0")
    change(lab.customer, notes="Pays late")
    lab.add_certificate(lab.standard, "C-9", 1, humidity=annex.HYGROMETER)
    assert approve(lab.signatory, job).pk


def test_only_the_calculation_that_was_seen_can_be_approved(lab):
    job = lab.submitted()
    seen = job.calculation.pk
    lab.retype(job, "instrument", "40.2")
    with pytest.raises(Refusal, match="computed again"):
        approve_job(lab.signatory, lab.submitted(job), seen)


def test_a_returned_job_carries_its_comment_until_it_is_submitted_again(lab):
    job = jobs.return_job(lab.signatory, lab.submitted(), "Check the serial")
    assert (job.state, job.comment) == ("returned", "Check the serial")
    with pytest.raises(Refusal, match="not in review"):
        approve(lab.signatory, job)
    assert approve(lab.signatory, jobs.submit_job(lab.technician, job)).job.comment == ""


def test_nobody_approves_their_own_work_unless_the_laboratory_is_one_person(lab):
    change(lab.technician, roles=["technician", "signatory"])
    job = lab.submitted()
    with pytest.raises(Refusal, match="another signatory"):
        approve(lab.technician, job)
    change(Laboratory.get(), one_person=True)
    approve(lab.technician, job)
    assert history(job).first().reason == "Own work, in a one-person laboratory"


def test_having_typed_a_reading_makes_it_ones_own_work_even_if_it_was_replaced(lab):
    both, job = lab.person("both", "technician", "signatory"), lab.measured()
    lab.retype(job, "standard_1", "39.99", user=both)
    lab.retype(job, "standard_1", "39.98")
    with pytest.raises(Refusal, match="another signatory"):
        approve(both, lab.submitted(job))
    assert Job.objects.get().state == "submitted"
