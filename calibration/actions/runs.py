from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, gettext_noop

from calibration.actions.locks import lock_open_job
from calibration.actions.orders import change_job
from calibration.actions.points import set_points
from calibration.authorization import require_performer
from calibration.models import Job, JobState, Reading, Run, RunStandard
from calibration.models.runs import AMBIENT_EXTREMES
from instruments.models import Standard, Status
from lab.actions.records import cleaned_reason, explain_change, locked, save_record
from lab.audit.recording import Actor, snapshot
from lab.errors import Refusal
from lab.models import Counter, Laboratory, User
from lab.permissions import Can
from lab.wording import as_validation_error
from metrology.quantities import CALIBRATABLE, Quantity
from metrology.rounding import text

MOST_POINTS = 40
# What may still change once a job is approved, since the others' measurements can go on.
EXTENSIBLE = ("finished_on", *AMBIENT_EXTREMES)
CERTIFIED = gettext_lazy("A certificate rests on this run, so only its last day and its ambient conditions can change.")


@dataclass(frozen=True)
class Plan:
    """A run's standards and set points, by quantity."""

    standards: Mapping[Quantity, Sequence[Standard]]
    # In the order of measurement. A value that comes again is a repeat.
    points: Mapping[Quantity, Sequence[Decimal]]

    @classmethod
    def of(cls, run: Run) -> "Plan":
        return cls(
            {quantity: run.standards_for(quantity) for quantity in CALIBRATABLE},
            {quantity: [point.nominal for point in run.points_for(quantity)] for quantity in CALIBRATABLE},
        )


@transaction.atomic
def save_run(user: User, run: Run, plan: Plan, jobs: Collection[Job] = (), reason: str = "") -> Run:
    """Sets a run up or changes it, and adds the jobs. Once it has readings, overwriting needs a reason."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    require_performer(user, run)
    if run._state.adding:
        run.number = Counter.take(f"R-{Laboratory.get().today().year}")
        run.set_up_by = user
    elif (stored := locked(run)).procedure != run.procedure:
        raise Refusal(_("A run's procedure cannot be changed. Take its jobs out, and set up another run."))
    is_certified = not run._state.adding and run.has_approved_jobs
    if is_certified and any(
        value != snapshot(stored)[name] for name, value in snapshot(run).items() if name not in EXTENSIBLE
    ):
        raise Refusal(CERTIFIED)
    readings = Reading.objects.filter(point__run=run.pk).exclude(value=None) if run.pk else Reading.objects.none()
    if readings.filter(row__gt=run.rows).exists():
        raise ValidationError({"rows": _("There are readings in later rows. Clear them first.")})
    has_readings = readings.exists()
    if has_readings and run.routine != stored.routine:
        raise ValidationError({"routine": _("The routine cannot be changed, because the run already has readings.")})
    save_record(actor, run, reason, needs_reason=has_readings)

    _check_plan(run, plan)
    before = _describe_plan(run)
    for quantity in CALIBRATABLE:
        _set_standards(run, quantity, plan.standards.get(quantity, ()))
        for after_adjustment in {False, *run.points.values_list("after_adjustment", flat=True)}:
            set_points(run, quantity, plan.points.get(quantity, ()), after_adjustment)
    after = _describe_plan(run)
    if changed := [name for name in after if after[name] != before[name]]:
        if is_certified:
            raise Refusal(CERTIFIED)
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
        _put_in_run(actor, run, job)
    return run


@transaction.atomic
def take_out_of_run(user: User, job: Job, reason: str) -> Job:
    """Takes a job out of its run, to wait for another. Its readings stay on record, and return if it is put back."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    job = lock_open_job(job)
    if job.run_id is None:
        raise Refusal(_("This job is not in a run."))
    if job.amendment_reason:
        raise Refusal(_("An amendment stays with the run that was measured. A new calibration needs a new order."))
    if job.adjustment:
        raise Refusal(
            _(
                "The instrument was adjusted, and its results before adjustment belong to this run. Measure its "
                "points again in this run."
            )
        )
    job.run = None
    job.state = JobState.RECEIVED
    job.submitted_by = None
    job.comment = ""
    job.points_left_out.clear()
    return change_job(actor, job, gettext_noop("Taken out of its run"), cleaned_reason(reason))


@transaction.atomic
def empty_run(user: User, run: Run, reason: str) -> None:
    """Takes all the open jobs out of a run.

    This is for a run that was set up under the wrong procedure, or that failed as a whole.
    """
    Actor.permitted(user, Can.CALIBRATE)
    for job in locked(run).jobs.open().order_by("pk"):
        try:
            take_out_of_run(user, job, cleaned_reason(reason))
        except Refusal as refusal:
            raise Refusal(f"{job}: {refusal}") from refusal


def _put_in_run(actor: Actor, run: Run, job: Job) -> None:
    job = locked(job)
    if job.run_id == run.pk:
        return
    if job.state != JobState.RECEIVED:
        message = _("Job %(job)s is no longer waiting for a run: it is “%(state)s”.")
        raise ValidationError({"jobs": message % {"job": job, "state": job.get_state_display()}})
    job.run, job.state = run, JobState.MEASURING
    change_job(actor, job, gettext_noop("Put in a run"))


def standard_field(quantity: Quantity, position: int) -> str:
    """Returns the name of the run form's field for a standard, such as "humidity_standard_2" for position 1."""
    return f"{quantity}_standard" + (f"_{position + 1}" if position else "")


def _check_plan(run: Run, plan: Plan) -> None:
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
        if nominals and quantity not in run.method.methods:
            errors[f"{quantity}_points"] = [_("The procedure does not cover this quantity.")]
        if nominals and run.method.standards:
            # Humidity points also need a thermometer, for the air.
            needed = {Quantity.TEMPERATURE: 1, quantity: run.method.standards}
            for measured, count in needed.items():
                if (given := len(plan.standards.get(measured, ()))) < count:
                    errors[standard_field(measured, given)] = [_("The points need this standard.")]
    in_use = set(run.standards.values_list("standard", flat=True))
    for quantity, standards in plan.standards.items():
        for position, standard in enumerate(standards):
            is_offered = standard.status != Status.RETIRED and standard.use == Standard.Use.REFERENCE
            if standard.channel(quantity) is None or not (is_offered or standard.pk in in_use):
                message = _("%(code)s is not a reference standard in service for this quantity.")
                errors[standard_field(quantity, position)] = [message % {"code": standard.code}]
            elif standard in standards[:position] or position >= run.method.standards:
                errors[standard_field(quantity, position)] = [
                    _("Each standard is used once, and no more than the procedure asks for.")
                ]
    if errors:
        raise ValidationError(errors)


def _set_standards(run: Run, quantity: Quantity, standards: Sequence[Standard]) -> None:
    run.standards.filter(quantity=quantity).delete()
    for position, standard in enumerate(standards, 1):
        RunStandard.objects.create(run=run, quantity=quantity, position=position, standard=standard)


_NAMES = {
    Quantity.HUMIDITY: (gettext_noop("humidity standard"), gettext_noop("humidity points")),
    Quantity.TEMPERATURE: (gettext_noop("temperature standard"), gettext_noop("temperature points")),
}


def _describe_plan(run: Run) -> dict[str, list[str]]:
    described = {}
    for quantity, (standards, points) in _NAMES.items():
        described[standards] = [used.standard.code for used in run.standards.filter(quantity=quantity)]
        described[points] = [
            text(point.nominal)
            for point in run.points.filter(quantity=quantity, is_removed=False, after_adjustment=False)
        ]
    return described
