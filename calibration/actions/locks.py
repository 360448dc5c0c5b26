from django.utils.translation import gettext as _

from calibration.models import Job
from lab.actions.records import locked
from lab.errors import Refusal


def lock_open_job(job: Job) -> Job:
    """Locks the job and returns it as it is stored. Refuses a job that is approved or cancelled."""
    job = locked(job)
    if job.is_closed:
        message = _("Job %(job)s is “%(state)s”, and can no longer change.")
        raise Refusal(message % {"job": job, "state": job.get_state_display()})
    return job
