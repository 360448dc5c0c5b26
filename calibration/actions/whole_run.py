"""Computing and submitting all of a run's jobs. Where they are many, a worker does it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.jobs import compute_run, give_reasons, submit_job
from calibration.authorization import require_performer
from calibration.models import Job, Run
from lab.models import Batch, User
from lab.operations import batches
from lab.permissions import Can, require


def start_computing(user: User, run: Run, count: int) -> Batch:
    """Starts a batch that computes the run's `count` open jobs."""
    require(user, Can.CALIBRATE)
    require_performer(user, run)
    return batches.start(user, "compute", gettext_noop("Computing a run"), run.get_absolute_url(), count, run=run.pk)


def compute_in_steps(batch: Batch) -> None:
    """Computes the jobs of the batch's run, and reports its progress."""
    compute_run(batch.requested_by, Run.objects.get(pk=batch.arguments["run"]), partial(batches.report, batch))


def start_submitting(user: User, run: Run, reasons: Mapping[Job, Mapping[str, str]]) -> Batch:
    """Starts a batch that submits jobs for review.

    `reasons` has each job to be submitted, with the reasons that it still lacks.
    """
    require(user, Can.CALIBRATE)
    require_performer(user, run)
    items = [[str(job), {"job": job.pk, "reasons": given}] for job, given in reasons.items()]
    title = gettext_noop("Submitting a run")
    return batches.start(user, "submit", title, run.get_absolute_url(), len(items), items=items)


def submit_in_steps(batch: Batch) -> None:
    """Submits the batch's jobs one by one."""

    def submit(user: User, item: dict[str, Any]) -> None:
        submit_with_reasons(user, Job.objects.get(pk=item["job"]), item["reasons"])

    batches.for_each_item(batch, submit, _("Submitted for review: %(count)s."))


def submit_with_reasons(user: User, job: Job, reasons: Mapping[str, str]) -> None:
    """Saves the reasons for a job's findings, and submits it. The reasons stay, even if the job is then refused."""
    give_reasons(user, job, reasons)
    submit_job(user, job)
