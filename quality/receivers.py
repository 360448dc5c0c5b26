"""Connects the quality system to what happens to standards and certificates."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils.translation import gettext as _

from calibration.models import Job
from certificates import signals as certificates
from certificates.models import Certificate
from instruments import signals as equipment
from instruments.models import CertificateTable, IntermediateCheck, SensorReplacement, StandardCertificate
from lab.audit.recording import Actor
from lab.errors import Refusal
from quality.actions import amendments, impact
from quality.impact import approvals, triggers
from quality.models import Assessment, Impact, Validation

triggers.impact_triggered.connect(impact.follow_trigger)


@receiver(equipment.standard_certificate_saved)
def assess_certificate(certificate: StandardCertificate, stored: Sequence[CertificateTable], **_signal: Any) -> None:
    triggers.after_saving(certificate, stored)


@receiver(equipment.checks_changed)
def assess_checks(check: IntermediateCheck, **_signal: Any) -> None:
    triggers.after_checks_change(check.standard, check.quantity)


@receiver(equipment.sensor_replaced)
def assess_replacement(replacement: SensorReplacement, **_signal: Any) -> None:
    triggers.after_replacement(replacement)


@receiver(equipment.check_voiding_shown)
def warn_of_decisions(request: HttpRequest, check: IntermediateCheck, **_signal: Any) -> str | None:
    """Warns, once a check has been voided, if customers were told, or certificates changed, because of it.

    Returns the address of that assessment, or None.
    """
    actions = [decision for decision in Impact.Decision if decision != Impact.Decision.NONE]
    acted_on = Assessment.objects.raised_by(check).filter(impacts__decision__in=actions).first()
    if acted_on is None:
        return None
    warning = _("Customers were told, or certificates changed, because of this check. Review each decision.")
    messages.warning(request, warning)
    return acted_on.get_absolute_url()


@receiver(certificates.approval_requested)
def require_valid_software(**_signal: Any) -> None:
    validation = Validation.current()
    if validation and validation.approval_obstacle:
        raise Refusal(validation.approval_obstacle)


@receiver(certificates.amendment_approved)
def require_current_shifts(job: Job, **_signal: Any) -> None:
    amendments.require_sound_revisions(job)


@receiver(certificates.certificate_numbered)
def require_no_open_assessment(certificate: Certificate, **_signal: Any) -> None:
    approvals.require_no_open_impact(certificate)


@receiver(certificates.certificate_issued)
def add_to_assessments(certificate: Certificate, **_signal: Any) -> None:
    impact.follow_issue(certificate)


@receiver(certificates.amendment_started)
def apply_shifts(actor: Actor, job: Job, reason: str, **_signal: Any) -> None:
    amendments.revise(actor, job, reason)


@receiver(certificates.amendment_abandoned)
def reopen_decisions(actor: Actor, job: Job, reason: str, **_signal: Any) -> None:
    amendments.reopen_decisions(actor, job.certificates.all()[0], reason)
