"""Step 6 of the impact flow, the amendment: works out which shifts of its standards an amended job must allow for.

They follow from the job's first certificate and the decisions to amend (step 5). Each is returned as an unsaved
`Revision`, which `quality.actions.amendments` stores on the job. The recalculation (step 3) uses them too, so that an
assessment shows the figures that an amendment would print.
"""

from datetime import date

from calibration import standard_shifts
from calibration.models import Revision
from certificates.models import Certificate
from instruments.models import StandardCertificate
from instruments.worksheets import StandardInUse
from lab.models import Laboratory
from metrology.quantities import Quantity
from quality.models import Assessment, Impact


def revision_on(assessment: Assessment, day: date, *, at_once: bool = False) -> Revision | None:
    """The assessment's shift on that day, had it grown evenly, or had it all come `at_once` before that day.

    The revision is not saved, and has no job. None where a failed check does not bear on that day.
    """
    assert assessment.since and assessment.until
    if not assessment.is_of_a_check:
        standard = assessment.doubted.standard
        period = (assessment.since, assessment.until)
        return standard_shifts.after_certificate(
            standard, assessment.measures, assessment.changes, period, day, at_once=at_once
        )
    table, results = assessment.check_results
    return standard_shifts.after_checks(table, results, assessment.until, day, at_once=at_once) if table else None


def standard_as_used(document: StandardCertificate, quantity: str, certificate: Certificate) -> StandardInUse:
    """The standard that `document` is for, as its records now give it for a certificate's day and air temperature."""
    air = certificate.calculation.air_temperature if quantity == Quantity.HUMIDITY else None
    return StandardInUse.on(certificate.measured_on, document.standard, Quantity(quantity), air=air)


def shift_holds(impact: Impact) -> bool:
    """Whether the assessment is up to date, and the certificate's standard still takes the table that it is about.

    A shift is counted from one table's figures. Applied to any other table, it would be counted twice.
    """
    assessment = impact.assessment
    table = standard_as_used(assessment.doubted, assessment.quantity, impact.certificate).table
    return bool(table and table == assessment.table and not assessment.is_outdated)


def allowed_for(job_id: int) -> dict[tuple[int, str], Impact]:
    """The impacts whose shifts the job's amendments allow for, by standard and quantity.

    Only the latest of each is kept. It includes the earlier ones, since each shift counts from the standard's
    certificate.
    """
    decided = Impact.objects.filter(
        certificate__job=job_id, decision=Impact.Decision.AMEND, assessment__until__isnull=False
    ).select_related("assessment__relied_on__standard", "certificate")
    latest = {}
    for impact in decided.order_by("assessment__until", "assessment"):
        if impact.took_its_corrections and shift_holds(impact):
            latest[impact.assessment.doubted.standard_id, impact.assessment.quantity] = impact
    return latest


def revisions_due(job_id: int) -> dict[tuple[int, str], Revision]:
    """The revisions that an amendment of the job must have, by standard and quantity. They are not saved."""
    first = _first_certificate(job_id)
    if first is None:
        return {}
    due = {}
    for usage in first.calculation.sensors_used:
        document = StandardCertificate.objects.get(pk=usage["certificate"])
        used = standard_as_used(document, usage["quantity"], first)
        if revision := revision_due(job_id, used):
            due[used.standard.pk, usage["quantity"]] = revision
    return due


def revision_due(job_id: int, used: StandardInUse) -> Revision | None:
    """The revision, if any, that an amendment of the job must have for one of its standards.

    `used` is that standard as its records now give it for the job's day.
    """
    if impact := allowed_for(job_id).get((used.standard.pk, used.quantity.value)):
        return revision_on(impact.assessment, impact.certificate.measured_on)
    first = _first_certificate(job_id)
    if first is None or used.table is None:
        return None
    # With no decision, the amendment takes the shift on record in two cases only: the first certificate took a shift
    # too, or the standard now has another certificate for that day.
    same_document = [
        usage
        for usage in first.calculation.sensors_used
        if (usage["certificate"], usage["quantity"]) == (used.table.certificate_id, used.quantity)
    ]
    if same_document and not any(usage.get("is_revised") for usage in same_document):
        return None
    return standard_shifts.from_records(used, first.measured_on, Laboratory.get().today())


def _first_certificate(job_id: int) -> Certificate | None:
    return Certificate.objects.filter(job=job_id, replaces=None).select_related("calculation").first()


def prints_false_shift(certificate: Certificate) -> bool:
    """Whether a valid amendment allows for a change that the records no longer show."""
    if not (certificate.content["revisions"] and certificate.is_in_force) or certificate.job.amendment_reason:
        return False
    due = [revision.sentence for revision in revisions_due(certificate.job_id).values()]
    return not hasattr(certificate, "replaced_by") and any(
        sentence not in due for sentence in certificate.content["revisions"]
    )
