import gc
from copy import copy
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q, prefetch_related_objects
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.models import Channel, Job, JobState
from calibration.traceability import ids_in
from certificates.actions import notices
from certificates.actions.amend import revise, start_amendment, withdraw_certificate
from certificates.hindsight import Hindsight
from certificates.impact import impact_on
from certificates.models import Assessment, Certificate, Impact
from certificates.models.quality import Way, difference_with
from certificates.revisions import allowed_for, shift_holds
from instruments.doubts import Doubt, after_failed_check
from instruments.models import IntermediateCheck, StandardCertificate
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
def follow_doubt(doubt: Doubt, **signal: Any) -> None:
    _raise_assessment(doubt)
    if doubt.until is None:
        _follow_voiding(doubt)
        _assess_checks_again(doubt)


def _follow_voiding(doubt: Doubt) -> None:
    """An amendment may have allowed for the drift that a void certificate seemed to show."""
    if doubt.cause == doubt.relied_on and doubt.relied_on.is_void:
        acted_on = _acted_on(doubt.quantity).filter(cause=doubt.cause.key)
        for relied_on in dict.fromkeys(one.relied_on for one in acted_on):
            _raise_assessment(replace(doubt, relied_on=relied_on, since=relied_on.measured_on))


def _assess_checks_again(doubt: Doubt) -> None:
    """A failed check's difference rests on the certificates of both standards, and moves with them."""
    standard = doubt.relied_on.standard
    checks = IntermediateCheck.objects.filter(Q(standard=standard) | Q(against=standard), quantity=doubt.quantity)
    for check in checks.filter(Q(en__gt=1) | Q(en__lt=-1), voiding=None):
        if (latest := check.assessments_raised.first()) and latest.is_outdated:
            table = latest.table or check.standard.table_on(check.quantity, check.checked_on)
            if table is None or table.certificate.measured_on < latest.relied_on.measured_on:
                continue  # until the void certificate's replacement is entered
            if (difference := difference_with(check, table)) is not None:
                judged = copy(check)
                judged.difference = difference
                after_failed_check(judged, table)


def _acted_on(quantity: str) -> Any:
    return Assessment.objects.filter(quantity=quantity, until__isnull=False, impacts__decision=Impact.Decision.AMEND)


def _raise_assessment(doubt: Doubt) -> None:
    facts: dict[str, Any] = {
        "relied_on": doubt.relied_on,
        "quantity": doubt.quantity,
        "cause": doubt.cause.key,
        "since": doubt.since,
        "until": doubt.until,
        "shifts": [[text(level), text(shift)] for level, shift in doubt.shifts],
    }
    assessment, sentence = Assessment(**facts), doubt.sentence
    # A failure that is assessed again waits for the amendments that will take the new certificate.
    is_again = isinstance(doubt.cause, IntermediateCheck) and doubt.cause.assessments_raised.exists()
    if not (is_again or _relying(assessment).exists() or (doubt.until and _may_be_issued(assessment))):
        return
    if doubt.drifts:
        found, on_record = doubt.drifts
        assumed = min(_drifts_assumed(assessment), default=on_record)
        # However small, it tells whether the shift in an amendment was right.
        is_amended = _acted_on(doubt.quantity).filter(relied_on=doubt.relied_on).exists()
        if (found <= assumed and not is_amended) or _is_known(facts):
            return
        sentence = Sentence.of(sentence.template, **sentence.values, assumed=to_places(assumed, 4).normalize())
    assessment.sentence = asdict(sentence)
    assessment.save()
    SYSTEM.record(gettext_noop("Assessment raised"), assessment, after={"shifts": assessment.shifts})
    work.queue(assessment)


def _is_known(facts: dict[str, Any]) -> bool:
    """Figures that were changed and then changed back are assessed again."""
    latest = Assessment.objects.filter(**{name: facts[name] for name in ("relied_on", "quantity", "cause")})
    return latest.filter(pk__in=latest.exclude(until=None).values("pk")[:1], **facts).exists()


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
    relied_on = ids_in(certificate.calculation.chain, StandardCertificate)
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
        impact.amends = certificate
    save_record(actor, impact, impact.note, action=gettext_noop("Decided"))
    if impact.amends:
        revise(actor, certificate.job, impact.note)
    return impact


def amendment_obstacle(impact: Impact) -> str:
    """Why an amendment would not print what the impact's page gives."""
    assessment = impact.assessment
    is_shifted = assessment.until and impact.took_its_corrections
    if assessment.is_outdated or (is_shifted and not shift_holds(impact)):
        return _("The figures behind this assessment have changed since, so no amendment can rest on it.")
    other = allowed_for(impact.certificate.job_id).get((assessment.relied_on.standard_id, assessment.quantity))
    if is_shifted and other and (other.assessment.until, other.assessment_id) > (assessment.until, assessment.pk):
        return _("An amendment already allows for a later finding on this standard, which includes this one.")
    between = [one for one in impact.ways if one["way"] in (Way.WORKING_STANDARD, Way.CHARACTERIZATION)]
    if unmended := [one["name"] for one in between if not by_key(one["key"]).is_void]:  # type: ignore[attr-defined]
        message = _("It rests on %(name)s, which still has the old figures. Amend or replace that first.")
        return message % {"name": ", ".join(unmended)}
    return ""
