from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.locks import lock_open_job
from calibration.actions.orders import change_job
from calibration.models import Job, JobState, Point, Reading, Run, RunStandard
from instruments.models import Standard, Status
from lab.actions.records import explain_change, locked, save_record, stated
from lab.audit import Actor
from lab.errors import Refusal
from lab.models import Counter, Laboratory, User
from lab.permissions import Can
from lab.wording import as_validation_error
from metrology.quantities import Quantity
from metrology.rounding import text

MOST_POINTS = 40


@dataclass(frozen=True)
class Plan:
    standards: Mapping[Quantity, Sequence[Standard]]
    # In the order of measurement. A value that comes again is a repeat.
    points: Mapping[Quantity, Sequence[Decimal]]


@transaction.atomic
def save_run(user: User, run: Run, plan: Plan, jobs: Collection[Job] = (), reason: str = "") -> Run:
    """Sets a run up or changes it, and adds the jobs. Once it has readings, overwriting needs a reason."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    if run._state.adding:
        run.number, run.set_up_by = Counter.take(f"R-{Laboratory.get().today().year}"), user
    elif locked(run).has_approved_jobs:
        raise Refusal(_("A certificate rests on this run, so it can no longer change."))
    readings = Reading.objects.filter(point__run=run.pk).exclude(value=None) if run.pk else Reading.objects.none()
    if readings.filter(row__gt=run.rows).exists():
        raise ValidationError({"rows": _("There are readings in later rows. Clear them first.")})
    has_readings = readings.exists()
    save_record(actor, run, reason, needs_reason=has_readings)

    _check(run, plan)
    before = _described(run)
    for quantity in Quantity:
        _set_standards(run, quantity, plan.standards.get(quantity, ()))
        _set_points(run, quantity, plan.points.get(quantity, ()))
    after = _described(run)
    if changed := [name for name in after if after[name] != before[name]]:
        if has_readings and any(after[name][: len(before[name])] != before[name] for name in changed):
            explain_change(reason)
        actor.record(
            gettext_noop("Standards and points set"),
            run,
            before={name: before[name] for name in changed if before[name]},
            after={name: after[name] for name in changed},
            reason=reason,
        )
    for job in sorted(jobs, key=lambda job: job.pk):
        _place(actor, run, job)
    return run


@transaction.atomic
def take_out_of_run(user: User, job: Job, reason: str) -> Job:
    """Its readings stay on record, and return if it is put back."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    job = lock_open_job(job)
    if job.run_id is None:
        raise Refusal(_("This job is in no run."))
    job.run, job.state, job.submitted_by = None, JobState.RECEIVED, None
    job.points_left_out.clear()
    return change_job(actor, job, gettext_noop("Taken out of its run"), stated(reason))


def _place(actor: Actor, run: Run, job: Job) -> None:
    job = locked(job)
    if job.run_id == run.pk:
        return
    if job.state != JobState.RECEIVED:
        message = _("Job %(job)s is no longer waiting for a run: it is “%(state)s”.")
        raise ValidationError({"jobs": message % {"job": job, "state": job.get_state_display()}})
    job.run, job.state = run, JobState.MEASURING
    change_job(actor, job, gettext_noop("Put in a run"))


def _check(run: Run, plan: Plan) -> None:
    if not any(plan.points.values()):
        raise ValidationError(_("Give the run at least one point."))
    errors: dict[str, list[str]] = {}
    for quantity, nominals in plan.points.items():
        try:
            if len(nominals) > MOST_POINTS:
                raise ValidationError(_("A run has at most %(count)s points of one quantity.") % {"count": MOST_POINTS})
            with as_validation_error():
                for nominal in nominals:
                    quantity.check_value(nominal)
        except ValidationError as error:
            errors[f"{quantity}_points"] = error.messages
        needed = [
            quantity,
            *([Quantity.TEMPERATURE] if run.method.methods[quantity].clauses.air_temperature else []),
        ]
        for one in needed if nominals else ():
            if not plan.standards.get(one):
                errors[f"{one}_standard"] = [_("The points need this standard.")]
    in_use = set(run.standards.values_list("standard", flat=True))
    for quantity, standards in plan.standards.items():
        for standard in standards:
            is_offered = standard.status != Status.RETIRED and standard.use == Standard.Use.REFERENCE
            if standard.channel(quantity) is None or not (is_offered or standard.pk in in_use):
                message = _("%(code)s is not a reference standard in service for this quantity.")
                errors[f"{quantity}_standard"] = [message % {"code": standard.code}]
    if errors:
        raise ValidationError(errors)


def _set_standards(run: Run, quantity: Quantity, standards: Sequence[Standard]) -> None:
    run.standards.filter(quantity=quantity).delete()
    for position, standard in enumerate(standards, 1):
        RunStandard.objects.create(run=run, quantity=quantity, position=position, standard=standard)


def _set_points(run: Run, quantity: Quantity, nominals: Sequence[Decimal]) -> None:
    """Readings follow their set point when the list is reordered, and their place when a value is mended."""
    spare = sorted(run.points.filter(quantity=quantity), key=lambda point: point.is_removed)

    def take(**alike: object) -> Point | None:
        found = next((point for point in spare if all(getattr(point, name) == alike[name] for name in alike)), None)
        if found:
            spare.remove(found)
        return found

    repeats = [nominal in nominals[:position] for position, nominal in enumerate(nominals)]
    matched = [take(nominal=nominal, repeat=repeat) for nominal, repeat in zip(nominals, repeats, strict=True)]
    for position, nominal in enumerate(nominals):
        point = matched[position] or take(position=position, is_removed=False) or Point(run=run, quantity=quantity)
        point.position, point.nominal, point.repeat, point.is_removed = (
            position,
            nominal,
            repeats[position],
            False,
        )
        point.save()
    Point.objects.filter(pk__in=[point.pk for point in spare]).update(is_removed=True)


_NAMES = {
    Quantity.HUMIDITY: (gettext_noop("humidity standard"), gettext_noop("humidity points")),
    Quantity.TEMPERATURE: (gettext_noop("temperature standard"), gettext_noop("temperature points")),
}


def _described(run: Run) -> dict[str, list[str]]:
    described = {}
    for quantity, (standards, points) in _NAMES.items():
        described[standards] = [used.standard.code for used in run.standards.filter(quantity=quantity)]
        described[points] = [text(point.nominal) for point in run.points.filter(quantity=quantity, is_removed=False)]
    return described
