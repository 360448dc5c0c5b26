"""Whatever changes a job or its readings locks the run first and then the job, so that no two can deadlock."""

from django.utils.translation import gettext as _

from calibration.models import Job
from lab.actions.records import locked
from lab.errors import Refusal


def lock_job(job: Job) -> Job:
    seen = Job.objects.select_related("run").get(pk=job.pk)
    if seen.run:
        locked(seen.run)
    job = locked(job)
    if job.run_id != seen.run_id:
        raise Refusal(_("Someone has just moved this job to another run. Look at it again."))
    return job


def lock_open_job(job: Job) -> Job:
    job = lock_job(job)
    if job.is_closed:
        message = _("Job %(job)s is “%(state)s”, and can no longer change.")
        raise Refusal(message % {"job": job, "state": job.get_state_display()})
    return job
