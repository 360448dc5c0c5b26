"""What a certificate's results would have been, given what an assessment now knows of a standard.

Nobody knows when a shift came, so each figure has two courses: the likely one, and the one with all of the shift.
No courses at all means that the records support no figure any longer, and None that the figure is not affected.
"""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from calibration.chain_nodes import CHAMBER, MONITOR, Node
from calibration.equipment import Bench
from calibration.models import ReadingRole, Result
from calibration.references.generator import corrected
from calibration.traceability import flattened
from certificates.actions.in_house import air_of, standard_points
from certificates.models import Certificate
from instruments.models import CertificateTable, Characterization, SensorReplacement, StandardCertificate
from instruments.models.tables import figures
from instruments.studies import StudyReview
from instruments.worksheets import Data, StandardInUse, as_json
from lab.models.base import by_key
from metrology import loading
from metrology.air import by_air
from metrology.evaluation import evaluate
from metrology.procedures import PROCEDURES
from metrology.quantities import CALIBRATABLE, ROOM_AIR, Quantity
from metrology.rounding import exact
from quality.impact.amendments import revision_due, revision_on
from quality.models import Assessment
from quality.models.impact import Dependency

_CHAMBER = "chamber"


@dataclass(frozen=True)
class Change:
    """To one part of a worksheet: a channel's standard, or the chamber's figures."""

    way: Dependency
    through: StandardCertificate | Characterization
    part: str
    courses: Sequence[Any]


class Recalculation:
    """Many certificates share a working standard or a chamber, so each of those is recomputed once."""

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        cause = by_key(assessment.cause)
        self._generator = cause.generator if isinstance(cause, SensorReplacement) else None
        in_house = StandardCertificate.objects.exclude(issued_here=None)
        self._in_house = {
            one.pk: one
            for one in in_house.prefetch_related("standard__channels", "standard__certificates__tables")
            if self._rests_on_it(one.chain)
        }
        self._tables: dict[tuple[int, str], list[list[Data]] | None] = {}
        self._chambers: dict[tuple[str, bool], tuple[Characterization, list[list[Data]] | None]] = {}

    def changes_to(self, certificate: Certificate, result: Result) -> list[Change]:
        replaced = {change.part: change for change in self._of_replaced_sensors(certificate, result)}
        others = [change for change in self._of_sensors(certificate, result) if change.part not in replaced]
        return [*replaced.values(), *others, *self._of_chamber(certificate, result)]

    def recomputed(self, result: Result, changes: Sequence[Change]) -> list[Data]:
        if not all(change.courses for change in changes):
            return []
        try:
            return [
                evaluate(loading.from_data(revised_worksheet(result.worksheet, changes, course))) for course in (0, 1)
            ]
        except loading.WorksheetError:
            return []

    def affects_room(self, certificate: Certificate) -> bool:
        return any(
            self._standard(_id_in(document), quantity, certificate.measured_on) is not None
            for node in certificate.calculation.chain
            if node["kind"] == MONITOR
            for document in node["children"]
            for quantity in CALIBRATABLE
        )

    @cached_property
    def _table(self) -> CertificateTable | None:
        return self.assessment.table

    def _rests_on_it(self, chain: Sequence[Node]) -> bool:
        key = self.assessment.doubted.key
        return any(node["key"] == key for node in flattened(chain))

    def _of_replaced_sensors(self, certificate: Certificate, result: Result) -> Iterator[Change]:
        """Each place of the generator in which, as is now known, another sensor was on that day."""
        generator, day = self._generator, certificate.measured_on
        if generator is None or all(node["key"] != generator.key for node in certificate.calculation.chain):
            return
        took = certificate.calculation.sensors[result.data["quantity"]]
        for place, (quantity, sensor) in generator.sensors_on(day).items():
            if place in took and not sensor.certificates.filter(pk=took[place]["certificate"]).exists():
                used = _as_amended(StandardInUse.on(day, sensor, quantity), certificate.job_id)
                courses = [used] * 2 if _is_covered(used, day) and used.drift else []
                yield Change(Dependency.DIRECT, self.assessment.doubted, place, courses)

    def _of_sensors(self, certificate: Certificate, result: Result) -> Iterator[Change]:
        for channel, took in certificate.calculation.sensors[result.data["quantity"]].items():
            document, is_air = took["certificate"], channel == ReadingRole.AIR_TEMPERATURE
            quantity = Quantity(took["quantity"])
            air = certificate.calculation.air_temperature if quantity is Quantity.HUMIDITY else None
            courses = self._standard(document, quantity, certificate.measured_on, certificate.job_id, air)
            if courses is None:
                continue
            # A budget needs a drift. The air temperature has no budget.
            courses = [one for one in courses if is_air or one.drift]
            if document in self._in_house:
                yield Change(Dependency.WORKING_STANDARD, self._in_house[document], channel, courses)
            else:
                yield Change(Dependency.AIR if is_air else Dependency.DIRECT, self.assessment.doubted, channel, courses)

    def _of_chamber(self, certificate: Certificate, result: Result) -> Iterator[Change]:
        for chamber in (node for node in certificate.calculation.chain if node["kind"] == CHAMBER):
            for node in (one for one in chamber["children"] if self._rests_on_it([one])):
                key = (node["key"], PROCEDURES[result.data["procedure"]].takes_chamber_ranges)
                if key not in self._chambers:
                    record = by_key(node["key"])
                    assert isinstance(record, Characterization)
                    self._chambers[key] = record, self._studied_again(record, node["children"], as_ranges=key[1])
                record, courses = self._chambers[key]
                if courses is not None and record.quantity == result.data["quantity"]:
                    yield Change(Dependency.CHARACTERIZATION, record, _CHAMBER, courses)

    def _standard(
        self, document: int, quantity: Quantity, day: date, job: int | None = None, air: Decimal | None = None
    ) -> list[StandardInUse] | None:
        """The standard whose certificate that was, as an amendment would take it."""
        assessment = self.assessment
        if document in self._in_house:
            used = _as_amended(StandardInUse.on(day, self._in_house[document].standard, quantity, air=air), job)
            courses = self._working_standard(used)
        elif self._generator:
            return None  # the sensor itself is not in doubt
        elif (document, quantity) != (assessment.relied_on_id, assessment.measures) or day < (assessment.since or day):
            return None
        else:
            used = StandardInUse.on(day, assessment.doubted.standard, quantity, air=air)
            if assessment.until is None:
                courses = [_as_amended(used, job)] * 2
            elif used.table and used.table == self._table:
                found = [revision_on(assessment, day, at_once=whole) for whole in (False, True)]
                courses = [revision.applied_to(used) for revision in found if revision] or None
            else:
                return None  # another table covers that day and air, and has an assessment of its own
        return courses if courses is None or _is_covered(used, day) else []

    def _working_standard(self, used: StandardInUse) -> list[StandardInUse] | None:
        if used.table is None or (issued_here := used.table.certificate.issued_here) is None:
            return None  # as above
        if (key := (issued_here, used.quantity.value)) not in self._tables:
            self._tables[key] = None  # two working standards may each have served for the other
            self._tables[key] = self._issued_again(*key)
        if (tables := self._tables[key]) is None:
            return None
        kept = {
            name: getattr(used.table, name)
            for name in ("certificate", "quantity", "air_temperature", "degree", "interpolation_error")
        }
        courses = []
        for printed in tables:
            groups = by_air((air_of(row), row) for row in printed)
            distances = [abs((ROOM_AIR if air is None else air) - used.table.air) for air, _rows in groups]
            points = standard_points(groups[distances.index(min(distances))][1], used.table.certificate.k)
            courses.append(replace(used, table=CertificateTable(points=points, **kept)))
        return courses

    def _issued_again(self, certificate_id: int, quantity: str) -> list[list[Data]] | None:
        certificate = Certificate.objects.select_related("calculation").get(pk=certificate_id)
        [name] = [one["name"] for one in certificate.final_results if one["quantity"] == quantity]
        result = certificate.calculation.results.get(name=name)
        changes = [one for one in self.changes_to(certificate, result) if one.part != ReadingRole.AIR_TEMPERATURE]
        if not changes:
            return None
        return [[point["reported"] for point in new["points"]] for new in self.recomputed(result, changes)]

    def _studied_again(
        self, characterization: Characterization, sensors: Sequence[Node], *, as_ranges: bool
    ) -> list[list[Data]] | None:
        review = StudyReview(study := characterization.study)
        documents = {node["key"]: _id_in(document) for node in sensors for document in node["children"]}
        moved = {
            name: courses
            for name, used in review.calibrated.items()
            if (document := documents.get(used.standard.key))
            and (courses := self._standard(document, Quantity.TEMPERATURE, study.measured_on)) is not None
        }
        if not moved:
            return None
        if not all(moved.values()) or not all(
            _is_covered(one, study.measured_on) for one in review.calibrated.values()
        ):
            return []
        tables = []
        for course in (0, 1):
            review.calibrated |= {name: courses[course] for name, courses in moved.items()}
            try:
                levels = [evaluate(loading.from_data(review.worksheet(one))) for one in study.levels_measured.all()]
            except loading.WorksheetError:
                return []
            tables.append(figures([review.point_of(level[study.quantity], as_ranges=as_ranges) for level in levels]))
        return tables


