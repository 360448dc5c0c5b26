"""The shifts that a job's amendments allow for. They follow from the decisions on impact, and from nothing else."""

from dataclasses import asdict
from datetime import date
from decimal import Decimal

from calibration.models import Revision
from certificates.models import Assessment, Certificate, Impact
from metrology.rounding import text, to_places
from metrology.wording import Sentence, gettext_noop


def revision_on(assessment: Assessment, day: date, *, at_once: bool = False) -> Revision:
    """The shift on that day, had it grown evenly, or had it all come `at_once` before. Not saved, and of no job."""
    standard = assessment.relied_on.standard
    fraction = Decimal(1) if at_once else assessment.fraction_on(day)
    # When in the period the shift came is not known. This share of it covers any steady course that it took.
    unknown = max(fraction, 1 - fraction) if fraction < 1 else 0
    template = gettext_noop(
        "The corrections of %(code)s in %(unit)s allow for the change found in it on %(day)s, interpolated to the "
        "date of this calibration."
    )
    return Revision(
        standard=standard,
        quantity=assessment.quantity,
        shifts=[[text(level), text(to_places(shift * fraction, 6))] for level, shift in assessment.changes],
        least_drift=text(to_places(max(abs(shift) for _level, shift in assessment.changes) * unknown, 6)),
        sentence=asdict(Sentence.of(template, code=standard.code, unit=assessment.measures.unit, day=assessment.until)),
    )


def shift_holds(impact: Impact) -> bool:
    """A shift is counted from one certificate's figures. On any others it would be counted twice."""
    assessment = impact.assessment
    table = assessment.relied_on.standard.table_on(assessment.quantity, impact.certificate.measured_on)
    return bool(table and table.certificate_id == assessment.relied_on_id and not assessment.is_outdated)


def allowed_for(job_id: int) -> dict[tuple[int, str], Impact]:
    """By standard and quantity. A later finding includes the earlier ones, since each counts from the certificate."""
    decided = Impact.objects.filter(
        certificate__job=job_id, decision=Impact.Decision.AMEND, assessment__until__isnull=False
    ).select_related("assessment__relied_on__standard", "certificate")
    return {
        (one.assessment.relied_on.standard_id, one.assessment.quantity): one
        for one in decided.order_by("assessment__until", "assessment")
        if one.took_its_corrections and shift_holds(one)
    }


def revisions_due(job_id: int) -> dict[tuple[int, str], Revision]:
    """Not saved, and of no job."""
    return {key: revision_on(one.assessment, one.certificate.measured_on) for key, one in allowed_for(job_id).items()}


def prints_false_shift(certificate: Certificate) -> bool:
    """Whether a valid amendment allows for a change that the records no longer show."""
    if not (certificate.content["revisions"] and certificate.is_in_force) or certificate.job.amendment_reason:
        return False
    due = [one.sentence for one in revisions_due(certificate.job_id).values()]
    return not hasattr(certificate, "replaced_by") and any(one not in due for one in certificate.content["revisions"])
