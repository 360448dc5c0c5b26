"""The conditions on the standards, the chamber and the cycles."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from metrology.conditions import CURVE_STRAYS, EXTRAPOLATED, Conditions, departure_values, outside
from metrology.findings import Finding
from metrology.procedure import Elsewhere, Routine
from metrology.quantities import SAME_AIR
from metrology.references.standards.visits import ComparisonVisit
from metrology.rounding import apart, exact, places_of, to_places
from metrology.visits import Repeat, Visit
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _
from metrology.worksheet import CalibratedSensor, ComparisonWorksheet

COUNT = _("The number of standards is %(used)s; the procedure asks for %(asked)s.")
RANGE = _(
    "The %(sensor)s is calibrated from %(from)s to %(to)s %(unit)s; the procedure asks for %(low)s to %(high)s "
    "%(unit)s."
)
RESOLUTION = _(
    "The %(sensor)s has a resolution of %(value)s %(unit)s; the procedure asks for %(limit)s %(unit)s or finer."
)
ERROR = _("The %(sensor)s has an error of up to %(value)s %(unit)s; the procedure permits %(limit)s %(unit)s.")
UNCERTAINTY = _(
    "The %(sensor)s is calibrated with an uncertainty of up to %(value)s %(unit)s; the procedure permits %(limit)s "
    "%(unit)s."
)
PREFERRED = _(
    "The %(sensor)s is calibrated with an uncertainty of up to %(value)s %(unit)s; the procedure prefers %(limit)s "
    "%(unit)s."
)
UNCHARACTERIZED = _(
    "The reference, %(value)s %(unit)s, is outside the chamber's characterized range of %(low)s to %(high)s %(unit)s, "
    "so the figures at the nearest end were used."
)
CHAMBER_TEMPERATURE = _(
    "The air was at %(value)s °C, and the chamber's humidity was characterized at %(low)s to %(high)s °C."
)
DISAGREE = _(
    "The two standards differ by %(value)s %(unit)s in cycle %(cycle)s; the chamber's stability and uniformity "
    "together permit %(limit)s %(unit)s."
)
UNSTABLE = _(
    "The first standard's two readings differ by %(value)s %(unit)s in cycle %(cycle)s; the chamber's stability "
    "is %(limit)s %(unit)s."
)
STANDARD_AIR = _(
    "The air was at %(value)s °C, and the %(sensor)s was calibrated at %(calibrated)s °C. The budget does not allow "
    "for the difference."
)
INCOMPLETE_CYCLE = _("The cycle lacks the second reading of the first standard or of the instrument.")


class ComparisonConditions(Conditions):
    """Tests the general conditions, and those of a comparison with standards in a chamber."""

    sheet: ComparisonWorksheet

    def of_whole(self, visits: Sequence[Visit], repeats: Sequence[Repeat]) -> Iterator[Finding]:
        """Yields the findings about the standards and the air thermometer, then the general ones."""
        sheet, asked = self.sheet, self.procedure.standards
        if len(sheet.standards) != asked:
            yield self.finding(
                "standard_count", self.method.standard.clause, COUNT, asked=asked, used=len(sheet.standards)
            )
        for number, standard in enumerate(sheet.standards, 1):
            yield from self._of_sensor(f"standard_{number}", standard)
        if sheet.air_thermometer:
            yield from self._of_sensor("air_temperature", sheet.air_thermometer)
        yield from super().of_whole(visits, repeats)

    def of_visit(self, visit: ComparisonVisit) -> Iterator[Finding]:
        """Yields a visit's general findings, then those about the standards, the chamber and the cycles."""
        yield from super().of_visit(visit)
        sheet, clauses = self.sheet, self.clauses
        for read in visit.standards:
            yield from self._on_curve("extrapolated", visit, f"standard_{read.number}", read.standard, read.mean.value)
            if read.standard.influence_per_kelvin is None and (read.air_difference or 0) > SAME_AIR:
                yield self.finding(
                    "standard_temperature",
                    Elsewhere("TH-007 6.1.1"),
                    STANDARD_AIR,
                    visit,
                    value=read.air_temperature,
                    sensor=self.sensor_name(f"standard_{read.number}"),
                    calibrated=read.standard.certificate.air_temperature,
                )
        reference, characterized = exact(visit.reference), sheet.chamber.characterized_range
        if not characterized.holds(reference):
            yield self.finding(
                "outside_characterization", clauses.chamber, UNCHARACTERIZED, visit, **outside(reference, characterized)
            )

        if sheet.air_thermometer and visit.air_indication is not None and visit.air_temperature is not None:
            yield from self._on_curve(
                "air_extrapolated", visit, "air_temperature", sheet.air_thermometer, visit.air_indication
            )
            if (air := sheet.chamber.air_temperature) and not air.interval.holds(visit.air_temperature):
                values = {"value": visit.air_temperature, **air.interval._asdict()}
                yield self.finding("chamber_temperature", clauses.chamber, CHAMBER_TEMPERATURE, visit, **values)

        closing = (visit.point.readings.standard_1_again, visit.point.readings.instrument_again)
        if not all(closing) and (any(closing) or Routine.SIMULTANEOUS not in self.procedure.routines):
            yield self.finding("incomplete_cycle", clauses.readings, INCOMPLETE_CYCLE, visit)

        # Widening the budget is one of the procedure's own remedies, so a widened point gives no finding.
        for code, template, criterion in (
            ("standards_disagree", DISAGREE, visit.acceptance.agreement),
            ("unstable", UNSTABLE, visit.acceptance.stability),
        ):
            if criterion and criterion.fails and not visit.point.widened:
                value, limit = apart(criterion.difference, criterion.limit)
                clause = clauses.acceptance or clauses.steady_state
                yield self.finding(code, clause, template, visit, value=value, limit=limit, cycle=criterion.cycle)

    def _of_sensor(self, channel: str, sensor: CalibratedSensor) -> Iterator[Finding]:
        quantity, points = self.sheet.quantity_of(channel), sensor.certificate.points
        method = self.procedure.method_for(quantity)
        asked = method.standard

        def finding(code: str, template: str, values: Mapping[str, object], clause: str = asked.clause) -> Finding:
            sentence = Sentence.of(template, sensor=self.sensor_name(channel), unit=quantity.unit, **values)
            return Finding(code, self.procedure.cite(clause), sentence, quantity)

        if departure := sensor.departure:
            yield finding("curve_strays", CURVE_STRAYS, departure_values(departure), method.clauses.curve)
        if wanted := asked.calibrated_range:
            levels = [point.indication + point.correction for point in points]
            slack = quantity.scale.same_level
            if min(levels) > wanted.low + slack or max(levels) < wanted.high - slack:
                covered = {"from": to_places(min(levels), 0), "to": to_places(max(levels), 0)}
                yield finding("standard_range", RANGE, {**covered, **wanted._asdict()})
        for code, template, value, limit in (
            ("standard_resolution", RESOLUTION, sensor.resolution, asked.resolution),
            ("standard_error", ERROR, sensor.certificate.largest_correction, asked.permitted_error),
            (
                "standard_uncertainty",
                PREFERRED if asked.is_preference else UNCERTAINTY,
                max(point.uncertainty for point in points),
                asked.expanded_uncertainty,
            ),
        ):
            if limit is not None and value > limit:
                # Corrections that allow for a drift have more decimals than any certificate.
                shown = apart(value, limit)[0] if places_of(value) > 3 else value
                yield finding(code, template, {"value": shown, "limit": limit})

    def _on_curve(
        self, code: str, visit: Visit, channel: str, sensor: CalibratedSensor, mean: Decimal
    ) -> Iterator[Finding]:
        quantity, covered = self.sheet.quantity_of(channel), sensor.certificate.indicated_range
        if not covered.widened(quantity.scale.margin).holds(mean):
            clause = self.procedure.method_for(quantity).clauses.curve
            yield self.finding(
                code,
                clause,
                EXTRAPOLATED,
                visit,
                sensor=self.sensor_name(channel),
                unit=quantity.unit,
                **outside(mean, covered),
            )
