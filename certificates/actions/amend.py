"""An issued certificate never changes. It is replaced by an amendment, or withdrawn (ISO/IEC 17025 7.8.8)."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.orders import change_job
from calibration.models import Job, JobState
from certificates import signals
from certificates.actions import in_house, notices
from certificates.models import Certificate, Withdrawal
from lab.actions.records import cleaned_reason, locked
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.permissions import Can


@transaction.atomic
def start_amendment(user: User, certificate: Certificate, reason: str) -> Job:
    """Reopens a certificate's job, which goes through review again.

    The certificate stays valid until its replacement is signed.
    """
    actor = Actor.permitted(user, Can.AMEND)
    certificate = _locked_latest(certificate)
    job = certificate.job
    if job.state != JobState.APPROVED or hasattr(certificate, "replaced_by"):
        raise Refusal(_("An amendment of this certificate is already under way."))
    job.state = JobState.MEASURING
    job.amendment_reason = cleaned_reason(reason)
    actor.record(gettext_noop("Amendment started"), certificate, reason=job.amendment_reason)
    signals.amendment_started.send(Certificate, actor=actor, job=job, reason=job.amendment_reason)
    return change_job(actor, job, gettext_noop("Amendment started"), job.amendment_reason)


@transaction.atomic
def abandon_amendment(user: User, job: Job, reason: str) -> Job:
    """Closes a reopened job again, and leaves its certificate as it is."""
    actor = Actor.permitted(user, Can.AMEND)
    job = locked(job)
    if not job.amendment_reason:
        raise Refusal(_("No amendment of this job is under way."))
    job.state = JobState.APPROVED
    job.amendment_reason = ""
    job.comment = ""
    certificate = job.certificates.all()[0]
    reason = cleaned_reason(reason)
    job.submitted_by = job.submitted_by or certificate.calculation.requested_by
    signals.amendment_abandoned.send(Certificate, actor=actor, job=job, reason=reason)
    return change_job(actor, job, gettext_noop("Amendment abandoned"), reason)


@transaction.atomic
def withdraw_certificate(user: User, certificate: Certificate, reason: str) -> Withdrawal:
    """Withdraws a certificate for good, voids any copy in a standard's history, and tells the customer."""
    actor = Actor.permitted(user, Can.AMEND)
    certificate = _locked_latest(certificate)
    if certificate.is_withdrawn:
        raise Refusal(_("This certificate is already withdrawn."))
    withdrawal = Withdrawal.objects.create(
        certificate=certificate, reason=cleaned_reason(reason), withdrawn_by=user, withdrawn_on=Laboratory.get().today()
    )
    actor.record(gettext_noop("Withdrawn"), certificate, reason=withdrawal.reason)
    in_house.void_copies(actor, certificate, withdrawal.reason)
    notices.tell_of_withdrawal(withdrawal)
    return withdrawal


def _locked_latest(certificate: Certificate) -> Certificate:
    """Locks the certificate, and refuses one that is unsigned or has been replaced.

    One whose replacement still waits for its signature is the latest: it is what the customer holds.
    """
    certificate = locked(certificate)
    if not certificate.is_done:
        raise Refusal(_("This certificate has not been signed yet."))
    if later := certificate.last_replacement:
        raise Refusal(
            _("This certificate is replaced by %(number)s. Amend or withdraw that certificate instead.")
            % {"number": later}
        )
    return certificate
