from dataclasses import asdict
from datetime import date
from typing import Any

from django.db import transaction
from django.dispatch import receiver
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.models import Revision
from certificates.actions import notices
from certificates.actions.amend import start_amendment, withdraw_certificate
from certificates.impact import Knowledge, impact_on
from certificates.models import Assessment, Certificate, Impact
from instruments.doubts import Doubt
from instruments.signals import standard_in_doubt
from lab import work
from lab.actions.records import locked, save_record, stated
from lab.audit import SYSTEM, Actor
from lab.errors import Refusal
from lab.models import User
from lab.permissions import Can
from metrology.rounding import text
from metrology.wording import Sentence

_BATCH = 100


@receiver(standard_in_doubt)
def raise_assessment(doubt: Doubt, **signal: Any) -> None:
    since, until = doubt.period or (None, None)
    shifts = [[text(level), text(shift)] for level, shift in doubt.shifts]
    assessment = Assessment(
        relied_on=doubt.relied_on,
        quantity=doubt.quantity,
        cause=doubt.cause.key,
        sentence=asdict(doubt.sentence),
        shifts=shifts,
        since=since,
        until=until,
    )
    if _relying(assessment).exists():
        assessment.save()
        SYSTEM.record(gettext_noop("Assessment raised"), assessment, after={"shifts": shifts})
        work.queue(assessment)


def _relying(assessment: Assessment) -> Any:
    relied = {
        "calculation__reliances__key": assessment.relied_on.key,
        "calculation__reliances__day__gte": assessment.since or date.min,
    }
    # One that waits to be signed is affected too.
    return Certificate.objects.filter(withdrawal=None, replaced_by=None, **relied)


def assess(assessment_id: int) -> None:
    work.perform(Assessment, assessment_id, _list_impacts, _note)


def _list_impacts(assessment: Assessment) -> int:
    """In batches, so that memory stays flat. Run twice, it adds nothing twice."""
    last = 0
    relying = _relying(assessment).select_related("calculation").prefetch_related("calculation__results").order_by("pk")
    while batch := list(relying.filter(pk__gt=last)[:_BATCH]):
        Impact.objects.bulk_create(filter(None, (impact_on(assessment, one) for one in batch)), ignore_conflicts=True)
        work.still_working(assessment)
        last = batch[-1].pk
    return assessment.impacts.count()


def _note(assessment: Assessment, count: int) -> None:
    SYSTEM.record(gettext_noop("Assessed"), assessment, after={gettext_noop("certificates"): count})


@transaction.atomic
def decide(user: User, impact: Impact, decision: str, note: str) -> Impact:
    """The note is what the customer reads, for any decision but the first."""
    actor, impact = Actor.permitted(user, Can.MANAGE_QUALITY), locked(impact)
    if impact.decision:
        raise Refusal(_("This has already been decided."))
    impact.decision, impact.note, impact.decided_by = Impact.Decision(decision).value, stated(note), user
    certificate = impact.certificate.job.certificates.all()[0]  # it may have been amended since
    if decision == Impact.Decision.NOTIFY and not notices.tell_in_own_words(certificate, impact.key, impact.note):
        raise Refusal(
            _("No e-mail can go to this customer. Tell them another way, and record that with “No action is needed”.")
        )
    if decision == Impact.Decision.WITHDRAW:
        withdraw_certificate(user, certificate, impact.note)
    if decision == Impact.Decision.AMEND:
        if not certificate.job.amendment_reason:
            start_amendment(user, certificate, impact.note)
        if impact.assessment.since:  # corrected figures are already in the records
            _revise(actor, impact)
    return save_record(actor, impact, impact.note, action=gettext_noop("Decided"))


def _revise(actor: Actor, impact: Impact) -> None:
    assessment, certificate = impact.assessment, impact.certificate
    knowledge = Knowledge.on(assessment, date.fromisoformat(certificate.content["run"]["started_on"]))
    names = {"job": certificate.job, "standard": assessment.relied_on.standard, "quantity": assessment.quantity}
    revision = Revision.objects.filter(**names).first() or Revision(**names)
    revision.shifts, revision.least_drift = (
        [[text(level), text(shift)] for level, shift in knowledge.shifts],
        text(knowledge.least_drift),
    )
    template = gettext_noop(
        "The corrections of %(code)s in %(unit)s allow for the change found in it on %(day)s, interpolated to the "
        "date of this calibration."
    )
    revision.sentence = asdict(
        Sentence.of(template, code=revision.standard.code, unit=assessment.measures.unit, day=assessment.until)
    )
    save_record(actor, revision, impact.note, action=gettext_noop("Standard's corrections revised"))
