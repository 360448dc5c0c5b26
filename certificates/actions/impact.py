import gc
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import prefetch_related_objects
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.models import Channel, Job, JobState, Revision
from calibration.traceability import flattened
from certificates.actions import notices
from certificates.actions.amend import start_amendment, withdraw_certificate
from certificates.hindsight import Hindsight, revision_on
from certificates.impact import impact_on
from certificates.models import Assessment, Certificate, Impact
from certificates.models.quality import Way
from instruments.doubts import Doubt
from instruments.models import StandardCertificate
from instruments.signals import standard_in_doubt
from lab import work
from lab.actions.records import locked, save_record, stated
from lab.audit import SYSTEM, Actor
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.models.base import by_key
from lab.permissions import Can
from metrology.rounding import text, to_places
from metrology.wording import Sentence

_BATCH = 100


@receiver(standard_in_doubt)
def raise_assessment(doubt: Doubt, **signal: Any) -> None:
    facts: dict[str, Any] = {
        "relied_on": doubt.relied_on,
        "quantity": doubt.quantity,
        "cause": doubt.cause.key,
        "since": doubt.since,
        "until": doubt.until,
        "shifts": [[text(level), text(shift)] for level, shift in doubt.shifts],
    }
    assessment, sentence = Assessment(**facts), doubt.sentence
    if not _relying(assessment).exists() and not (doubt.until and _may_be_issued(assessment)):
        return
    if doubt.drifts:
        found, on_record = doubt.drifts
        assumed = min(_drifts_assumed(assessment), default=on_record)
        if found <= assumed or Assessment.objects.filter(**facts).exists():
            return
        sentence = Sentence.of(sentence.template, **sentence.values, assumed=to_places(assumed, 4).normalize())
    assessment.sentence = asdict(sentence)
    assessment.save()
    SYSTEM.record(gettext_noop("Assessment raised"), assessment, after={"shifts": assessment.shifts})
    work.queue(assessment)


def _drifts_assumed(assessment: Assessment) -> list[Decimal]:
    """As the budgets had them: the standard's record may have been edited since."""
    stored = _relying(assessment).values_list("calculation__sensors", flat=True)
    return [
        Decimal(used["drift"])
        for by_quantity in stored.iterator()
        for sensors in by_quantity.values()
        for channel, used in sensors.items()
        if (used["certificate"], used["quantity"]) == (assessment.relied_on_id, assessment.quantity)
        and channel != Channel.AIR_TEMPERATURE
    ]


def _may_be_issued(assessment: Assessment) -> bool:
    """Whether a job that was measured in the period is still open."""
    standard, is_open = assessment.relied_on.standard, (JobState.MEASURING, JobState.RETURNED, JobState.SUBMITTED)
    jobs = Job.objects.filter(state__in=is_open, run__started_on__range=(assessment.since, assessment.until))
    return any(
        standard == used
        for job in jobs.select_related("run")
        if job.run
        for quantity in job.measures
        for _quantity, used in job.run.sensors_for(quantity).values()
    )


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
    last, hindsight = 0, Hindsight(assessment)
    prefetch_related_objects([assessment.relied_on.standard], "channels", "certificates__tables")
    relying = _relying(assessment).select_related("calculation").prefetch_related("calculation__results").order_by("pk")
    while batch := list(relying.filter(pk__gt=last)[:_BATCH]):
        Impact.objects.bulk_create(filter(None, (impact_on(hindsight, one) for one in batch)), ignore_conflicts=True)
        work.still_working(assessment)
        last = batch[-1].pk
        # Prefetched records refer to each other, and would pile up until Python's next full collection.
        del batch
        gc.collect(1)
    return assessment.impacts.count()


def _note(assessment: Assessment, count: int) -> None:
    SYSTEM.record(gettext_noop("Assessed"), assessment, after={gettext_noop("certificates"): count})


def follow_issue(certificate: Certificate) -> None:
    """A job that was still open when a drift came to light joins that assessment as its certificate is issued."""
    chain = [node["key"].partition(":") for node in flattened(certificate.calculation.chain)]
    relied_on = [pk for label, _colon, pk in chain if label == StandardCertificate._meta.label_lower]
    day = certificate.measured_on
    raised = Assessment.objects.filter(relied_on__in=relied_on, since__lte=day, until__isnull=False)
    for assessment in raised.exclude(impacts__certificate__job=certificate.job_id):
        if day > timezone.localdate(assessment.raised_at, Laboratory.get().zone) or assessment.is_outdated:
            continue
        if impact := impact_on(Hindsight(assessment), certificate):
            Impact.objects.bulk_create([impact], ignore_conflicts=True)
            _note(assessment, assessment.impacts.count())


@transaction.atomic
def decide(user: User, impact: Impact, decision: str, note: str) -> Impact:
    """The note is what the customer reads, in a notice, an amendment or a withdrawal."""
    actor, impact = Actor.permitted(user, Can.MANAGE_QUALITY), locked(impact)
    if impact.decision:
        raise Refusal(_("This has already been decided."))
    impact.decision, impact.note, impact.decided_by = Impact.Decision(decision).value, stated(note), user
    impact.decided_on = Laboratory.get().today()
    certificate = impact.certificate.job.certificates.all()[0]  # it may have been amended since
    if decision == Impact.Decision.NOTIFY:
        if not notices.can_tell(certificate):
            raise Refusal(_("No e-mail can go to this customer. Tell them another way, and record that instead."))
        notices.tell_in_own_words(certificate, impact.key, impact.note)
    if decision == Impact.Decision.WITHDRAW:
        withdraw_certificate(user, certificate, impact.note)
    if decision == Impact.Decision.AMEND:
        if obstacle := amendment_obstacle(impact):
            raise Refusal(obstacle)
        if not certificate.job.amendment_reason:
            start_amendment(user, certificate, impact.note)
        if impact.assessment.until and impact.took_its_corrections:  # other new figures are in the records by now
            _revise(actor, impact)
    return save_record(actor, impact, impact.note, action=gettext_noop("Decided"))


def amendment_obstacle(impact: Impact) -> str:
    if impact.assessment.is_outdated:
        return _("The figures behind this assessment have changed since, so no amendment can rest on it.")
    between = [one for one in impact.ways if one["way"] in (Way.WORKING_STANDARD, Way.CHARACTERIZATION)]
    if unmended := [one["name"] for one in between if not by_key(one["key"]).is_void]:  # type: ignore[attr-defined]
        message = _("It rests on %(name)s, which still has the old figures. Amend or replace that first.")
        return message % {"name": ", ".join(unmended)}
    return ""


def _revise(actor: Actor, impact: Impact) -> None:
    revision = revision_on(impact.assessment, impact.certificate.measured_on)
    revision.job_id = impact.certificate.job_id
    names = {name: getattr(revision, name) for name in ("job", "standard", "quantity")}
    if earlier := Revision.objects.filter(**names).first():
        earlier.shifts, earlier.least_drift, earlier.sentence = revision.shifts, revision.least_drift, revision.sentence
    save_record(actor, earlier or revision, impact.note, action=gettext_noop("Standard's corrections revised"))
