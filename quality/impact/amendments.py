"""The shifts that amendments allow for. They follow from its first certificate and the decisions on impact."""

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
    """The shift on that day, had it grown evenly, or had it all come `at_once` before. Not saved, and of no job.

    None where a failed check does not bear on that day.
    """
    assert assessment.since and assessment.until
    if not assessment.is_of_a_check:
        standard, period = assessment.doubted.standard, (assessment.since, assessment.until)
        return standard_shifts.after_certificate(
            standard, assessment.measures, assessment.changes, period, day, at_once=at_once
        )
    table, results = assessment.check_results
    return standard_shifts.after_checks(table, results, assessment.until, day, at_once=at_once) if table else None


def standard_as_used(document: StandardCertificate, quantity: str, certificate: Certificate) -> StandardInUse:
    """The standard that a document is of, as its records now give it for a certificate's day and air."""
    air = certificate.calculation.air_temperature if quantity == Quantity.HUMIDITY else None
    return StandardInUse.on(certificate.measured_on, document.standard, Quantity(quantity), air=air)


def shift_holds(impact: Impact) -> bool:
    """A shift is counted from one table's figures. On any others it would be counted twice."""
    assessment = impact.assessment
    table = standard_as_used(assessment.doubted, assessment.quantity, impact.certificate).table
    return bool(table and table == assessment.table and not assessment.is_outdated)


def allowed_for(job_id: int) -> dict[tuple[int, str], Impact]:
    """By standard and quantity. A later finding includes the earlier ones, since each counts from the certificate."""
    decided = Impact.objects.filter(
        certificate__job=job_id, decision=Impact.Decision.AMEND, assessment__until__isnull=False
    ).select_related("assessment__relied_on__standard", "certificate")
    return {
        (one.assessment.doubted.standard_id, one.assessment.quantity): one
        for one in decided.order_by("assessment__until", "assessment")
        if one.took_its_corrections and shift_holds(one)
    }


def revisions_due(job_id: int) -> dict[tuple[int, str], Revision]:
    """Not saved, and of no job."""
    first = _first_certificate(job_id)
    due = {}
    for took in first.calculation.sensors_used if first else ():
        assert first
        used = standard_as_used(StandardCertificate.objects.get(pk=took["certificate"]), took["quantity"], first)
        if revision := revision_due(job_id, used):
            due[used.standard.pk, took["quantity"]] = revision
    return due


def revision_due(job_id: int, used: StandardInUse) -> Revision | None:
    """For one of a job's standards, as its records now give it for the job's day."""
    if impact := allowed_for(job_id).get((used.standard.pk, used.quantity.value)):
        return revision_on(impact.assessment, impact.certificate.measured_on)
    first = _first_certificate(job_id)
    if first is None or used.table is None:
        return None
    # With no decision, it takes all that is known where the first certificate did, or where the table is another now.
    same = [
        took
        for took in first.calculation.sensors_used
        if (took["certificate"], took["quantity"]) == (used.table.certificate_id, used.quantity)
    ]
    if same and not any(took.get("is_revised") for took in same):
        return None
    return standard_shifts.from_records(used, first.measured_on, Laboratory.get().today())


def _first_certificate(job_id: int) -> Certificate | None:
    return Certificate.objects.filter(job=job_id, replaces=None).select_related("calculation").first()


def prints_false_shift(certificate: Certificate) -> bool:
    """Whether a valid amendment allows for a change that the records no longer show."""
    if not (certificate.content["revisions"] and certificate.is_in_force) or certificate.job.amendment_reason:
        return False
    due = [one.sentence for one in revisions_due(certificate.job_id).values()]
    return not hasattr(certificate, "replaced_by") and any(one not in due for one in certificate.content["revisions"])
