import gc
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import prefetch_related_objects
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.models import ReadingRole
from calibration.traceability import ids_in
from certificates.actions import notices
from certificates.actions.amend import start_amendment, withdraw_certificate
from certificates.models import Certificate
from instruments.drift import drift_on
from instruments.models import IntermediateCheck, Standard, StandardCertificate, StudySensor
from lab.actions.records import cleaned_reason, locked, save_record
from lab.audit.recording import SYSTEM, Actor
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.models.base import by_key
from lab.operations import queue
from lab.permissions import Can
from metrology.quantities import Quantity
from metrology.rounding import text, to_places
from metrology.wording import Sentence
from quality.actions.amendments import revise
from quality.impact.amendments import allowed_for, shift_holds
from quality.impact.comparison import impact_on
from quality.impact.recalculation import Recalculation
from quality.impact.triggers import Trigger
from quality.models import Assessment, Impact
from quality.models.impact import Dependency

_BATCH = 100


def follow_trigger(doubt: Trigger, **signal: Any) -> None:
    _raise_assessment(doubt)
    if doubt.until is None:
        _follow_voiding(doubt)


def _follow_voiding(doubt: Trigger) -> None:
    """An amendment may have allowed for the drift that a void certificate seemed to show."""
    if doubt.cause == doubt.relied_on and doubt.relied_on.is_void:
        acted_on = _acted_on(doubt.quantity).filter(cause=doubt.cause.key)
        for relied_on in dict.fromkeys(one.doubted for one in acted_on):
            _raise_assessment(replace(doubt, relied_on=relied_on, since=relied_on.measured_on))


def _acted_on(quantity: str) -> Any:
    return Assessment.objects.filter(quantity=quantity, until__isnull=False, impacts__decision=Impact.Decision.AMEND)


def _raise_assessment(doubt: Trigger) -> None:
    facts: dict[str, Any] = {
        "relied_on": doubt.relied_on,
        "quantity": doubt.quantity,
        "air_temperature": doubt.air,
        "since": doubt.since,
        "until": doubt.until,
        "shifts": [[text(level), text(shift)] for level, shift in doubt.shifts],
        "checks": list(doubt.checks),
    }
    assessment, sentence = Assessment(cause=doubt.cause.key, **facts), doubt.sentence
    # A failure that is assessed again waits for the amendments that will take the new certificate.
    is_again = isinstance(doubt.cause, IntermediateCheck) and Assessment.objects.raised_by(doubt.cause).exists()
    if not (is_again or _relying(assessment).exists() or (doubt.until and _has_a_study(assessment))):
        return
    if doubt.if_drift_grew and not _assumed_too_little(assessment):
        return
    if doubt.until and _is_known(assessment):
        return
    if doubt.drifts:
        found, on_record = doubt.drifts
        budgets = _budgets(assessment)
        assumed = min((Decimal(took["drift"]) for took in budgets), default=on_record)
        # However small, it tells whether the shift that a certificate allows for was right.
        is_amended = _acted_on(doubt.quantity).filter(relied_on=doubt.relied_on).exists()
        if found <= assumed and not is_amended and not any(took.get("is_revised") for took in budgets):
            return
        sentence = Sentence.of(sentence.template, **sentence.values, assumed=to_places(assumed, 4).normalize())
    assessment.sentence = asdict(sentence)
    assessment.save()
    SYSTEM.record(gettext_noop("Assessment raised"), assessment, after={"shifts": assessment.shifts})
    queue.queue(assessment)


def _is_known(assessment: Assessment) -> bool:
    """Whether it is the latest of its cause. Figures that were changed and then changed back are assessed again."""
    same = {name: getattr(assessment, name) for name in ("relied_on", "quantity", "air_temperature")}
    # Two failures on one day are one finding, whichever of them is named.
    about = {"until": assessment.until} if assessment.is_of_a_check else {"cause": assessment.cause}
    latest = Assessment.objects.filter(**same, **about).exclude(until=None).first()
    names = ("cause", "since", "until", "shifts", "checks")
    return latest is not None and all(getattr(latest, name) == getattr(assessment, name) for name in names)


def _budgets(assessment: Assessment) -> list[dict[str, Any]]:
    """How each budget took the standard. Its record may have been edited since."""
    stored = _relying(assessment).values_list("calculation__sensors", flat=True)
    return [took for sensors in stored.iterator() for took in _uses_of(assessment, sensors)]


def _uses_of(assessment: Assessment, sensors: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        took
        for by_channel in sensors.values()
        for channel, took in by_channel.items()
        if (took["certificate"], took["quantity"]) == (assessment.relied_on_id, assessment.quantity)
        and channel != ReadingRole.AIR_TEMPERATURE
    ]