def _id_in(node: Node) -> int:
    return int(node["key"].partition(":")[2])


def _is_covered(used: StandardInUse, day: date) -> bool:
    return bool(used.channel and used.table and used.table.certificate.valid_until >= day)


def _as_amended(used: StandardInUse, job: int | None) -> StandardInUse:
    earlier = revision_due(job, used) if job else None
    return earlier.applied_to(used) if earlier else used


def revised_worksheet(worksheet: Data, changes: Sequence[Change], course: int) -> Data:
    sheet = {**deepcopy(worksheet), "coverage": "effective"}  # as an amendment would have it
    for change in changes:
        now = change.courses[course]
        if change.part == _CHAMBER:
            sheet["chamber"]["points"] = now
        elif change.part == ReadingRole.AIR_TEMPERATURE:
            sheet["air_thermometer"] = now.as_sensor()
        elif "generator" in sheet:
            sheet["points"] = [_corrected_anew(point, change.part, now) for point in sheet["points"]]
        else:
            position = int(change.part == ReadingRole.STANDARD_2)
            uncorrected = sheet["standards"][position].get("uncorrected", False)
            sheet["standards"][position] = replace(now, uncorrected=uncorrected).as_standard()
    return dict(as_json(sheet))


def _corrected_anew(point: Data, channel: str, used: StandardInUse) -> Data:
    """A generator's channel is stored as corrected, so the old correction comes off first."""
    applied = sum(exact(one.get("correction_applied", 0)) for one in point["components"] if one["input"] == channel)
    readings = {**point["readings"], channel: [exact(reading) - applied for reading in point["readings"][channel]]}
    anew = corrected({**point, "readings": readings}, Bench(used.quantity, {channel: used}, None))
    return {**anew, "components": [one for one in point["components"] if one["input"] != channel] + anew["components"]}
