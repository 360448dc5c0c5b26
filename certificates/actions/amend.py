"""An issued certificate never changes. It is replaced by an amendment, or withdrawn (ISO/IEC 17025 7.8.8)."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.orders import change_job
from calibration.models import Job, JobState, Revision
from certificates.actions import in_house, notices
from certificates.models import Certificate, Impact, Withdrawal
from lab.actions.records import locked, remove_record, save_record, stated
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.permissions import Can
from quality.impact.amendments import revisions_due


@transaction.atomic
def start_amendment(user: User, certificate: Certificate, reason: str) -> Job:
    """Reopens its job, which goes through review again. The certificate stands until its replacement is signed."""
    actor = Actor.permitted(user, Can.AMEND)
    certificate = _latest(certificate)
    job = certificate.job
    if job.state != JobState.APPROVED or hasattr(certificate, "replaced_by"):
        raise Refusal(_("An amendment of this certificate is already under way."))
    job.state, job.amendment_reason = JobState.MEASURING, stated(reason)
    actor.record(gettext_noop("Amendment started"), certificate, reason=job.amendment_reason)
    revise(actor, job, job.amendment_reason)
    return change_job(actor, job, gettext_noop("Amendment started"), job.amendment_reason)


def revise(actor: Actor, job: Job, reason: str) -> None:
    """Gives the job the shifts that are due, and takes out any whose figures have been corrected or voided."""
    due, stored = revisions_due(job.pk), list(job.revisions.all())
    kept = {key for key, terms in _terms(stored).items() if terms == _terms(due.values()).get(key)}
    for revision in stored:
        if (revision.standard_id, revision.quantity) not in kept:
            remove_record(actor, revision, reason)
    for key, revision in due.items():
        if key not in kept:
            revision.job = job
            save_record(actor, revision, reason, action=gettext_noop("Standard's corrections revised"))


def require_sound_revisions(job: Job) -> None:
    """A check may be voided, or a certificate corrected, while the amendment is in review."""
    if _terms(job.revisions.all()) != _terms(revisions_due(job.pk).values()):
        raise Refusal(
            _(
                "The figures behind this amendment have changed since it was decided. Abandon the amendment, and "
                "decide on the impact again."
            )
        )


def _terms(revisions: Iterable[Revision]) -> dict[tuple[int, str], Any]:
    return {(one.standard_id, one.quantity): (one.shifts, one.checks, one.sentence) for one in revisions}


@transaction.atomic
def abandon_amendment(user: User, job: Job, reason: str) -> Job:
    actor, job = Actor.permitted(user, Can.AMEND), locked(job)
    if not job.amendment_reason:
        raise Refusal(_("No amendment of this job is under way."))
    job.state, job.amendment_reason, job.comment = JobState.APPROVED, "", ""
    certificate, reason = job.certificates.all()[0], stated(reason)
    job.submitted_by = job.submitted_by or certificate.calculation.requested_by
    _reopen_decisions(actor, certificate, reason)
    return change_job(actor, job, gettext_noop("Amendment abandoned"), reason)


def _reopen_decisions(actor: Actor, certificate: Certificate, reason: str) -> None:
    """An impact that the amendment was to settle awaits a decision again, and its shift leaves the job."""
    for impact in Impact.objects.filter(amends=certificate):
        impact.decision, impact.note, impact.decided_by, impact.decided_on, impact.amends = "", "", None, None, None
        save_record(actor, impact, reason, action=gettext_noop("Decision reopened"))
    revise(actor, certificate.job, reason)


@transaction.atomic
def withdraw_certificate(user: User, certificate: Certificate, reason: str) -> Withdrawal:
    actor, certificate = Actor.permitted(user, Can.AMEND), _latest(certificate)
    if certificate.is_withdrawn:
        raise Refusal(_("This certificate is already withdrawn."))
    withdrawal = Withdrawal.objects.create(
        certificate=certificate, reason=stated(reason), withdrawn_by=user, withdrawn_on=Laboratory.get().today()
    )
    actor.record(gettext_noop("Withdrawn"), certificate, reason=withdrawal.reason)
    in_house.void_copies(actor, certificate, withdrawal.reason)
    notices.tell_of_withdrawal(withdrawal)
    return withdrawal


def _latest(certificate: Certificate) -> Certificate:
    """One whose replacement still waits for its signature is the latest: it is what the customer holds."""
    certificate = locked(certificate)
    if not certificate.is_done:
        raise Refusal(_("This certificate has not been signed yet."))
    if later := certificate.last_replacement:
        raise Refusal(_("This certificate is replaced by %(number)s. Act on that one.") % {"number": later})
    return certificate
