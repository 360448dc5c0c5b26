"""A run's points: laying them out, measuring one anew, widening its budget, and those after an adjustment."""

from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.locks import lock_open_job
from calibration.authorization import require_performer
from calibration.grid import Grid
from calibration.models import Job, JobState, Point, Run
from lab.actions.records import cleaned_reason, locked, save_record
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import User
from lab.permissions import Can
from metrology.quantities import CALIBRATABLE, Quantity


def set_points(run: Run, quantity: Quantity, nominals: Sequence[Decimal], after_adjustment: bool) -> None:
    """Makes the run's points of one quantity match `nominals`, reusing the stored points where it can.

    Readings follow their set point when the list is reordered, and keep their position when a value is corrected.
    """
    stage = {"run": run, "quantity": quantity.value, "after_adjustment": after_adjustment}
    unmatched = sorted(Point.objects.filter(**stage, rejected_for=""), key=lambda point: point.is_removed)

    def take(**wanted: object) -> Point | None:
        for point in unmatched:
            if all(getattr(point, name) == value for name, value in wanted.items()):
                unmatched.remove(point)
                return point
        return None

    repeats = [nominal in nominals[:position] for position, nominal in enumerate(nominals)]
    matched = [take(nominal=nominal, repeat=repeat) for nominal, repeat in zip(nominals, repeats, strict=True)]
    for position, nominal in enumerate(nominals):
        point = matched[position] or take(position=position, is_removed=False) or Point(**stage)
        point.position = position
        point.nominal = nominal
        point.repeat = repeats[position]
        point.is_removed = False
        point.save()
    Point.objects.filter(pk__in=[point.pk for point in unmatched]).update(is_removed=True)


@transaction.atomic
def measure_anew(user: User, point: Point, reason: str) -> Point:
    """Rejects a point's readings, which stay on record, and returns the empty point that replaces it."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    point = _lock_open_point(point)
    require_performer(user, point.run)
    if Grid(point.run).precedes_an_adjustment(point):
        raise Refusal(_("An instrument has been adjusted since this point, so it cannot be measured again as it was."))
    place = {
        name: getattr(point, name) for name in ("run", "quantity", "position", "nominal", "repeat", "after_adjustment")
    }
    point.is_removed, point.rejected_for = True, cleaned_reason(reason)
    save_record(actor, point, point.rejected_for, action=gettext_noop("Point rejected, to be measured anew"))
    replacement = Point.objects.create(**place)
    for job in point.run.jobs.filter(points_left_out=point):
        job.points_left_out.add(replacement)
    return replacement


@transaction.atomic
def widen_budget(user: User, point: Point, widened: bool = True) -> Point:
    """Sets whether a point's budget is widened, for standards that fail the procedure's acceptance criteria."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    point = _lock_open_point(point)
    require_performer(user, point.run)
    if not point.run.method.methods[point.measures].clauses.acceptance:
        raise Refusal(_("This procedure has no acceptance criteria."))
    point.widened = widened
    return save_record(actor, point)


@transaction.atomic
def record_adjustment(user: User, job: Job, adjustment: str, consent: str) -> Job:
    """Records that the instrument was adjusted, and gives the run a second set of points.

    The job then needs a complete second calibration. With both texts empty, it is no longer adjusted.
    """
    actor = Actor.permitted(user, Can.CALIBRATE)
    job = lock_open_job(job)
    if job.run is None:
        raise Refusal(_("Put the job in a run first."))
    require_performer(user, job.run)
    grid = Grid(job.run)
    before = [point for quantity in job.measures for point in grid.points_of(job, quantity)]
    if adjustment and not (before and all(grid.rows_read(job, point) for point in before)):
        raise Refusal(_("Read every point before adjusting the instrument (TH-007 5.3)."))
    job.adjustment, job.adjustment_consent = adjustment, consent
    save_record(actor, job, action=gettext_noop("Adjustment recorded"))
    if adjustment:
        for quantity in CALIBRATABLE:
            nominals = [point.nominal for point in job.run.points_for(quantity)]
            set_points(job.run, quantity, nominals, after_adjustment=True)
    return job


def _lock_open_point(point: Point) -> Point:
    grid = Grid(locked(point.run))
    point = locked(point)
    if point.is_removed:
        raise Refusal(_("This point is no longer part of the run."))
    if any(job.state == JobState.APPROVED for job in grid.jobs_at(point)):
        raise Refusal(_("A certificate rests on this point, so it can no longer change."))
    return point
