"""Released functions that the product no longer uses. `compatibility.moved` serves them at their old paths."""

from typing import Any

from django import template

from calibration.review import Review
from certificates.content import content_of
from instruments.imports.certificates import CertificatePlanner
from instruments.imports.customers import CustomerPlanner
from instruments.imports.instruments import InstrumentPlanner
from instruments.models import IntermediateCheck, SensorReplacement, StandardCertificate
from lab.models import Laboratory
from quality.impact.characterizations import issued_with_old_figures
from quality.models import Assessment, Validation

register = template.Library()
current_validation = Validation.current
with_old_figures = issued_with_old_figures


def amendment_changes(review: Review) -> list[str] | None:
    if review.result_obstacle:
        return None
    return list(content_of(review, None, Laboratory.get().today())["replaces"]["changes"])


def assessments_raised_by(cause: Any) -> Any:
    return Assessment.objects.raised_by(cause)


for _model in (IntermediateCheck, SensorReplacement, StandardCertificate):
    _model.assessments_raised = property(assessments_raised_by)  # type: ignore[union-attr]


take_certificates = CertificatePlanner.take
take_customers = CustomerPlanner.take
take_instruments = InstrumentPlanner.take
