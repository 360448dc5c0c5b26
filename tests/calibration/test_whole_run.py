"""A run of more jobs than are done while the user waits."""

import pytest
from django.urls import reverse

from calibration.grid import Grid
from calibration.inputs import Inputs, load_grid
from calibration.models import Calculation, Job
from certificates.actions.issue import approve_job
from certificates.models import Certificate
from lab.models import Batch
from lab.operations import batches
from tests.support.laboratory import change, do_waiting_work

pytestmark = pytest.mark.slow

SIZE = batches.FEW_JOBS + 1


def test_a_worker_computes_submits_and_approves_them_and_says_what_it_left_out(lab, as_):
    jobs = [lab.receive() for _ in range(SIZE)]
    run = lab.measured(*jobs).run
    page = run.get_absolute_url()

    def sent(user, url, data=None):
        assert as_(user).post(url, data).url == Batch.objects.first().get_absolute_url()
        return Batch.objects.first()

    batch = sent(lab.technician, reverse("run-compute", args=[run.pk]))
    assert not Calculation.objects.exists() and "Computing a run" in as_(lab.technician).get(page).text
    batches.run(batch.pk)
    do_waiting_work()
    assert Calculation.objects.filter(progress="done").count() == SIZE
    assert as_(lab.technician).get(batch.get_absolute_url(), headers={"HX-Request": "true"})["HX-Redirect"] == page

    reasons = dict.fromkeys(as_(lab.technician).get(page).context["form"].fields, "Agreed with the customer")
    batches.run((batch := sent(lab.technician, page, {"submit": "", **reasons})).pk)
    assert f"Submitted for review: {SIZE}." in as_(lab.technician).get(batch.get_absolute_url(), follow=True).text

    seen = {"calculation": list(Calculation.objects.values_list("pk", flat=True))}
    batch = sent(lab.signatory, reverse("run-approve", args=[run.pk]), seen)
    lab.retype(jobs[3], "instrument", "41.0")  # after the signatory looked
    batches.run(batch.pk)
    shown = as_(lab.signatory).get(batch.get_absolute_url())
    [(name, cause)] = shown.context["batch"].refusals
    assert name == jobs[3].number and "stale" in cause and f"Approved: {SIZE - 1}." in shown.text
    assert "Not everything was done" in as_(lab.signatory).get(page).text
    issued = Certificate.objects.order_by("pk")
    assert [(one.job, one.approved_by) for one in issued] == [(job, lab.signatory) for job in jobs if job != jobs[3]]
    assert [one.sequence - issued[0].sequence for one in issued] == list(range(SIZE - 1))


@pytest.mark.parametrize("is_warm", [False, True])
def test_a_job_loaded_alone_has_the_inputs_that_it_has_in_the_whole_run(lab, is_warm):
    jobs = [lab.receive() for _ in range(6)]
    run = lab.measured(*jobs).run
    change(jobs[2].instrument, self_heating=is_warm)
    approved = lab.submitted(jobs[1])
    approve_job(lab.signatory, approved, approved.calculation.pk)
    job = Job.objects.get(pk=jobs[4].pk)
    alone = Inputs(job)
    assert alone.frozen() == Inputs(job, load_grid(run.pk)).frozen()
    assert ("self_heating" in {finding.code for finding in alone.findings}) == is_warm
    assert alone.grid.columns(alone.grid.points[0])[0].is_locked and len(alone.grid.jobs) < len(Grid(run).jobs)
