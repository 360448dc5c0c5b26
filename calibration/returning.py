"""What a returning instrument's job takes from its last one. What is observed on receipt is never carried over."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Max

from calibration.models import Job, JobState
from instruments.models import Instrument
from lab.numbers import marked
from metrology.quantities import Quantity


def _last_jobs(instruments: Iterable[Instrument]) -> Any:
    approved = Job.objects.filter(instrument__in=instruments, state=JobState.APPROVED)
    return Job.objects.filter(pk__in=approved.order_by().values("instrument").annotate(last=Max("pk")).values("last"))


def presets(instruments: Iterable[Instrument]) -> dict[int, dict[str, Any]]:
    """The job form's values, by instrument. The customer's agreements are asked for anew."""
    return {
        job.instrument_id: {
            "quantities": job.quantities,
            "configuration": job.configuration,
            "immersion_depth": marked(job.immersion_depth) if job.immersion_depth else "",
            "interval_months": job.interval_months or "",
        }
        for job in _last_jobs(instruments)
    }


def last_points(jobs: Sequence[Job], procedure: str, quantity: Quantity) -> tuple[Decimal, ...]:
    """Empty unless every instrument was last calibrated by this procedure, at the same points."""
    instruments = [job.instrument for job in jobs if quantity in job.quantities]
    earlier = _last_jobs(instruments).filter(run__procedure=procedure)
    plans = [
        tuple(point.nominal for point in job.run.points_for(quantity) if point not in job.points_left_out.all())
        for job in earlier.prefetch_related("run__points", "points_left_out")
    ]
    return plans[0] if len(plans) == len(instruments) and len(set(plans)) == 1 else ()
