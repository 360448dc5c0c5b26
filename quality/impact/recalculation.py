"""Step 3 of the impact flow, the recalculation: what a certificate's results would have been, given what is now known.

It takes an assessment (step 2) and a stored worksheet, and gives new results to `comparison` (step 4). It stores
nothing.

Nobody knows when a standard's shift came about, so each figure is computed for two *courses* of events: the likely one,
in which the shift grew evenly, and the extreme one, in which all of it came before the job. Where a function returns
courses:

- `[likely, extreme]` are the new figures;
- `[]` means that the records no longer support any figure;
- `None` means that the figure is not affected.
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
_LIKELY, _EXTREME = 0, 1


@dataclass(frozen=True)
class Change:
    """A change to one part of a worksheet: a channel's standard, or the chamber's figures."""

    way: Dependency
    through: StandardCertificate | Characterization
    # A channel's name, or `_CHAMBER`.
    part: str
    # What takes the place of that part, in each course.
    courses: Sequence[Any]


class Recalculation:
    """Recomputes the results of the certificates that one assessment affects.

    Many certificates share a working standard or a chamber, so each of those is recomputed once and cached.
    """

    def __init__(self, assessment: Assessment) -> None:
        self.assessment = assessment
        cause = by_key(assessment.cause)
        self._generator = cause.generator if isinstance(cause, SensorReplacement) else None
        in_house = StandardCertificate.objects.exclude(issued_here=None)
        # The working standards' certificates that were issued here and rest on the certificate in doubt.
        self._in_house = {
            document.pk: document
            for document in in_house.prefetch_related("standard__channels", "standard__certificates__tables")
            if self._includes_doubted(document.chain)
        }
        self._tables: dict[tuple[int, str], list[list[Data]] | None] = {}
        self._chambers: dict[tuple[str, bool], tuple[Characterization, list[list[Data]] | None]] = {}

    def changes_to(self, certificate: Certificate, result: Result) -> list[Change]:
        """The changes that the new knowledge makes to the worksheet of one result. Empty where it makes none."""
        replaced = {change.part: change for change in self._replaced_sensor_changes(certificate, result)}
        others = [change for change in self._sensor_changes(certificate, result) if change.part not in replaced]
        return [*replaced.values(), *others, *self._chamber_changes(certificate, result)]

    def recomputed(self, result: Result, changes: Sequence[Change]) -> list[Data]:
        """The result in each course, or an empty list where the records no longer support one."""
        if not all(change.courses for change in changes):
            return []
        try:
            return [
                evaluate(loading.from_data(revised_worksheet(result.worksheet, changes, course)))
                for course in (_LIKELY, _EXTREME)
            ]
        except loading.WorksheetError:
            return []

    def affects_room(self, certificate: Certificate) -> bool:
        """Whether the monitor on which the room's conditions were read is affected."""
        monitors = [node for node in certificate.calculation.chain if node["kind"] == MONITOR]
        for monitor in monitors:
            for document in monitor["children"]:
                for quantity in CALIBRATABLE:
                    if self._standard_courses(_id_in(document), quantity, certificate.measured_on) is not None:
                        return True
        return False

    @cached_property
    def _table(self) -> CertificateTable | None:
        return self.assessment.table

    def _includes_doubted(self, chain: Sequence[Node]) -> bool:
        key = self.assessment.doubted.key
        return any(node["key"] == key for node in flattened(chain))

    def _replaced_sensor_changes(self, certificate: Certificate, result: Result) -> Iterator[Change]:
        """A change for each place of the generator that, as is now known, held another sensor on that day."""
        generator, day = self._generator, certificate.measured_on
        if generator is None or all(node["key"] != generator.key for node in certificate.calculation.chain):
            return
        sensors_used = certificate.calculation.sensors[result.data["quantity"]]
        for place, (quantity, sensor) in generator.sensors_on(day).items():
            if place in sensors_used and not sensor.certificates.filter(pk=sensors_used[place]["certificate"]).exists():
                used = _as_amended(StandardInUse.on(day, sensor, quantity), certificate.job_id)
                courses = [used] * 2 if _is_covered(used, day) and used.drift else []
                yield Change(Dependency.DIRECT, self.assessment.doubted, place, courses)

    def _sensor_changes(self, certificate: Certificate, result: Result) -> Iterator[Change]:
        for channel, usage in certificate.calculation.sensors[result.data["quantity"]].items():
            document_id = usage["certificate"]
            is_air = channel == ReadingRole.AIR_TEMPERATURE
            quantity = Quantity(usage["quantity"])
            air = certificate.calculation.air_temperature if quantity is Quantity.HUMIDITY else None
            courses = self._standard_courses(document_id, quantity, certificate.measured_on, certificate.job_id, air)
            if courses is None:
                continue
            # A budget needs a drift. The air temperature has no budget.
            courses = [course for course in courses if is_air or course.drift]
            if document_id in self._in_house:
                yield Change(Dependency.WORKING_STANDARD, self._in_house[document_id], channel, courses)
            else:
                yield Change(Dependency.AIR if is_air else Dependency.DIRECT, self.assessment.doubted, channel, courses)

    def _chamber_changes(self, certificate: Certificate, result: Result) -> Iterator[Change]:
        chambers = [node for node in certificate.calculation.chain if node["kind"] == CHAMBER]
        for chamber in chambers:
            for node in chamber["children"]:
                if not self._includes_doubted([node]):
                    continue
                as_ranges = PROCEDURES[result.data["procedure"]].takes_chamber_ranges
                key = (node["key"], as_ranges)
                if key not in self._chambers:
                    record = by_key(node["key"])
                    assert isinstance(record, Characterization)
                    self._chambers[key] = record, self._recomputed_study(record, node["children"], as_ranges=as_ranges)
                record, courses = self._chambers[key]
                if courses is not None and record.quantity == result.data["quantity"]:
                    yield Change(Dependency.CHARACTERIZATION, record, _CHAMBER, courses)

    def _standard_courses(
        self, document_id: int, quantity: Quantity, day: date, job_id: int | None = None, air: Decimal | None = None
    ) -> list[StandardInUse] | None:
        """The standard that a certificate (`document_id`) is for, in each course, as an amendment would take it."""
        assessment = self.assessment
        if document_id in self._in_house:
            used = _as_amended(StandardInUse.on(day, self._in_house[document_id].standard, quantity, air=air), job_id)
            courses = self._working_standard_courses(used)
        elif self._generator:
            return None  # the sensor itself is not in doubt
        elif (document_id, quantity) != (assessment.relied_on_id, assessment.measures) or day < (
            assessment.since or day
        ):
            return None
        else:
            used = StandardInUse.on(day, assessment.doubted.standard, quantity, air=air)
            if assessment.until is None:
                courses = [_as_amended(used, job_id)] * 2
            elif used.table and used.table == self._table:
                revisions = [revision_on(assessment, day, at_once=at_once) for at_once in (False, True)]
                courses = [revision.applied_to(used) for revision in revisions if revision] or None
            else:
                return None  # another table covers that day and air, and has an assessment of its own
        return courses if courses is None or _is_covered(used, day) else []

    def _working_standard_courses(self, used: StandardInUse) -> list[StandardInUse] | None:
        """A working standard in each course, with its table taken from its own recomputed certificate."""
        if used.table is None or (issued_here := used.table.certificate.issued_here) is None:
            return None  # an outside certificate covers that day and air, or none does
        key = (issued_here, used.quantity.value)
        if key not in self._tables:
            self._tables[key] = None  # ends the recursion where two working standards each served for the other
            self._tables[key] = self._recomputed_rows(*key)
        if (tables := self._tables[key]) is None:
            return None
        unchanged_fields = {
            name: getattr(used.table, name)
            for name in ("certificate", "quantity", "air_temperature", "degree", "interpolation_error")
        }
        courses = []
        for printed_rows in tables:
            groups = by_air((air_of(row), row) for row in printed_rows)
            distances = [abs((ROOM_AIR if air is None else air) - used.table.air) for air, _rows in groups]
            _nearest_air, nearest_rows = groups[distances.index(min(distances))]
            points = standard_points(nearest_rows, used.table.certificate.k)
            courses.append(replace(used, table=CertificateTable(points=points, **unchanged_fields)))
        return courses

    def _recomputed_rows(self, certificate_id: int, quantity: str) -> list[list[Data]] | None:
        """The rows that a working standard's certificate, issued here, would print in each course."""
        certificate = Certificate.objects.select_related("calculation").get(pk=certificate_id)
        [name] = [table["name"] for table in certificate.final_results if table["quantity"] == quantity]
        result = certificate.calculation.results.get(name=name)
        changes = [
            change for change in self.changes_to(certificate, result) if change.part != ReadingRole.AIR_TEMPERATURE
        ]
        if not changes:
            return None
        tables = []
        for course in self.recomputed(result, changes):
            tables.append([point["reported"] for point in course["points"]])
        return tables

    def _recomputed_study(
        self, characterization: Characterization, sensors: Sequence[Node], *, as_ranges: bool
    ) -> list[list[Data]] | None:
        """A chamber's figures in each course, computed again from the readings of its study."""
        study = characterization.study
        review = StudyReview(study)
        document_ids = {}
        for sensor in sensors:
            for document in sensor["children"]:
                document_ids[sensor["key"]] = _id_in(document)
        moved = {}
        for name, used in review.calibrated.items():
            if document_id := document_ids.get(used.standard.key):
                courses = self._standard_courses(document_id, Quantity.TEMPERATURE, study.measured_on)
                if courses is not None:
                    moved[name] = courses
        if not moved:
            return None
        if not all(moved.values()):
            return []
        if not all(_is_covered(used, study.measured_on) for used in review.calibrated.values()):
            return []
        tables = []
        for course in (_LIKELY, _EXTREME):
            review.calibrated |= {name: courses[course] for name, courses in moved.items()}
            try:
                levels = [evaluate(loading.from_data(review.worksheet(level))) for level in study.levels_measured.all()]
            except loading.WorksheetError:
                return []
            tables.append(figures([review.point_of(level[study.quantity], as_ranges=as_ranges) for level in levels]))
        return tables


