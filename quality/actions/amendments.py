"""Keeps the shifts that an amendment allows for in step with the decisions on impact."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.models import Job, Revision
from certificates.models import Certificate
from lab.actions.records import remove_record, save_record
from lab.audit.recording import Actor
from lab.errors import Refusal
from quality.impact.amendments import revisions_due
from quality.models import Impact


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


def reopen_decisions(actor: Actor, certificate: Certificate, reason: str) -> None:
    """An impact that the amendment was to settle awaits a decision again, and its shift leaves the job."""
    for impact in Impact.objects.filter(amends=certificate):
        impact.decision, impact.note, impact.decided_by, impact.decided_on, impact.amends = "", "", None, None, None
        save_record(actor, impact, reason, action=gettext_noop("Decision reopened"))
    revise(actor, certificate.job, reason)
