"""Tests a worksheet against its procedure's conditions. Each departure is a finding, never a refusal."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import median

from metrology.findings import Finding
from metrology.procedure import Procedure
from metrology.quantities import Interval, Quantity
from metrology.rounding import exact, places_of, to_places, to_significant
from metrology.visits import Repeat, Visit
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _
from metrology.worksheet import CalibratedSensor, Worksheet

MESSAGES = {
    "standard_count": _("The procedure asks for %(asked)s standard(s), and %(used)s were used."),
    "standard_range": _(
        "The %(sensor)s is calibrated from %(from)s to %(to)s %(unit)s; the procedure asks for "
        "%(low)s to %(high)s %(unit)s."
    ),
    "standard_resolution": _(
        "The %(sensor)s has a resolution of %(value)s %(unit)s; the procedure asks for %(limit)s %(unit)s or finer."
    ),
    "standard_error": _(
        "The %(sensor)s has an error of up to %(value)s %(unit)s; the procedure permits %(limit)s %(unit)s."
    ),
    "standard_uncertainty": _(
        "The %(sensor)s is calibrated with an uncertainty of up to %(value)s %(unit)s; the procedure permits "
        "%(limit)s %(unit)s."
    ),
    "out_of_order": _("The points do not ascend: %(later)s %(unit)s was measured after %(earlier)s %(unit)s."),
    "missing_repeat": _("The lowest point, %(lowest)s %(unit)s, was not measured again at the end."),
    "reference_moved": _(
        "The reference differed by %(value)s %(unit)s between the two visits to %(at)s %(unit)s, more than the "
        "instrument's resolution, so the hysteresis includes that difference."
    ),
    "outside_procedure": _("The point is outside the procedure's range of %(low)s to %(high)s %(unit)s."),
    "outside_instrument": _("The point is outside the instrument's range of %(low)s to %(high)s %(unit)s."),
    "too_few_readings": _("The number of readings is %(count)s; the procedure asks for %(asked)s."),
    "stray_reading": _(
        "Reading %(row)s of the %(sensor)s, %(value)s %(unit)s, is far from the others, which lie about "
        "%(median)s %(unit)s."
    ),
    "off_set_point": _("The reference was %(value)s %(unit)s, more than %(limit)s %(unit)s from the set point."),
    "extrapolated": _(
        "The %(sensor)s read %(value)s %(unit)s, outside its certificate's range of %(low)s to %(high)s "
        "%(unit)s, so its correction is extrapolated."
    ),
    "outside_characterization": _(
        "The reference, %(value)s %(unit)s, is outside the chamber's characterized range of %(low)s to "
        "%(high)s %(unit)s, so the figures at the nearest end were used."
    ),
    "chamber_temperature": _(
        "The air was at %(value)s %(unit)s, and the chamber's humidity was characterized at %(low)s to "
        "%(high)s %(unit)s."
    ),
    "outlying_point": _(
        "The correction departs from those of the neighbouring points by %(value)s %(unit)s, more than twice "
        "its expanded uncertainty."
    ),
}
MESSAGES["air_extrapolated"] = MESSAGES["extrapolated"]

STANDARDS = {Quantity.HUMIDITY: _("standard hygrometer"), Quantity.TEMPERATURE: _("standard thermometer")}
SECOND_STANDARD = _("second standard")
INSTRUMENT = _("instrument")


class Conditions:
    def __init__(self, procedure: Procedure, sheet: Worksheet) -> None:
        self.procedure, self.sheet = procedure, sheet
        self.method = procedure.methods[sheet.quantity]
        self.clauses = self.method.clauses
        self.standard_names = (STANDARDS[sheet.quantity], SECOND_STANDARD)

    def of_standards(self) -> Iterator[Finding]:
        sheet, asked = self.sheet, self.procedure.standards
        if len(sheet.standards) != asked:
            yield self._finding("standard_count", self.method.standard.clause, asked=asked, used=len(sheet.standards))
        for name, standard in zip(self.standard_names, sheet.standards, strict=False):
            yield from self._of_sensor(name, standard, sheet.quantity)
        if sheet.air_thermometer:
            yield from self._of_sensor(STANDARDS[Quantity.TEMPERATURE], sheet.air_thermometer, Quantity.TEMPERATURE)

    def of_sequence(self, repeats: Sequence[Repeat]) -> Iterator[Finding]:
        points = self.sheet.points
        nominals = [point.nominal for point in points if not point.repeat]
        for earlier, later in pairwise(nominals):
            if later <= earlier:
                yield self._finding("out_of_order", self.clauses.order, earlier=earlier, later=later)
        last_row = max(position for position, point in enumerate(points) if not point.repeat)
        if self.clauses.repeat and min(nominals) not in [point.nominal for point in points[last_row + 1 :]]:
            yield self._finding("missing_repeat", self.clauses.repeat, lowest=min(nominals))
        for repeat in repeats if self.sheet.repeat_term == "hysteresis" else ():
            if repeat.change_in_reference > self.sheet.instrument.resolution:
                values = {
                    "value": to_significant(repeat.change_in_reference, 2),
                    "at": repeat.again.point.nominal,
                }
                yield self._cited("reference_moved", "DKD-R 5-7", None, self.sheet.quantity, values)

    def of_visit(self, visit: Visit) -> Iterator[Finding]:
        sheet, clauses, nominal = self.sheet, self.clauses, visit.point.nominal
        if not visit.point.repeat:
            yield from self._within("outside_procedure", clauses.scope, visit, nominal, self.method.range)
            if sheet.instrument.range:
                yield from self._within(
                    "outside_instrument", clauses.scope, visit, nominal, sheet.instrument.range.interval
                )
        asked = self.procedure.readings_per_point
        if visit.indication.count < asked:
            yield self._finding("too_few_readings", clauses.readings, visit, count=visit.indication.count, asked=asked)
        yield from self._stray_readings(visit)

        reference, limit = exact(visit.reference), sheet.quantity.scale.near_set_point
        if abs(reference - nominal) > limit:
            yield self._finding(
                "off_set_point", clauses.steady_state, visit, value=to_places(reference, 2), limit=limit
            )
        for name, read in zip(self.standard_names, visit.standards, strict=False):
            yield from self._on_curve("extrapolated", visit, name, read.standard, read.mean.value, sheet.quantity)
        characterized = sheet.chamber.characterized_range
        yield from self._within("outside_characterization", clauses.chamber, visit, reference, characterized)
        yield from self._of_air(visit)

    def of_correction(self, visit: Visit, rows: Sequence[Visit], uncertainty: float) -> Iterator[Finding]:
        """Outlying: beyond both neighbours' corrections and the line through them, by more than 2U."""
        at = visit.point.nominal
        others = sorted((row for row in rows if row is not visit), key=lambda row: abs(row.point.nominal - at))
        below = [row for row in others if row.point.nominal < at]
        above = [row for row in others if row.point.nominal > at]
        if len(others) < 2:
            return
        one, other = (below[0], above[0]) if below and above else others[:2]
        expected = [one.correction, other.correction]
        if span := other.point.nominal - one.point.nominal:
            expected.append(
                one.correction + (other.correction - one.correction) * float((at - one.point.nominal) / span)
            )
        departure = max(min(expected) - visit.correction, visit.correction - max(expected))
        if departure > 2 * uncertainty:
            # TH-007 is the one source that gives this advice, which holds for any comparison.
            values = {"value": to_significant(departure, 2)}
            yield self._cited("outlying_point", "TH-007 6.2", visit, self.sheet.quantity, values)

    def _of_sensor(self, name: str, sensor: CalibratedSensor, quantity: Quantity) -> Iterator[Finding]:
        asked, points = self.procedure.methods[quantity].standard, sensor.certificate.points

        def finding(code: str, values: dict[str, object]) -> Finding:
            sentence = Sentence.of(MESSAGES[code], sensor=name, unit=quantity.unit, **values)
            return Finding(code, self.procedure.cite(asked.clause), sentence, quantity)

        levels = [point.indication + point.correction for point in points]
        (low, high), slack = asked.calibrated_range, quantity.scale.same_level
        if min(levels) > low + slack or max(levels) < high - slack:
            covered = {"from": to_places(min(levels), 0), "to": to_places(max(levels), 0)}
            yield finding("standard_range", {**covered, "low": low, "high": high})
        for code, value, limit in (
            ("standard_resolution", sensor.resolution, asked.resolution),
            ("standard_error", max(abs(point.correction) for point in points), asked.permitted_error),
            ("standard_uncertainty", max(point.uncertainty for point in points), asked.expanded_uncertainty),
        ):
            if value > limit:
                yield finding(code, {"value": value, "limit": limit})

    def _stray_readings(self, visit: Visit) -> Iterator[Finding]:
        """Catches the slip that stays within the possible range, such as 3.032 for 30.32."""
        sheet = self.sheet
        for channel, series in visit.point.readings.channels.items():
            quantity, name = sheet.quantity, self.standard_names[channel == "standard_2"]
            limit = quantity.scale.steady_within
            if channel.startswith("instrument"):
                name, limit = INSTRUMENT, max(limit, 2 * sheet.instrument.resolution)
            elif channel == "air_temperature":
                quantity = Quantity.TEMPERATURE
                name, limit = STANDARDS[quantity], quantity.scale.steady_within
            middle = median(series)
            row, value = max(enumerate(series, 1), key=lambda entry: abs(entry[1] - middle))
            if abs(value - middle) > limit:
                values = {"row": row, "sensor": name, "value": value, "median": middle}
                yield self._cited(
                    "stray_reading", self.procedure.cite(self.clauses.steady_state), visit, quantity, values
                )

    def _of_air(self, visit: Visit) -> Iterator[Finding]:
        thermometer, characterized_at = self.sheet.air_thermometer, self.sheet.chamber.air_temperature
        if thermometer is None or visit.air_indication is None or visit.air_temperature is None:
            return
        celsius = Quantity.TEMPERATURE
        yield from self._on_curve(
            "air_extrapolated", visit, STANDARDS[celsius], thermometer, visit.air_indication, celsius
        )
        air = to_places(visit.air_temperature, places_of(thermometer.resolution))
        if characterized_at and not characterized_at.interval.holds(air):
            values = {"value": air, **characterized_at.interval._asdict()}
            yield self._cited("chamber_temperature", self.procedure.cite(self.clauses.chamber), visit, celsius, values)

    def _on_curve(
        self, code: str, visit: Visit, name: str, sensor: CalibratedSensor, mean: Decimal, quantity: Quantity
    ) -> Iterator[Finding]:
        covered = sensor.certificate.indicated_range
        if not covered.holds(mean):
            clause = self.procedure.cite(self.procedure.methods[quantity].clauses.curve)
            values = {"sensor": name, "value": _shown_outside(mean, covered), **covered._asdict()}
            yield self._cited(code, clause, visit, quantity, values)

    def _within(self, code: str, clause: str, visit: Visit, value: Decimal, limits: Interval) -> Iterator[Finding]:
        if not limits.holds(value):
            yield self._finding(code, clause, visit, value=_shown_outside(value, limits), **limits._asdict())

    def _finding(self, code: str, clause: str, visit: Visit | None = None, **values: object) -> Finding:
        return self._cited(code, self.procedure.cite(clause), visit, self.sheet.quantity, values)

    def _cited(
        self, code: str, clause: str, visit: Visit | None, measured: Quantity, values: Mapping[str, object]
    ) -> Finding:
        sentence = Sentence.of(MESSAGES[code], unit=measured.unit, **values)
        if visit is None:
            return Finding(code, clause, sentence, self.sheet.quantity)
        return Finding(code, clause, sentence, self.sheet.quantity, visit.point.nominal, visit.point.repeat)


def _shown_outside(value: Decimal, limits: Interval) -> Decimal:
    """Two decimals, or as many more as it takes not to look as if it were inside."""
    return next((shown for places in range(2, 9) if not limits.holds(shown := to_places(value, places))), value)