def _id_in(node: Node) -> int:
    return int(node["key"].partition(":")[2])


def _is_covered(used: StandardInUse, day: date) -> bool:
    """Whether the standard has a certificate that is still valid on that day."""
    return bool(used.channel and used.table and used.table.certificate.valid_until >= day)


def _as_amended(used: StandardInUse, job_id: int | None) -> StandardInUse:
    """The standard with any shift that an amendment of the job would already allow for."""
    revision = revision_due(job_id, used) if job_id else None
    return revision.applied_to(used) if revision else used


def revised_worksheet(worksheet: Data, changes: Sequence[Change], course: int) -> Data:
    """A copy of the worksheet with the changes applied, for one course: 0 is the likely, and 1 the extreme."""
    sheet = {**deepcopy(worksheet), "coverage": "effective"}  # as an amendment would have it
    for change in changes:
        replacement = change.courses[course]
        if change.part == _CHAMBER:
            sheet["chamber"]["points"] = replacement
        elif change.part == ReadingRole.AIR_TEMPERATURE:
            sheet["air_thermometer"] = replacement.as_sensor()
        elif "generator" in sheet:
            sheet["points"] = [_with_new_correction(point, change.part, replacement) for point in sheet["points"]]
        else:
            position = 1 if change.part == ReadingRole.STANDARD_2 else 0
            uncorrected = sheet["standards"][position].get("uncorrected", False)
            sheet["standards"][position] = replace(replacement, uncorrected=uncorrected).as_standard()
    return dict(as_json(sheet))


def _with_new_correction(point: Data, channel: str, used: StandardInUse) -> Data:
    """A generator's point, with one channel corrected by `used`.

    Its readings are stored as corrected, so the old correction comes off first.
    """
    own_components = [component for component in point["components"] if component["input"] == channel]
    other_components = [component for component in point["components"] if component["input"] != channel]
    applied = sum(exact(component.get("correction_applied", 0)) for component in own_components)
    readings = {**point["readings"], channel: [exact(reading) - applied for reading in point["readings"][channel]]}
    new_point = corrected({**point, "readings": readings}, Bench(used.quantity, {channel: used}, None))
    return {**new_point, "components": other_components + new_point["components"]}
