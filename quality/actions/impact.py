"""Steps 2 and 5 of the impact flow: the assessment and the decision. `quality.impact` describes the whole flow.

`follow_trigger` stores a trigger (step 1) as an `Assessment`, if it matters. A worker then runs `assess`, which has
each certificate recalculated and compared (steps 3 and 4) and stores its `Impact`. `decide` records what the quality
manager does about each, which may start an amendment (step 6).
"""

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

_BATCH_SIZE = 100


def follow_trigger(doubt: Trigger, **signal: Any) -> None:
    """Raises and queues the assessments that a trigger calls for, if any."""
    _raise_assessment(doubt)
    if doubt.until is None:
        _follow_voiding(doubt)


def _follow_voiding(trigger: Trigger) -> None:
    """Assesses again the work that was amended for a drift which a certificate, now void, seemed to show."""
    if trigger.cause == trigger.relied_on and trigger.relied_on.is_void:
        amended_for = _assessments_amended_for(trigger.quantity).filter(cause=trigger.cause.key)
        for relied_on in dict.fromkeys(assessment.doubted for assessment in amended_for):
            _raise_assessment(replace(trigger, relied_on=relied_on, since=relied_on.measured_on))


def _assessments_amended_for(quantity: str) -> Any:
    """The assessments of a shift that led to a decision to amend."""
    return Assessment.objects.filter(quantity=quantity, until__isnull=False, impacts__decision=Impact.Decision.AMEND)


def _raise_assessment(trigger: Trigger) -> None:
    """Stores and queues an assessment, unless the trigger affects no work or adds nothing to what is known."""
    facts: dict[str, Any] = {
        "relied_on": trigger.relied_on,
        "quantity": trigger.quantity,
        "air_temperature": trigger.air,
        "since": trigger.since,
        "until": trigger.until,
        "shifts": [[text(level), text(shift)] for level, shift in trigger.shifts],
        "checks": list(trigger.checks),
    }
    assessment = Assessment(cause=trigger.cause.key, **facts)
    sentence = trigger.sentence
    # A failed check is assessed again even if no certificate relies on the standard's new certificate yet:
    # the amendments that will take that certificate need the assessment.
    is_reassessment = (
        isinstance(trigger.cause, IntermediateCheck) and Assessment.objects.raised_by(trigger.cause).exists()
    )
    if not (
        is_reassessment
        or _relying_certificates(assessment).exists()
        or (trigger.until and _served_in_a_study(assessment))
    ):
        return
    if trigger.if_drift_grew and not _assumed_too_little(assessment):
        return
    if trigger.until and _is_already_assessed(assessment):
        return
    if trigger.drifts:
        found, on_record = trigger.drifts
        usages = _budget_usages(assessment)
        assumed = min((Decimal(usage["drift"]) for usage in usages), default=on_record)
        # Even a small drift is assessed where a certificate allows for a shift: it shows whether that was right.
        is_amended = _assessments_amended_for(trigger.quantity).filter(relied_on=trigger.relied_on).exists()
        if found <= assumed and not is_amended and not any(usage.get("is_revised") for usage in usages):
            return
        sentence = Sentence.of(sentence.template, **sentence.values, assumed=to_places(assumed, 4).normalize())
    assessment.sentence = asdict(sentence)
    assessment.save()
    SYSTEM.record(gettext_noop("Assessment raised"), assessment, after={"shifts": assessment.shifts})
    queue.queue(assessment)


def _is_already_assessed(assessment: Assessment) -> bool:
    """Whether the latest assessment of the same cause has the same figures.

    Only the latest counts, so figures that were changed and then changed back are assessed again.
    """
    same_table = {name: getattr(assessment, name) for name in ("relied_on", "quantity", "air_temperature")}
    # Two failures on one day are one finding, whichever of them is named.
    same_cause = {"until": assessment.until} if assessment.is_of_a_check else {"cause": assessment.cause}
    latest = Assessment.objects.filter(**same_table, **same_cause).exclude(until=None).first()
    names = ("cause", "since", "until", "shifts", "checks")
    return latest is not None and all(getattr(latest, name) == getattr(assessment, name) for name in names)


def _budget_usages(assessment: Assessment) -> list[dict[str, Any]]:
    """How each relying budget used the standard, as stored with it. The standard's record may have changed since."""
    stored = _relying_certificates(assessment).values_list("calculation__sensors", flat=True)
    usages = []
    for sensors in stored.iterator():
        usages += _usages_in(assessment, sensors)
    return usages


def _usages_in(assessment: Assessment, sensors: dict[str, Any]) -> list[dict[str, Any]]:
    """The entries of a calculation's `sensors` that took the certificate in doubt into a budget."""
    usages = []
    for by_channel in sensors.values():
        for channel, usage in by_channel.items():
            is_in_doubt = (usage["certificate"], usage["quantity"]) == (assessment.relied_on_id, assessment.quantity)
            if is_in_doubt and channel != ReadingRole.AIR_TEMPERATURE:
                usages.append(usage)
    return usages


