"""Computes a study from its levels and sensors, and says what stands in the way of its approval."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from statistics import mean
from typing import Any

from django.utils.translation import gettext as _

from instruments.models import Status, Study, StudyLevel, StudySensor
from instruments.worksheets import Data, StandardInUse, as_json
from lab.audit.recording import digest, history, snapshot
from lab.models import Laboratory, User
from lab.permissions import Can
from metrology import characterization, loading
from metrology.conditions import departure_values
from metrology.evaluation import evaluate
from metrology.findings import Finding
from metrology.quantities import Quantity
from metrology.rounding import to_places
from metrology.wording import Sentence, gettext_noop
from metrology.worksheet import FORMAT

Role = StudySensor.Role
CURVE_OF_STANDARD_STRAYS = gettext_noop(
    "Between %(low)s and %(high)s %(unit)s, the correction curve of %(code)s departs from its certificate's points by "
    "%(value)s %(unit)s, which is more than their uncertainty of %(limit)s %(unit)s."
)


def approving_as(user: User) -> Can:
    """Returns the permission under which this user would approve a study.

    A signatory may approve a study too, since a laboratory's only quality manager often prepares it.
    """
    return Can.APPROVE if user.can(Can.APPROVE) and not user.can(Can.MANAGE_QUALITY) else Can.MANAGE_QUALITY


@dataclass(frozen=True)
class Computed:
    """One level of a study, with its worksheet and result, or the fault that prevents them."""

    level: StudyLevel
    worksheet: Data | None = None
    result: Data | None = None
    fault: str = ""

    @property
    def figures(self) -> Any:
        return self.result and self.result[self.level.study.quantity]

    @property
    def point(self) -> dict[str, str]:
        return StudyReview.point_of(self.figures)

    @property
    def ranges(self) -> dict[str, str]:
        """The level's stability and uniformity as ranges.

        They are computed again for a result frozen by version 0.1, which lacks them.
        """
        figures = self.figures
        if "stability_range" not in figures:
            figures = evaluate(loading.from_data(self.worksheet))[self.level.study.quantity]
        return StudyReview.point_of(figures, as_ranges=True)

    @property
    def notes(self) -> list[Sentence]:
        return [Sentence(**note) for note in self.level.notes]

    @property
    def rows_left_out(self) -> int:
        return len(self.level.seconds or ()) - len(self.worksheet.get("seconds", ())) if self.worksheet else 0


class StudyReview:
    """A study as its approver sees it: the computed levels, the findings, and any obstacle to approval."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.sensors = list(study.sensors.select_related("standard"))
        wanted = [Role.SENSOR, Role.REFERENCE]
        if study.measures is Quantity.HUMIDITY:
            wanted.append(Role.DEW_POINT)
        self.used = [sensor for sensor in self.sensors if sensor.role in wanted]
        self.calibrated = {
            sensor.name: StandardInUse.on(study.measured_on, sensor.standard, Quantity.TEMPERATURE)
            for sensor in self.used
            if sensor.standard
        }

    @property
    def listed(self) -> list[tuple[StudySensor, StandardInUse | None]]:
        return [(sensor, self.calibrated.get(sensor.name)) for sensor in self.sensors]

    @cached_property
    def levels(self) -> list[Computed]:
        levels = [self._compute(level) for level in self.study.levels_measured.select_related("file")]
        return sorted(levels, key=lambda computed: computed.figures["level"] if computed.figures else 0)

    @cached_property
    def sensor_fault(self) -> str:
        roles = [sensor.role for sensor in self.used]
        if roles.count(Role.REFERENCE) != 1:
            return _("Mark one sensor as the reference.")
        if self.study.measures is Quantity.HUMIDITY and roles.count(Role.DEW_POINT) != 1:
            return _("Mark one column as the dew point.")
        for used in self.calibrated.values():
            if (
                used.standard.status == Status.SUSPENDED
                or not (used.channel and used.table)
                or used.table.certificate.valid_until < self.study.measured_on
            ):
                return _("%(code)s is suspended, or had no valid certificate in temperature on that day.") % {
                    "code": used.standard.code
                }
        return ""

    @property
    def obstacle(self) -> str:
        if not self.levels:
            return _("Add the series of at least one level.")
        return next((computed.fault for computed in self.levels if computed.fault), "")

    def bar_to(self, approver: User) -> str:
        if history(self.study).filter(actor=approver).exists() and not Laboratory.get().one_person:
            return _("You took part in this study, so another person must approve it.")
        return ""

    @cached_property
    def approvers(self) -> list[User]:
        staff = User.objects.filter(customer=None)
        return [user for user in staff if user.can(approving_as(user)) and not self.bar_to(user)]

    @property
    def air_temperature(self) -> Decimal:
        temperatures = [computed.result["temperature"]["level"] for computed in self.levels if computed.result]
        return to_places(sum(temperatures) / len(self.levels), 1)

    @property
    def findings(self) -> list[Finding]:
        if self.obstacle:
            return []
        found = list(self._arrangement_findings())
        for computed in self.levels:
            assert computed.result
            of_level = [Finding.from_data(data) for data in computed.result["findings"]]
            air = to_places(computed.result["temperature"]["level"], 2)
            if self.study.measures is Quantity.HUMIDITY and abs(air - self.air_temperature) > self.study.air_tolerance:
                template = gettext_noop(
                    "The air was at %(value)s °C, away from the %(mean)s °C of the study as a whole."
                )
                of_level.append(
                    Finding("air_varied", "PC-026 4.4", Sentence.of(template, value=air, mean=self.air_temperature))
                )
            if computed.rows_left_out:
                template = gettext_noop("Rows left out because a sensor has no reading in them: %(count)s.")
                of_level.append(
                    Finding(
                        "incomplete_rows", characterization.NAME, Sentence.of(template, count=computed.rows_left_out)
                    )
                )
            if computed.figures["stability"] > self.study.measures.scale.steady_within:
                template = gettext_noop("The readings are not steady. If they include a ramp, trim the level.")
                of_level.append(Finding("unsteady", characterization.NAME, Sentence.of(template)))
            of_level += self._extrapolations(computed.level)
            level = to_places(computed.figures["level"], 1)
            found += [
                Finding(finding.code, finding.clause, finding.sentence, self.study.measures, level)
                for finding in of_level
            ]
        return found

    def _arrangement_findings(self) -> Iterator[Finding]:
        study = self.study
        count = sum(sensor.role != Role.DEW_POINT for sensor in self.used)
        needed = characterization.sensors_needed(study.volume)
        if 1 < count < needed:  # a single sensor has a finding of its own
            template = gettext_noop(
                "The study has %(count)s sensors; a working volume of %(volume)s L needs %(asked)s."
            )
            sentence = Sentence.of(template, count=count, volume=study.volume, asked=needed)
            yield Finding("too_few_sensors", characterization.NAME, sentence)
        if uncalibrated := [sensor.name for sensor in self.used if sensor.standard is None]:
            template = gettext_noop("These sensors have no calibration certificate on record: %(name)s.")
            sentence = Sentence.of(template, name=", ".join(uncalibrated))
            yield Finding("uncalibrated_sensors", "ISO/IEC 17025 6.4.6", sentence)
        if study.load:
            template = gettext_noop(
                "The chamber was studied with a load of %(load)s %%, and not empty. Its figures hold for that load."
            )
            yield Finding("loaded", characterization.NAME, Sentence.of(template, load=study.load))
        for used in self.calibrated.values():
            if used.channel and used.table and (departure := used.sensor.departure):
                values = {"code": used.standard.code, "unit": used.quantity.unit, **departure_values(departure)}
                yield Finding("curve_strays", "ISO/IEC 17025 6.4.6", Sentence.of(CURVE_OF_STANDARD_STRAYS, **values))

    def _extrapolations(self, level: StudyLevel) -> Iterator[Finding]:
        template = gettext_noop(
            "“%(column)s” read %(value)s °C, beyond the %(low)s °C to %(high)s °C of the certificate of %(code)s."
        )
        for name, used in self.calibrated.items():
            if used.channel and used.table:
                value = to_places(mean(map(Decimal, filter(None, level.series[name]))), 2)
                low, high = used.sensor.certificate.indicated_range
                margin = used.quantity.scale.same_level
                if not low - margin <= value <= high + margin:
                    values = {"column": name, "value": value, "low": low, "high": high, "code": used.standard.code}
                    yield Finding("extrapolated", "ISO/IEC 17025 6.4.6", Sentence.of(template, **values))

    @property
    def state(self) -> str:
        """A digest that changes whenever anything that the approver sees does."""
        return digest(
            [
                snapshot(self.study),
                [snapshot(sensor) for sensor in self.sensors],
                [computed.worksheet for computed in self.levels],
            ]
        )

    @staticmethod
    def point_of(figures: Data, *, as_ranges: bool = False) -> dict[str, str]:
        return characterization.stated_level(figures, as_ranges=as_ranges)

    def _compute(self, level: StudyLevel) -> Computed:
        if level.result:
            return Computed(level, level.worksheet, level.result)
        if self.sensor_fault:
            return Computed(level, fault=self.sensor_fault)
        if absent := [sensor.name for sensor in self.used if sensor.name not in level.series]:
            return Computed(
                level, fault=_("%(file)s has no column %(names)s.") % {"file": level, "names": ", ".join(absent)}
            )
        try:
            sheet = self.worksheet(level)
            return Computed(level, sheet, evaluate(loading.from_data(sheet)))
        except loading.WorksheetError as error:
            return Computed(level, fault=f"{level}: {error}")

    def worksheet(self, level: StudyLevel) -> Data:
        """Returns a level's worksheet, with the readings corrected.

        It takes only the rows in which every sensor was read, since uniformity compares simultaneous readings.
        """
        columns = [level.series[sensor.name] for sensor in self.used]
        rows = [row for row, readings in enumerate(zip(*columns, strict=True)) if None not in readings]
        series = {}
        for sensor in self.used:
            readings = [Decimal(level.series[sensor.name][row]) for row in rows]
            correction = (
                self.calibrated[sensor.name].correction_for(readings) if sensor.name in self.calibrated and rows else 0
            )
            series[sensor.name] = [reading + correction for reading in readings]
        name_by_role = {sensor.role: sensor.name for sensor in self.used}
        sheet = {
            "format": FORMAT,
            "procedure": characterization.KEY,
            "reference_sensor": name_by_role[Role.REFERENCE],
            "dew_point": series.pop(name_by_role.get(Role.DEW_POINT, ""), None),
            "sensors": series,
            "seconds": level.seconds and [level.seconds[row] for row in rows],
        }
        return dict(as_json(sheet))
