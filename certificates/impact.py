"""Compares an issued certificate with what it would say now. Nothing stored changes."""

from collections.abc import Iterator, Sequence

from calibration.models import Channel, Result
from certificates.hindsight import Hindsight
from certificates.models import Certificate, Impact
from certificates.models.quality import Way
from instruments.worksheets import Data
from lab.models.base import Record


def impact_on(hindsight: Hindsight, certificate: Certificate) -> Impact | None:
    """None where nothing that it prints is affected."""
    ways: dict[tuple[Way, Record], None] = {}
    rows: list[Data] = []
    findings: list[Data] = []
    for result in certificate.calculation.results.all():
        if changes := hindsight.changes_to(certificate, result):
            ways |= dict.fromkeys((change.way, change.through) for change in changes)
            courses = hindsight.recomputed(result, changes)
            rows += _rows(result, courses, only_air=all(one.part == Channel.AIR_TEMPERATURE for one in changes))
            findings += _new_findings(result, courses[0]) if courses else []
    if hindsight.affects_room(certificate):
        ways[Way.ROOM, hindsight.assessment.relied_on] = None
    if not ways:
        return None
    known = [row for row in rows if row["new"]]
    flips = any(row["old"]["outcome"] != row["new"]["outcome"] for row in known)
    return Impact(
        assessment=hindsight.assessment,
        certificate=certificate,
        ways=[
            {"way": way.value, "key": one.key, "name": _name(one), "url": one.get_absolute_url()} for way, one in ways
        ],
        rows=rows,
        findings=findings,
        ratio=max((abs(row["shift"]) / float(row["old"]["expanded_uncertainty"]) for row in known), default=0),
        flips=flips,
        could_flip=flips or any(row["could_flip"] for row in rows),
    )


def _name(document: Record) -> str:
    equipment = getattr(document, "standard", None) or document.chamber  # type: ignore[attr-defined]
    return f"{equipment.code} · {document.number}"  # type: ignore[attr-defined]


def _rows(result: Result, courses: Sequence[Data], *, only_air: bool) -> Iterator[Data]:
    """A point that the records no longer support has no `new` figures."""
    for position, old in enumerate(result.data["points"]):
        row = {
            "quantity": result.data["quantity"],
            "after_adjustment": result.after_adjustment,
            "nominal": old["nominal"],
            "old": {**old["reported"], "outcome": _outcome(old)},
            "new": None,
            "could_flip": _outcome(old) is not None and not only_air,
        }
        if courses:
            likely, extreme = (course["points"][position] for course in courses)
            row |= {
                "new": {**likely["reported"], "outcome": _outcome(likely)},
                "shift": likely["correction"] - old["correction"],
                "largest_shift": extreme["correction"] - old["correction"],
                "could_flip": _outcome(extreme) != _outcome(old),
            }
        yield row


def _new_findings(result: Result, now: Data) -> list[Data]:
    """Such as an air temperature that turns out to lie outside the chamber's characterization."""

    def place(finding: Data) -> tuple[object, ...]:
        return finding["code"], finding["nominal"], finding["at_repeat"]

    printed = set(map(place, result.data["findings"]))
    return [
        {**one, "after_adjustment": result.after_adjustment} for one in now["findings"] if place(one) not in printed
    ]


def _outcome(point: Data) -> str | None:
    return point["conformity"]["outcome"] if point["conformity"] else None
