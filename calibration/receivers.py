"""Refuses, or warns of, changes to instruments and generators that affect jobs and runs."""

from typing import Any

from django.contrib import messages
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils.translation import gettext as _

from calibration.models import JobState
from instruments import signals
from instruments.models import Generator, Instrument, SensorReplacement
from lab.errors import Refusal


@receiver(signals.instrument_moving)
def refuse_moving_once_worked_on(instrument: Instrument, **_signal: Any) -> None:
    """Its new owner would see the former one's results in the portal."""
    for job in instrument.jobs.all():
        if job.state != JobState.CANCELLED or job.calculations.filter(approval__isnull=False).exists():
            message = _(
                "This instrument has job %(job)s. Cancel that job first, or create a new instrument for the other "
                "customer."
            )
            raise Refusal(message % {"job": job.number})


@receiver(signals.instrument_removing)
def refuse_removing_once_ordered(instrument: Instrument, **_signal: Any) -> None:
    if instrument.jobs.exists():
        raise Refusal(_("An instrument that has been in an order stays on record."))


@receiver(signals.sensor_replacement_shown)
def warn_of_runs(request: HttpRequest, replacement: SensorReplacement, generator: Generator, **_signal: Any) -> None:
    """A replacement that is recorded late changes the sensors of runs that are already set up."""
    affected = []
    for run in generator.runs.filter(started_on__gte=replacement.fitted_on):
        _quantity, sensor = generator.sensors_on(run.started_on)[replacement.place]
        if sensor == replacement.fitted:
            affected.append(str(run))
    if affected:
        warning = _("These runs now use the new sensor: %(runs)s. Compute their jobs again, or amend them.")
        messages.warning(request, warning % {"runs": ", ".join(affected)})