def _assumed_too_little(assessment: Assessment) -> bool:
    """Whether the records now give more drift for some job's day than its budget had."""
    standard = Standard.objects.with_history().get(pk=assessment.doubted.standard_id)
    if (channel := standard.channel(assessment.quantity)) is None:
        return False
    stored = _relying(assessment).values_list("calculation__sensors", "calculation__reliances__day")
    least: dict[date, Decimal] = {}
    for sensors, day in stored.iterator():
        for took in _uses_of(assessment, sensors):
            least[day] = min(Decimal(took["drift"]), least.get(day, Decimal("Infinity")))
    for day, assumed in least.items():
        now = drift_on(channel, day)
        if now is None or now.value > assumed:
            return True
    return False


def _has_a_study(assessment: Assessment) -> bool:
    """Whether the standard served in a chamber's study in the period. Jobs still to be issued may rest on that."""
    period = (assessment.since, assessment.until)
    sensors = StudySensor.objects.filter(standard=assessment.doubted.standard_id, study__measured_on__range=period)
    return assessment.measures is Quantity.TEMPERATURE and sensors.exclude(study__approved_by=None).exists()


def _relying(assessment: Assessment) -> Any:
    relied = {
        "calculation__reliances__key": assessment.doubted.key,
        "calculation__reliances__day__gte": assessment.since or date.min,
    }
    # One that waits to be signed is affected too.
    return Certificate.objects.filter(withdrawal=None, replaced_by=None, **relied)


def assess(assessment_id: int) -> None:
    queue.perform(Assessment, assessment_id, _list_impacts, _note)


def _list_impacts(assessment: Assessment) -> int:
    """In batches, so that memory stays flat. Run twice, it adds nothing twice."""
    last, hindsight = 0, Recalculation(assessment)
    prefetch_related_objects([assessment.doubted.standard], "channels", "certificates__tables")
    relying = _relying(assessment).select_related("calculation").prefetch_related("calculation__results").order_by("pk")
    while batch := list(relying.filter(pk__gt=last)[:_BATCH]):
        Impact.objects.bulk_create(filter(None, (impact_on(hindsight, one) for one in batch)), ignore_conflicts=True)
        queue.still_working(assessment)
        last = batch[-1].pk
        # Prefetched records refer to each other, and would pile up until Python's next full collection.
        del batch
        gc.collect(1)
    return assessment.impacts.count()


def _note(assessment: Assessment, count: int) -> None:
    SYSTEM.record(gettext_noop("Assessed"), assessment, after={gettext_noop("certificates"): count})


def follow_issue(certificate: Certificate) -> None:
    """A job takes what is known of its own standards. One that a doubt reaches in another way joins its assessment."""
    relied_on = ids_in(certificate.calculation.chain, StandardCertificate)
    day = certificate.measured_on
    raised = Assessment.objects.filter(relied_on__in=relied_on, since__lte=day, until__isnull=False)
    for assessment in raised.exclude(impacts__certificate__job=certificate.job_id):
        if day > timezone.localdate(assessment.raised_at, Laboratory.get().zone) or assessment.is_outdated:
            continue
        impact = impact_on(Recalculation(assessment), certificate)
        if impact and any(way["way"] not in (Dependency.DIRECT, Dependency.AIR) for way in impact.ways):
            Impact.objects.bulk_create([impact], ignore_conflicts=True)
            _note(assessment, assessment.impacts.count())


@transaction.atomic
def decide(user: User, impact: Impact, decision: str, note: str) -> Impact:
    """The note is what the customer reads, in a notice, an amendment or a withdrawal."""
    actor, impact = Actor.permitted(user, Can.MANAGE_QUALITY), locked(impact)
    if impact.decision:
        raise Refusal(_("This has already been decided."))
    impact.decision, impact.note, impact.decided_by = Impact.Decision(decision).value, cleaned_reason(note), user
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
    if assessment.relied_on is None:
        return ""
    is_shifted = assessment.until and impact.took_its_corrections
    if assessment.is_outdated or (is_shifted and not shift_holds(impact)):
        return _("The figures behind this assessment have changed since, so no amendment can rest on it.")
    other = allowed_for(impact.certificate.job_id).get((assessment.relied_on.standard_id, assessment.quantity))
    if is_shifted and other and (other.assessment.until, other.assessment_id) > (assessment.until, assessment.pk):
        return _("An amendment already allows for a later finding on this standard, which includes this one.")
    between = [one for one in impact.ways if one["way"] in (Dependency.WORKING_STANDARD, Dependency.CHARACTERIZATION)]
    if unmended := [one["name"] for one in between if not by_key(one["key"]).is_void]:  # type: ignore[attr-defined]
        message = _("It rests on %(name)s, which still has the old figures. Amend or replace that first.")
        return message % {"name": ", ".join(unmended)}
    return ""
