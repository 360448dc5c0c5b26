"""What this app adds to the pages of the apps below it."""

from typing import Any

from certificates.models import Certificate
from instruments.models import Characterization
from lab.models.base import Record
from lab.ui.extensions import extend
from quality.impact.amendments import prints_false_shift
from quality.impact.characterizations import issued_with_old_figures
from quality.models import Assessment, Validation


def _assessments(cause: Record) -> dict[str, Any]:
    return {"assessments": Assessment.objects.raised_by(cause)}


def _validation(_subject: None) -> dict[str, Any]:
    return {"validation": Validation.current()}


def _affected_certificates(characterization: Characterization) -> dict[str, Any]:
    return {"affected": issued_with_old_figures(characterization)}


def _impacts(certificate: Certificate) -> dict[str, Any]:
    impacts = certificate.impacts.select_related("assessment").defer("rows")
    return {"impacts": impacts, "prints_false_shift": prints_false_shift(certificate)}


extend("standard_certificate.notices", "quality/extensions/assessment_notices.html", _assessments)
extend("failed_check.links", "quality/extensions/check_link.html", _assessments)
extend("sensor_replacement.links", "quality/extensions/replacement_links.html", _assessments)
extend("characterization.notices", "quality/extensions/characterization_notice.html", _affected_certificates)
extend("approval.notices", "quality/extensions/failed_validation.html", _validation)
extend("certificate.notices", "quality/extensions/certificate_notices.html", _impacts)
