"""Refuses an approval that an assessment would at once call wrong.

A job takes what is known of its own standards as it is computed. This covers what it cannot take by itself.
"""

from django.utils.translation import gettext as _

from calibration.traceability import flattened, ids_in
from certificates.models import Certificate
from instruments.models import StandardCertificate
from instruments.worksheets import Data
from lab.errors import Refusal
from lab.models.base import by_key
from lab.models.work import Progress
from lab.templatetags.lab import figure
from quality.impact.amendments import allowed_for
from quality.impact.comparison import impact_on
from quality.impact.recalculation import Recalculation
from quality.models import Assessment, Impact
from quality.models.impact import Dependency


def require_no_open_impact(certificate: Certificate) -> None:
    """Call it in the transaction that numbers the certificate, which a refusal undoes."""
    chain = certificate.calculation.chain
    if certificate.replaces_id:
        _require_decisions(certificate)
    # Those behind a working standard's certificate, or behind a chamber's study.
    behind = ids_in([node for node in flattened(chain) if node["depth"] == 2], StandardCertificate)
    for assessment in Assessment.objects.filter(relied_on__in=behind) if behind else ():
        impact = None if assessment.is_outdated else impact_on(Recalculation(assessment), certificate)
        if impact and impact.changes_figures:
            for way in impact.ways:
                _require_sound(way, impact)


def _require_decisions(amendment: Certificate) -> None:
    """An amendment takes a standard's shift only by the quality manager's decision, so that must come first."""
    relied_on = ids_in(amendment.calculation.chain, StandardCertificate)
    if Assessment.objects.filter(relied_on__in=relied_on).exclude(progress=Progress.DONE).exists():
        raise Refusal(_("The effect of new records about one of its standards is still being assessed."))
    allowed = allowed_for(amendment.job_id)
    undecided = Impact.objects.filter(certificate__job=amendment.job_id, decision="", assessment__until__isnull=False)
    for assessment in (impact.assessment for impact in undecided if impact.took_its_corrections):
        decided = allowed.get((assessment.doubted.standard_id, assessment.quantity))
        is_included = decided and (decided.assessment.until, decided.assessment_id) > (assessment.until, assessment.pk)
        if is_included or assessment.is_outdated:
            continue
        if (impact := impact_on(Recalculation(assessment), amendment)) and impact.changes_figures:
            message = _("The quality manager must first decide on this assessment: %(assessment)s")
            raise Refusal(message % {"assessment": assessment})


def _require_sound(way: Data, impact: Impact) -> None:
    named = {"name": way["name"], "assessment": impact.assessment}
    if way["way"] == Dependency.CHARACTERIZATION:
        message = _(
            "The result rests on %(name)s, which has changed with one of its sensors. %(assessment)s Replace the "
            "characterization first. Its level, stability and uniformity are now: %(figures)s."
        )
        rows = (" / ".join(map(figure, row.values())) for row in way.get("points", ()))
        raise Refusal(message % {**named, "figures": "; ".join(rows) or "—"})
    if way["way"] == Dependency.WORKING_STANDARD and (impact.flips or not _is_accepted(way, impact.assessment)):
        message = _(
            "The result rests on %(name)s, which was calibrated against a standard that is now in doubt. "
            "%(assessment)s The quality manager must first decide on that certificate, and amend it if a statement "
            "of conformity depends on it."
        )
        raise Refusal(message % named)


def _is_accepted(way: Data, assessment: Assessment) -> bool:
    """Whether the quality manager has let the working standard's certificate stand."""
    document = by_key(way["key"])
    assert isinstance(document, StandardCertificate)
    decisions = (Impact.Decision.NONE, Impact.Decision.NOTIFY, Impact.Decision.TOLD)
    return assessment.impacts.filter(certificate=document.issued_here, decision__in=decisions).exists()
