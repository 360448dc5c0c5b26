"""Compares an issued certificate with what it would say now. Nothing stored changes."""

from collections.abc import Iterator, Sequence

from calibration.models import ReadingRole, Result
from calibration.versions import new_findings
from certificates.models import Certificate
from instruments.models import Characterization
from instruments.worksheets import Data
from metrology.rounding import text
from quality.impact.recalculation import Change, Recalculation
from quality.models import Impact
from quality.models.impact import Dependency


def impact_on(hindsight: Recalculation, certificate: Certificate) -> Impact | None:
    """None where nothing that it prints is affected."""
    ways: list[Data] = []
    rows: list[Data] = []
    findings: list[Data] = []
    for result in certificate.calculation.results.all():
        if changes := hindsight.changes_to(certificate, result):
            ways += map(_way, changes)
            courses = hindsight.recomputed(result, changes)
            rows += compared_rows(
                result, courses, only_air=all(one.part == ReadingRole.AIR_TEMPERATURE for one in changes)
            )
            findings += findings_not_printed(result, courses[0]) if courses else []
    if hindsight.affects_room(certificate):
        ways.append(_way(Change(Dependency.ROOM, hindsight.assessment.doubted, "", ())))
    if not ways:
        return None
    impact = impact_of(certificate, ways, rows, findings)
    impact.assessment = hindsight.assessment
    # It was computed with this knowledge already.
    is_allowed_for = (
        hindsight.assessment.until
        and certificate.content["revisions"]
        and rows
        and not (impact.changes_figures or findings)
    )
    return None if is_allowed_for and all(abs(row["shift"]) < 1e-9 for row in rows) else impact


def impact_of(certificate: Certificate, ways: list[Data], rows: list[Data], findings: list[Data]) -> Impact:
    """Not saved, and of no assessment."""
    known = [row for row in rows if row["new"]]
    flips = any(row["old"]["outcome"] != row["new"]["outcome"] for row in known)
    return Impact(
        certificate=certificate,
        ways=[way for position, way in enumerate(ways) if way not in ways[:position]],
        rows=rows,
        findings=findings,
        ratio=max((abs(row["shift"]) / float(row["old"]["expanded_uncertainty"]) for row in known), default=0),
        flips=flips,
        could_flip=flips or any(row["could_flip"] for row in rows),
    )


def _way(change: Change) -> Data:
    document = change.through
    equipment = document.chamber if isinstance(document, Characterization) else document.standard
    way: Data = {"way": change.way.value, "key": document.key, "name": f"{equipment.code} · {document.number}"}
    if change.way == Dependency.CHARACTERIZATION and change.courses:  # for whoever enters the one that replaces it
        way["points"] = [{name: text(figure) for name, figure in row.items()} for row in change.courses[0]]
    return {**way, "url": document.get_absolute_url()}


def compared_rows(result: Result, courses: Sequence[Data], *, only_air: bool) -> Iterator[Data]:
    """A point that the records no longer support has no `new` figures."""
    for position, old in enumerate(result.data["points"]):
        row = {
            "quantity": result.data["quantity"],
            "after_adjustment": result.after_adjustment,
            "nominal": old["nominal"],
            "old": _stated(old),
            "new": None,
            "could_flip": _outcome(old) is not None and not only_air,
        }
        if courses:
            likely, extreme = (course["points"][position] for course in courses)
            row |= {
                "new": _stated(likely),
                "shift": likely["correction"] - old["correction"],
                "largest_shift": extreme["correction"] - old["correction"],
                "could_flip": _outcome(extreme) != _outcome(old),
            }
        yield row


def findings_not_printed(result: Result, now: Data) -> list[Data]:
    """Such as an air temperature that turns out to lie outside the chamber's characterization."""
    return [{**one, "after_adjustment": result.after_adjustment} for one in new_findings(result.data, now)]


def _stated(point: Data) -> Data:
    return {**point["reported"], "outcome": _outcome(point), "in_scope": point["in_scope"]}


def _outcome(point: Data) -> str | None:
    return point["conformity"]["outcome"] if point["conformity"] else None
