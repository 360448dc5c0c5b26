from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.locks import lock_open_job
from calibration.models import Job, JobState, Order, Point
from lab.actions.records import cleaned_reason, locked, save_record
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import Counter, Laboratory, User
from lab.permissions import Can


@transaction.atomic
def save_order(user: User, order: Order) -> Order:
    """Saves an order, and gives a new one its number. An order cannot move to another customer."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    if order._state.adding:
        order.number = Counter.take(f"O-{Laboratory.get().today().year}")
    elif locked(order).customer_id != order.customer_id:
        raise ValidationError({"customer": _("An order cannot move to another customer.")})
    return save_record(actor, order)


@transaction.atomic
def save_job(user: User, job: Job) -> Job:
    """Records an item as it was received, with the procedure's preliminary checks."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    if job._state.adding:
        order = locked(job.order)
        job.number = f"{order.number}.{order.jobs.count() + 1}"
    else:
        stored = lock_open_job(job)
        for name in (
            "number",
            "order",
            "run",
            "state",
            "comment",
            "submitted_by",
            "amendment_reason",
            "adjustment",
            "adjustment_consent",
        ):
            setattr(job, name, getattr(stored, name))
    return save_record(actor, job)


@transaction.atomic
def leave_points_out(user: User, job: Job, points: Collection[Point]) -> Job:
    """Sets which of its run's points a job is not calibrated at.

    This is for an instrument that shares a run with others of a wider range.
    """
    actor = Actor.permitted(user, Can.CALIBRATE)
    job = lock_open_job(job)
    if any(point.run_id != job.run_id for point in points):
        raise ValidationError(_("A point belongs to another run."))
    before = list(job.points_left_out.all())
    job.points_left_out.set(points)
    if before != (after := list(job.points_left_out.all())):
        name = gettext_noop("points left out")
        actor.record(gettext_noop("Points chosen"), job, before={name: before}, after={name: after})
    return job


@transaction.atomic
def cancel_job(user: User, job: Job, reason: str) -> Job:
    """Ends a job with no certificate. Its readings stay on record."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    job = lock_open_job(job)
    if job.amendment_reason:
        raise Refusal(_("This job has a certificate. Abandon the amendment, or withdraw the certificate."))
    job.state, job.comment = JobState.CANCELLED, cleaned_reason(reason)
    return change_job(actor, job, gettext_noop("Cancelled"), job.comment)


@transaction.atomic
def restore_job(user: User, job: Job, reason: str) -> Job:
    """Undoes a cancellation. The job is back in its run, with its readings."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    job = locked(job)
    if job.state != JobState.CANCELLED:
        raise Refusal(_("This job is not cancelled."))
    job.state = JobState.MEASURING if job.run_id else JobState.RECEIVED
    job.comment = ""
    job.submitted_by = None
    return save_record(actor, job, cleaned_reason(reason), action=gettext_noop("Cancellation undone"))


def change_job(actor: Actor, job: Job, action: str, reason: str = "") -> Job:
    """Saves a change of the job's state or run, and records it under `action`.

    The job is not validated, so that a later change to its instrument's record cannot prevent the step.
    """
    return save_record(actor, job, reason, action=action, validate=False)
