"""Who shaped a job's result. None of them may approve it, except in a one-person laboratory."""

from django.db.models import Q

from calibration.models import Job, Reading, ReadingChange
from lab.models import Event, User

_ON_THE_JOB = (
    "Put in a run",
    "Points chosen",
    "Adjustment recorded",
    "Calculation requested",
    "Reason given",
    "Submitted",
)
# A run's readings are judged one by one, since most belong to other jobs.
_OF_READINGS = ("Readings entered", "Readings changed", "Reading not saved, since another had just been")


def is_author(user: User, job: Job) -> bool:
    """Whether the user took part in the job's calibration.

    Maintaining the records that all jobs share, such as a standard's certificates or the scope, does not count.
    """
    assert job.run
    if user.pk in (job.submitted_by_id, job.run.set_up_by_id):
        return True
    on_job = Q(listed_under=job.key, action__in=_ON_THE_JOB)
    on_run = Q(listed_under=job.run.key) & ~Q(action__in=_OF_READINGS)
    # Its resolution, tolerance or decision rule, changed while it was being calibrated.
    placed = Event.objects.filter(listed_under=job.key, action="Put in a run").order_by("pk").values("pk")[:1]
    on_instrument = Q(listed_under=job.instrument.key, record_type="instruments.instrumentchannel")
    on_order = Q(listed_under=job.order.key, before__has_key="decision_rule")
    meanwhile = Q(pk__gt=placed) & (on_instrument | on_order)
    if Event.objects.filter(on_job | on_run | meanwhile, actor=user).exists():
        return True
    readings = Reading.objects.filter(
        Q(job=job) | Q(job=None), point__run=job.run_id, point__quantity__in=job.quantities
    )
    earlier = ReadingChange.objects.filter(reading__in=readings, old_entered_by=user)
    return readings.filter(entered_by=user).exists() or earlier.exists()
