"""Tests a worksheet against its procedure's conditions. Each departure is a finding, never a refusal."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import median
from typing import Any

from metrology.curves import Departure
from metrology.findings import Finding
from metrology.logs.settling import unsettled_change
from metrology.procedure import Elsewhere, Procedure
from metrology.quantities import Interval, Quantity
from metrology.rounding import exact, places_of, to_places, to_significant
from metrology.scope import air_ranges_missed
from metrology.visits import Repeat, Visit
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _
from metrology.worksheet import Worksheet

OUT_OF_ORDER = _("The points do not ascend: %(later)s %(unit)s was measured after %(earlier)s %(unit)s.")
LOWEST_NOT_REPEATED = _("The lowest point, %(lowest)s %(unit)s, was not measured again at the end.")
NONE_REPEATED = _("No point in %(unit)s was measured again at the end.")
REFERENCE_MOVED = _(
    "The reference differed by %(value)s %(unit)s between the two visits to %(at)s %(unit)s, more than the "
    "instrument's resolution, so the hysteresis includes that difference."
)
AIR_VARIED = _("The air ranged from %(low)s to %(high)s °C over the humidity points, which need a fixed temperature.")
OUTSIDE_PROCEDURE = _("The point is outside the procedure's range of %(low)s to %(high)s %(unit)s.")
OUTSIDE_INSTRUMENT = _("The point is outside the instrument's range of %(low)s to %(high)s %(unit)s.")
TOO_FEW = _("The number of readings is %(count)s; the procedure asks for %(asked)s.")
STRAY = _(
    "Reading %(row)s of the %(sensor)s, %(value)s %(unit)s, is far from the others, which lie about %(median)s "
    "%(unit)s."
)
OFF_SET_POINT = _("The reference was %(value)s %(unit)s, more than %(limit)s %(unit)s from the set point.")
OUTLYING = _(
    "The correction departs from those of the neighbouring points by %(value)s %(unit)s, more than twice its "
    "expanded uncertainty."
)
EXTRAPOLATED = _(
    "The %(sensor)s read %(value)s %(unit)s, outside its certificate's range of %(low)s to %(high)s %(unit)s, so its "
    "correction is extrapolated."
)

CURVE_STRAYS = _(
    "Between %(low)s and %(high)s %(unit)s, the correction curve of the %(sensor)s departs from its certificate's "
    "points by %(value)s %(unit)s, which is more than their uncertainty of %(limit)s %(unit)s."
)
NOT_SETTLED = _(
    "The instrument had not settled: its readings changed by %(value)s %(unit)s while the reference did not follow."
)
IMPLAUSIBLE = _(
    "The instrument showed %(shown)s %(unit)s where the reference was %(value)s %(unit)s. Either it is faulty, or its "
    "readings are in another unit."
)
SCOPE_AIR = _("The air was at %(value)s °C, and the laboratory's CMC is stated for %(low)s to %(high)s °C.")
STANDARDS = {Quantity.HUMIDITY: _("standard hygrometer"), Quantity.TEMPERATURE: _("standard thermometer")}
SENSORS = {
    "instrument": _("instrument"),
    "standard_2": _("second standard"),
    "air_temperature": STANDARDS[Quantity.TEMPERATURE],
    "saturator_pressure": _("saturator's pressure sensor"),
    "chamber_pressure": _("chamber's pressure sensor"),
    "saturator_temperature": _("saturator's thermometer"),
    "chamber_temperature": _("chamber's thermometer"),
}


class Conditions:
    """Tests the conditions that apply to every kind of reference."""

    def __init__(self, procedure: Procedure, sheet: Worksheet) -> None:
        self.procedure, self.sheet = procedure, sheet
        self.method = procedure.methods[sheet.quantity]
        self.clauses = self.method.clauses

    def of_whole(self, visits: Sequence[Visit], repeats: Sequence[Repeat]) -> Iterator[Finding]:
        """Yields the findings about the calibration as a whole: order of points, repeats and air temperature."""
        points, clauses = self.sheet.points, self.clauses
        nominals = [point.nominal for point in points if not point.repeat]
        for earlier, later in pairwise(nominals):
            if later <= earlier:
                yield self.finding("out_of_order", clauses.order, OUT_OF_ORDER, earlier=earlier, later=later)

        last_row = max(position for position, point in enumerate(points) if not point.repeat)
        closing = [point.nominal for point in points[last_row + 1 :]]
        if clauses.repeat and self.procedure.repeats_any_point:
            if not closing:
                yield self.finding("missing_repeat", clauses.repeat, NONE_REPEATED)
        elif clauses.repeat and min(nominals) not in closing:
            yield self.finding("missing_repeat", clauses.repeat, LOWEST_NOT_REPEATED, lowest=min(nominals))

        if self.procedure.uses_hysteresis(self.sheet):
            for repeat in repeats:
                if repeat.change_in_reference > self.sheet.instrument.resolution:
                    moved, at = to_significant(repeat.change_in_reference, 2), repeat.again.point.nominal
                    yield self.finding("reference_moved", Elsewhere("DKD-R 5-7"), REFERENCE_MOVED, value=moved, at=at)

        air = [visit.air_temperature for visit in visits if visit.air_temperature is not None]
        if clauses.fixed_air_temperature and air and max(air) - min(air) > 2 * Quantity.TEMPERATURE.scale.steady_within:
            yield self.finding("air_varied", clauses.fixed_air_temperature, AIR_VARIED, low=min(air), high=max(air))

    def of_visit(self, visit: Any) -> Iterator[Finding]:
        """Yields the findings about one visit: its range, its readings and its distance from the set point."""
        sheet, clauses, nominal = self.sheet, self.clauses, visit.point.nominal
        for code, template, limits in (
            ("outside_procedure", OUTSIDE_PROCEDURE, self.method.range),
            ("outside_instrument", OUTSIDE_INSTRUMENT, sheet.instrument.range and sheet.instrument.range.interval),
        ):
            if isinstance(limits, Interval) and not visit.point.repeat and not limits.holds(nominal):
                yield self.finding(code, clauses.scope, template, visit, **limits._asdict())
        count, asked = visit.indication.count, self.procedure.readings_per_point
        if count < asked:
            yield self.finding("too_few_readings", clauses.readings, TOO_FEW, visit, count=count, asked=asked)
        yield from self._stray_readings(visit)
        yield from self._of_instrument(visit)
        for missed in air_ranges_missed(sheet, nominal, visit.air_temperature)[:1]:
            values = {"value": visit.air_temperature, **missed._asdict()}
            yield self.finding("scope_temperature", Elsewhere("ILAC P14 4.1"), SCOPE_AIR, visit, **values)
        reference, limit = exact(visit.reference), sheet.quantity.scale.near_set_point
        if abs(reference - nominal) > limit:
            yield self.finding(
                "off_set_point", clauses.steady_state, OFF_SET_POINT, visit, value=to_places(reference, 2), limit=limit
            )

    def of_correction(self, visit: Visit, rows: Sequence[Visit], uncertainty: float) -> Iterator[Finding]:
        """Yields a finding if the visit's correction is an outlier.

        An outlier lies more than 2U beyond both neighbours' corrections and the line through them.
        """
        nominal = visit.point.nominal
        others = sorted((row for row in rows if row is not visit), key=lambda row: abs(row.point.nominal - nominal))
        if len(others) < 2:
            return
        below = [row for row in others if row.point.nominal < nominal]
        above = [row for row in others if row.point.nominal > nominal]
        first, second = (below[0], above[0]) if below and above else others[:2]
        expected = [first.correction, second.correction]
        if span := second.point.nominal - first.point.nominal:
            expected.append(
                first.correction
                + (second.correction - first.correction) * float((nominal - first.point.nominal) / span)
            )
        departure = max(min(expected) - visit.correction, visit.correction - max(expected))
        if departure > 2 * uncertainty:
            # TH-007 is the one source that gives this advice, which holds for any comparison.
            yield self.finding(
                "outlying_point", Elsewhere("TH-007 6.2"), OUTLYING, visit, value=to_significant(departure, 2)
            )

    def sensor_name(self, channel: str) -> str:
        """Returns what a finding calls the sensor of this channel."""
        return SENSORS.get(channel.removesuffix("_again")) or STANDARDS[self.sheet.quantity]

    def _of_instrument(self, visit: Visit) -> Iterator[Finding]:
        quantity, clause = self.sheet.quantity, self.clauses.steady_state
        change = unsettled_change(
            visit.instrument_readings(), visit.reference_readings, self.sheet.instrument.resolution, quantity
        )
        if change is not None:
            yield self.finding("not_settled", clause, NOT_SETTLED, visit, value=to_significant(change, 2))
        # Such as milliamperes taken for %rh, or °F for °C.
        if abs(visit.correction) > 2 * quantity.scale.near_set_point:
            values = {"shown": to_places(visit.indication.value, 1), "value": to_places(visit.reference, 1)}
            yield self.finding(
                "implausible_correction", Elsewhere("ISO/IEC 17025 7.11.6"), IMPLAUSIBLE, visit, **values
            )

    def _stray_readings(self, visit: Visit) -> Iterator[Finding]:
        """Catches a typing error that stays within the possible range, such as 3.032 for 30.32."""
        for channel, series in visit.point.readings.channels.items():
            quantity = self.sheet.quantity_of(channel)
            limit = quantity.scale.steady_within
            if channel.startswith("instrument"):
                limit = max(limit, 2 * self.sheet.instrument.resolution)
            # A single cycle has only its other reading to be compared with.
            middle = median(
                series if len(series) > 1 else visit.point.readings.channels[channel.removesuffix("_again")]
            )
            row, value = max(enumerate(series, 1), key=lambda entry: abs(entry[1] - middle))
            if abs(value - middle) > limit:
                if quantity is Quantity.PRESSURE:  # corrected, and so with more digits than any gauge shows
                    value, middle = to_places(value, 0), to_places(middle, 0)
                elif places_of(value) > 4:
                    value, middle = to_places(value, 3), to_places(middle, 3)
                values = {"row": row, "sensor": self.sensor_name(channel), "value": value, "median": middle}
                yield self.finding(
                    "stray_reading", self.clauses.steady_state, STRAY, visit, unit=quantity.unit, **values
                )

    def finding(self, code: str, clause: str, template: str, visit: Visit | None = None, **values: object) -> Finding:
        """Builds a finding that cites the procedure's clause, at the visit's point if one is given."""
        sentence = Sentence.of(template, **{"unit": self.sheet.quantity.unit, **values})
        if visit is None:
            return Finding(code, self.procedure.cite(clause), sentence, self.sheet.quantity)
        return Finding(
            code, self.procedure.cite(clause), sentence, self.sheet.quantity, visit.point.nominal, visit.point.repeat
        )


def outside(value: Decimal, limits: Interval) -> Mapping[str, Any]:
    """Returns the values for a message that says a value is outside its limits.

    The value has two decimals, or as many more as it takes not to look as if it were inside.
    """
    roundings = (to_places(value, places) for places in range(2, 9))
    shown = next((rounded for rounded in roundings if not limits.holds(rounded)), value)
    return {"value": shown, **limits._asdict()}


def departure_values(departure: Departure) -> Mapping[str, Any]:
    """Returns the values for the message `CURVE_STRAYS`."""
    return {
        "low": to_places(departure.low, 0),
        "high": to_places(departure.high, 0),
        "value": to_significant(departure.size, 3),
        "limit": departure.uncertainty,
    }
