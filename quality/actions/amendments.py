"""Step 6 of the impact flow, the amendment: keeps a reopened job's revisions in step with the decisions (step 5).

`quality.impact.amendments` works out which shifts are due. This module stores them on the job, checks them again at
approval, and reopens the decisions if the amendment is abandoned.
"""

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
    due = revisions_due(job.pk)
    stored = list(job.revisions.all())
    due_terms = _terms(due.values())
    unchanged = {key for key, terms in _terms(stored).items() if terms == due_terms.get(key)}
    for revision in stored:
        if (revision.standard_id, revision.quantity) not in unchanged:
            remove_record(actor, revision, reason)
    for key, revision in due.items():
        if key not in unchanged:
            revision.job = job
            save_record(actor, revision, reason, action=gettext_noop("Standard's corrections revised"))


def require_sound_revisions(job: Job) -> None:
    """Refuses an amendment whose stored shifts are no longer those that are due.

    A check may be voided, or a certificate corrected, while the amendment is in review.
    """
    if _terms(job.revisions.all()) != _terms(revisions_due(job.pk).values()):
        raise Refusal(
            _(
                "The figures behind this amendment have changed since it was decided. Abandon the amendment, and "
                "decide on the impact again."
            )
        )


def _terms(revisions: Iterable[Revision]) -> dict[tuple[int, str], Any]:
    """What each revision says, by standard and quantity, so that a stored and an unsaved one can be compared."""
    return {
        (revision.standard_id, revision.quantity): (revision.shifts, revision.checks, revision.sentence)
        for revision in revisions
    }


def reopen_decisions(actor: Actor, certificate: Certificate, reason: str) -> None:
    """Clears the decisions that an abandoned amendment was to carry out, and takes their shifts off the job."""
    for impact in Impact.objects.filter(amends=certificate):
        impact.decision = ""
        impact.note = ""
        impact.decided_by = None
        impact.decided_on = None
        impact.amends = None
        save_record(actor, impact, reason, action=gettext_noop("Decision reopened"))
    revise(actor, certificate.job, reason)
