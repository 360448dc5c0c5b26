"""What a returning instrument's job takes from its last one. What is observed on receipt is never carried over."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Max, QuerySet

from calibration.models import Job, JobState
from instruments.models import Instrument
from metrology.quantities import Quantity

CARRIED_OVER = ("configuration", "immersion_depth", "interval_months")


def _last_jobs(instruments: Iterable[Instrument]) -> QuerySet[Job]:
    approved = Job.objects.filter(instrument__in=instruments, state=JobState.APPROVED)
    return Job.objects.filter(pk__in=approved.order_by().values("instrument").annotate(last=Max("pk")).values("last"))


def presets(instruments: QuerySet[Instrument]) -> dict[int, dict[str, Any]]:
    """A new job's values, by instrument. The customer's agreements are asked for anew."""
    last_jobs = {job.instrument_id: job for job in _last_jobs(instruments)}
    measured: dict[int, list[str]] = {}
    for pk, quantity in instruments.order_by("channels__quantity").values_list("pk", "channels__quantity"):
        measured.setdefault(pk, []).extend([quantity] if quantity else [])
    blank = Job()
    found = {}
    for pk, quantities in measured.items():
        last = last_jobs.get(pk, blank)
        found[pk] = {
            "quantities": [quantity for quantity in last.quantities if quantity in quantities] or quantities,
            **{name: getattr(last, name) for name in CARRIED_OVER},
        }
    return found


def last_procedure(jobs: Sequence[Job]) -> str | None:
    """Returns the procedure by which the returning instruments were last calibrated, or None if they differ."""
    used = set(_last_jobs([job.instrument for job in jobs]).values_list("run__procedure", flat=True))
    return used.pop() if len(used) == 1 else None


def last_points(jobs: Sequence[Job], procedure: str, quantity: Quantity) -> tuple[Decimal, ...]:
    """Returns the set points of the instruments' last calibration.

    They are empty unless every instrument was last calibrated by this procedure, at the same points.
    """
    instruments = [job.instrument for job in jobs if quantity in job.quantities]
    earlier = _last_jobs(instruments).filter(run__procedure=procedure)
    plans = []
    for job in earlier.prefetch_related("run__points", "points_left_out"):
        if job.run:
            left_out = job.points_left_out.all()
            plans.append(tuple(point.nominal for point in job.run.points_for(quantity) if point not in left_out))
    return plans[0] if len(plans) == len(instruments) and len(set(plans)) == 1 else ()