def _assumed_too_little(assessment: Assessment) -> bool:
    """Whether the records now give more drift for some job's day than its budget had."""
    standard = Standard.objects.with_history().get(pk=assessment.doubted.standard_id)
    if (channel := standard.channel(assessment.quantity)) is None:
        return False
    stored = _relying_certificates(assessment).values_list("calculation__sensors", "calculation__reliances__day")
    least_assumed: dict[date, Decimal] = {}
    for sensors, day in stored.iterator():
        for usage in _usages_in(assessment, sensors):
            least_assumed[day] = min(Decimal(usage["drift"]), least_assumed.get(day, Decimal("Infinity")))
    for day, assumed in least_assumed.items():
        on_record = drift_on(channel, day)
        if on_record is None or on_record.value > assumed:
            return True
    return False


def _served_in_a_study(assessment: Assessment) -> bool:
    """Whether the standard served in a chamber's study in the period. Jobs still to be issued may rest on that."""
    period = (assessment.since, assessment.until)
    sensors = StudySensor.objects.filter(standard=assessment.doubted.standard_id, study__measured_on__range=period)
    return assessment.measures is Quantity.TEMPERATURE and sensors.exclude(study__approved_by=None).exists()


def _relying_certificates(assessment: Assessment) -> Any:
    relied = {
        "calculation__reliances__key": assessment.doubted.key,
        "calculation__reliances__day__gte": assessment.since or date.min,
    }
    # Not `in_force()`: a certificate that waits to be signed is affected too.
    return Certificate.objects.filter(withdrawal=None, replaced_by=None, **relied)


def assess(assessment_id: int) -> None:
    """Works out and stores the impact on each certificate that relied on the standard. A worker runs it."""
    queue.perform(Assessment, assessment_id, _store_impacts, _record_assessed)


def _store_impacts(assessment: Assessment) -> int:
    """Stores the impacts and returns their count.

    It works in batches, so that memory stays flat. Run twice, it adds nothing twice.
    """
    last_pk = 0
    recalculation = Recalculation(assessment)
    prefetch_related_objects([assessment.doubted.standard], "channels", "certificates__tables")
    relying = (
        _relying_certificates(assessment)
        .select_related("calculation")
        .prefetch_related("calculation__results")
        .order_by("pk")
    )
    while batch := list(relying.filter(pk__gt=last_pk)[:_BATCH_SIZE]):
        Impact.objects.bulk_create(
            filter(None, (impact_on(recalculation, certificate) for certificate in batch)), ignore_conflicts=True
        )
        queue.still_working(assessment)
        last_pk = batch[-1].pk
        # Prefetched records refer to each other, and would pile up until Python's next full collection.
        del batch
        gc.collect(1)
    return assessment.impacts.count()


def _record_assessed(assessment: Assessment, count: int) -> None:
    SYSTEM.record(gettext_noop("Assessed"), assessment, after={gettext_noop("certificates"): count})


def follow_issue(certificate: Certificate) -> None:
    """Adds a newly issued certificate to the existing assessments that affect it indirectly.

    A job is computed with what is known of its own standards. That leaves out a shift behind a working standard, a
    chamber's characterization or the room's monitor.
    """
    relied_on = ids_in(certificate.calculation.chain, StandardCertificate)
    day = certificate.measured_on
    raised = Assessment.objects.filter(relied_on__in=relied_on, since__lte=day, until__isnull=False)
    for assessment in raised.exclude(impacts__certificate__job=certificate.job_id):
        if day > timezone.localdate(assessment.raised_at, Laboratory.get().zone) or assessment.is_outdated:
            continue
        impact = impact_on(Recalculation(assessment), certificate)
        if impact and any(way["way"] not in (Dependency.DIRECT, Dependency.AIR) for way in impact.ways):
            Impact.objects.bulk_create([impact], ignore_conflicts=True)
            _record_assessed(assessment, assessment.impacts.count())


@transaction.atomic
def decide(user: User, impact: Impact, decision: str, note: str) -> Impact:
    """Records the quality manager's decision on an impact, and carries it out.

    The note is what the customer reads, in a notice, an amendment or a withdrawal.
    """
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    impact = locked(impact)
    if impact.decision:
        raise Refusal(_("This has already been decided."))
    impact.decision = Impact.Decision(decision).value
    impact.note = cleaned_reason(note)
    impact.decided_by = user
    impact.decided_on = Laboratory.get().today()
    certificate = impact.certificate.job.certificates.all()[0]  # the latest, since it may have been amended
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
    """Says why an amendment would not print the figures that the impact shows. Empty where it would."""
    assessment = impact.assessment
    if assessment.relied_on is None:
        return ""
    is_shifted = assessment.until and impact.took_its_corrections
    if assessment.is_outdated or (is_shifted and not shift_holds(impact)):
        return _("The figures behind this assessment have changed since, so no amendment can rest on it.")
    other = allowed_for(impact.certificate.job_id).get((assessment.relied_on.standard_id, assessment.quantity))
    if is_shifted and other and (other.assessment.until, other.assessment_id) > (assessment.until, assessment.pk):
        return _("An amendment already allows for a later finding on this standard, which includes this one.")
    outdated_names = []
    for way in impact.ways:
        is_indirect = way["way"] in (Dependency.WORKING_STANDARD, Dependency.CHARACTERIZATION)
        if is_indirect and not by_key(way["key"]).is_void:  # type: ignore[attr-defined]
            outdated_names.append(way["name"])
    if outdated_names:
        message = _("It rests on %(name)s, which still has the old figures. Amend or replace that first.")
        return message % {"name": ", ".join(outdated_names)}
    return ""
