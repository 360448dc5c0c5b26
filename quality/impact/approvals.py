"""Guards the impact flow at approval: refuses a certificate that an assessment would at once show to be wrong.

A job takes what is known of its own standards as it is computed. This module covers the two things that it cannot take
by itself: a shift that still awaits a decision (step 5) before an amendment (step 6), and a change behind a working
standard or a chamber, which it finds by recalculation and comparison (steps 3 and 4).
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
    """Refuses a certificate whose figures an unsettled assessment would change.

    Call it in the transaction that numbers the certificate, which a refusal undoes.
    """
    chain = certificate.calculation.chain
    if certificate.replaces_id:
        _require_decisions(certificate)
    # The standards' certificates behind a working standard's certificate, or behind a chamber's study.
    behind = ids_in([node for node in flattened(chain) if node["depth"] == 2], StandardCertificate)
    if not behind:
        return
    for assessment in Assessment.objects.filter(relied_on__in=behind):
        impact = None if assessment.is_outdated else impact_on(Recalculation(assessment), certificate)
        if impact and impact.changes_figures:
            for way in impact.ways:
                _require_settled(way, impact)


def _require_decisions(amendment: Certificate) -> None:
    """An amendment takes a standard's shift only by the quality manager's decision, so that must come first."""
    relied_on = ids_in(amendment.calculation.chain, StandardCertificate)
    if Assessment.objects.filter(relied_on__in=relied_on).exclude(progress=Progress.DONE).exists():
        raise Refusal(_("The effect of new records about one of its standards is still being assessed."))
    allowed = allowed_for(amendment.job_id)
    undecided = Impact.objects.filter(certificate__job=amendment.job_id, decision="", assessment__until__isnull=False)
    for pending in undecided:
        if not pending.took_its_corrections:
            continue
        assessment = pending.assessment
        decided = allowed.get((assessment.doubted.standard_id, assessment.quantity))
        is_included = decided and (decided.assessment.until, decided.assessment_id) > (assessment.until, assessment.pk)
        if is_included or assessment.is_outdated:
            continue
        if (impact := impact_on(Recalculation(assessment), amendment)) and impact.changes_figures:
            message = _("The quality manager must first decide on this assessment: %(assessment)s")
            raise Refusal(message % {"assessment": assessment})


def _require_settled(way: Data, impact: Impact) -> None:
    """Refuses where the impact comes through a characterization, or a working standard that is still in doubt."""
    placeholders = {"name": way["name"], "assessment": impact.assessment}
    if way["way"] == Dependency.CHARACTERIZATION:
        message = _(
            "The result rests on %(name)s, which has changed with one of its sensors. %(assessment)s Replace the "
            "characterization first. Its level, stability and uniformity are now: %(figures)s."
        )
        rows = (" / ".join(map(figure, row.values())) for row in way.get("points", ()))
        raise Refusal(message % {**placeholders, "figures": "; ".join(rows) or "—"})
    if way["way"] == Dependency.WORKING_STANDARD and (impact.flips or not _is_accepted(way, impact.assessment)):
        message = _(
            "The result rests on %(name)s, which was calibrated against a standard that is now in doubt. "
            "%(assessment)s The quality manager must first decide on that certificate, and amend it if a statement "
            "of conformity depends on it."
        )
        raise Refusal(message % placeholders)


def _is_accepted(way: Data, assessment: Assessment) -> bool:
    """Whether the quality manager has let the working standard's certificate stand."""
    document = by_key(way["key"])
    assert isinstance(document, StandardCertificate)
    decisions = (Impact.Decision.NONE, Impact.Decision.NOTIFY, Impact.Decision.TOLD)
    return assessment.impacts.filter(certificate=document.issued_here, decision__in=decisions).exists()
