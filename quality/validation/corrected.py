"""Recomputes the certificates of an earlier version under the rules that have been corrected since.

Recomputing a stored worksheet is not enough: some of those rules are in the step from the records to the worksheet.
"""

from collections.abc import Callable, Iterator
from copy import deepcopy

from django.utils.translation import gettext as _

from calibration.models import ReadingRole, Result
from calibration.traceability import ids_in
from calibration.versions import VERSION
from certificates.models import Certificate
from instruments.drift import SCALED_CHANGE, TOO_CLOSE
from instruments.models import Characterization, StandardCertificate
from instruments.worksheets import Data, StandardInUse, as_json, chamber_part
from lab.templatetags.lab import estimate, figure, unit
from lab.wording import say_finding
from metrology import loading
from metrology.conformity import OUTCOMES
from metrology.evaluation import evaluate
from metrology.procedures import PROCEDURES
from quality.impact.amendments import revision_due, standard_as_used
from quality.impact.comparison import compared_rows, findings_not_printed, impact_of
from quality.impact.recalculation import Change, revised_worksheet
from quality.models import Impact
from quality.models.impact import Dependency


class Unsupported(Exception):
    """Under the corrected rules, the standard's records give no result for that day."""


def impacts(still_working: Callable[[], None] = lambda: None) -> Iterator[Impact]:
    """An unsaved impact for each certificate in force that would now read differently."""
    older = Result.objects.exclude(software_version=VERSION).values("calculation")
    certificates = Certificate.objects.filter(withdrawal=None, replaced_by=None, calculation__in=older)
    documents = StandardCertificate.objects.prefetch_related(
        "standard__channels", "standard__certificates__tables"
    ).in_bulk()
    reports = Characterization.objects.in_bulk()
    for count, certificate in enumerate(certificates.select_related("calculation").order_by("pk").iterator(100), 1):
        rows: list[Data] = []
        findings: list[Data] = []
        for result in certificate.calculation.results.all():
            try:
                sheet = _worksheet(certificate, result, documents, reports)
                courses = [evaluate(loading.from_data(sheet))] * 2
            except (Unsupported, loading.WorksheetError):
                courses = []
            rows += compared_rows(result, courses, only_air=False)
            if courses:
                findings += findings_not_printed(result, courses[0])
        impact = impact_of(certificate, [{"way": Dependency.RULES.value}], rows, findings)
        if impact.changes_figures or findings:
            yield impact
        if count % 100 == 0:
            still_working()


def describe(impact: Impact) -> str:
    """The certificate's number, with both figures at each point that differs."""
    parts = []
    for row in impact.rows:
        if row["new"] != row["old"]:
            place = f"{estimate(row['nominal'])} {unit(row['quantity'])}"
            shown = {
                "old": _figures(row["old"]),
                "new": _figures(row["new"]) if row["new"] else _("Cannot be recomputed"),
            }
            parts.append(_("%(what)s: was “%(old)s”, and is now “%(new)s”.") % {"what": place, **shown})
    parts += [f"{_('A new finding')}: {say_finding(finding)}" for finding in impact.new_findings]
    return f"{impact.certificate}: {' '.join(parts)}"


def _figures(stated: Data) -> str:
    parts = [f"{figure(stated['correction'])} ± {figure(stated['expanded_uncertainty'])}"]
    if "coverage_factor" in stated:
        parts.append(f"k = {figure(stated['coverage_factor'])}")
    if "air_temperature" in stated:
        parts.append(f"{figure(stated['air_temperature'])} °C")
    if stated["outcome"]:
        parts.append(_(OUTCOMES[stated["outcome"]]))
    if stated["in_scope"] is False:
        parts.append(_("Not accredited"))
    return "; ".join(parts)


def _worksheet(
    certificate: Certificate,
    result: Result,
    documents: dict[int, StandardCertificate],
    reports: dict[int, Characterization],
) -> Data:
    """The stored worksheet, changed only where a rule has been corrected.

    Records that were edited since have assessments of their own.
    """
    sheet = deepcopy(result.worksheet)
    changes = []
    for channel, usage in certificate.calculation.sensors[sheet["quantity"]].items():
        document = documents[usage["certificate"]]
        used = standard_as_used(document, usage["quantity"], certificate)
        if used.table is None or used.channel is None or used.table.certificate_id != document.pk:
            continue
        if used.table.reversed_rows or (used.drift is None and channel != ReadingRole.AIR_TEMPERATURE):
            raise Unsupported
        if "generator" in sheet:
            # Its readings are stored as corrected, so they are corrected anew, and gain the interpolation term.
            if certificate.content["revisions"] and (due := revision_due(certificate.job_id, used)):
                used = due.applied_to(used)
            changes.append(Change(Dependency.RULES, document, channel, [used]))
        elif channel == ReadingRole.AIR_TEMPERATURE:
            _apply_corrected_rules(sheet["air_thermometer"], used)
        else:
            position = 1 if channel == ReadingRole.STANDARD_2 else 0
            _apply_corrected_rules(sheet["standards"][position], used)
    if PROCEDURES[sheet["procedure"]].takes_chamber_ranges:
        for report in (reports[pk] for pk in _characterization_ids(certificate)):
            if report.ranges and report.quantity == sheet["quantity"]:
                sheet["chamber"] = as_json(chamber_part(report, as_ranges=True))
    return revised_worksheet(sheet, changes, 0)


def _characterization_ids(certificate: Certificate) -> list[int]:
    """The characterizations of its own chamber, and not those behind a working standard's certificate."""
    own = []
    for node in certificate.calculation.chain:
        own += [{**report, "children": []} for report in node["children"]]
    return ids_in(own, Characterization)


def _apply_corrected_rules(sensor: Data, used: StandardInUse) -> None:
    assert used.table
    if used.table.usable_degree != used.table.degree:
        sensor["certificate"].pop("degree", None)
    if "drift" in sensor and used.drift and used.drift.basis.template in (SCALED_CHANGE, TOO_CLOSE):
        sensor["drift"] = max(sensor["drift"], as_json(used.drift.value))
