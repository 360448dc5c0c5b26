"""Step 4 of the impact flow, the comparison: sets what a certificate printed beside what it would print now.

It takes the results of `recalculation` (step 3) and returns an unsaved `Impact`, on which the quality manager decides
(step 5). Nothing stored changes.
"""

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
    """The unsaved impact of an assessment on a certificate. None where nothing it prints is affected."""
    ways: list[Data] = []
    rows: list[Data] = []
    findings: list[Data] = []
    for result in certificate.calculation.results.all():
        if changes := hindsight.changes_to(certificate, result):
            ways += map(_way, changes)
            courses = hindsight.recomputed(result, changes)
            only_air = all(change.part == ReadingRole.AIR_TEMPERATURE for change in changes)
            rows += compared_rows(result, courses, only_air=only_air)
            if courses:
                findings += findings_not_printed(result, courses[0])
    if hindsight.affects_room(certificate):
        ways.append(_way(Change(Dependency.ROOM, hindsight.assessment.doubted, "", ())))
    if not ways:
        return None
    impact = impact_of(certificate, ways, rows, findings)
    impact.assessment = hindsight.assessment
    # A certificate that was computed with this shift already is not affected by it.
    is_allowed_for = (
        hindsight.assessment.until
        and certificate.content["revisions"]
        and rows
        and not (impact.changes_figures or findings)
    )
    return None if is_allowed_for and all(abs(row["shift"]) < 1e-9 for row in rows) else impact


def impact_of(certificate: Certificate, ways: list[Data], rows: list[Data], findings: list[Data]) -> Impact:
    """Sums up the compared rows as an `Impact`, which is not saved and has no assessment yet."""
    recomputed_rows = [row for row in rows if row["new"]]
    flips = any(row["old"]["outcome"] != row["new"]["outcome"] for row in recomputed_rows)
    return Impact(
        certificate=certificate,
        ways=[way for position, way in enumerate(ways) if way not in ways[:position]],
        rows=rows,
        findings=findings,
        ratio=max(
            (abs(row["shift"]) / float(row["old"]["expanded_uncertainty"]) for row in recomputed_rows), default=0
        ),
        flips=flips,
        could_flip=flips or any(row["could_flip"] for row in rows),
    )


def _way(change: Change) -> Data:
    """An entry of `Impact.ways`: the record through which the change reaches the certificate."""
    document = change.through
    equipment = document.chamber if isinstance(document, Characterization) else document.standard
    way: Data = {"way": change.way.value, "key": document.key, "name": f"{equipment.code} · {document.number}"}
    if change.way == Dependency.CHARACTERIZATION and change.courses:  # for whoever enters the one that replaces it
        way["points"] = []
        for row in change.courses[0]:
            way["points"].append({name: text(figure) for name, figure in row.items()})
    return {**way, "url": document.get_absolute_url()}


def compared_rows(result: Result, courses: Sequence[Data], *, only_air: bool) -> Iterator[Data]:
    """A row for each point of the result, with its `old` and `new` figures.

    `new` is None for a point that the records no longer support.
    """
    for position, old in enumerate(result.data["points"]):
        row = {
            "quantity": result.data["quantity"],
            "after_adjustment": result.after_adjustment,
            "nominal": old["nominal"],
            "old": _printed_figures(old),
            "new": None,
            "could_flip": _outcome(old) is not None and not only_air,
        }
        if courses:
            likely, extreme = (course["points"][position] for course in courses)
            row |= {
                "new": _printed_figures(likely),
                "shift": likely["correction"] - old["correction"],
                "largest_shift": extreme["correction"] - old["correction"],
                "could_flip": _outcome(extreme) != _outcome(old),
            }
        yield row


def findings_not_printed(result: Result, now: Data) -> list[Data]:
    """The findings that the recomputed result has, and the certificate does not print.

    An air temperature may turn out to lie outside the chamber's characterization, for example.
    """
    return [{**finding, "after_adjustment": result.after_adjustment} for finding in new_findings(result.data, now)]


def _printed_figures(point: Data) -> Data:
    return {**point["reported"], "outcome": _outcome(point), "in_scope": point["in_scope"]}


def _outcome(point: Data) -> str | None:
    return point["conformity"]["outcome"] if point["conformity"] else None
