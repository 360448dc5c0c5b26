"""One or two reference standards, beside the instruments in a characterized chamber."""

from collections.abc import Iterator, Mapping, Sequence

from calibration.chain_nodes import (
    CHAMBER,
    REFERENCE,
    Node,
    characterization_node,
    node_of,
    standard_nodes,
)
from calibration.conditions.case import WORDS, RunCase
from calibration.equipment import Bench
from calibration.logs.joining import Trace
from calibration.models import ReadingRole, Run
from calibration.references.base import Reference, source_of
from instruments.models import Standard
from instruments.worksheets import Data, StandardInUse, chamber_part
from metrology.findings import Finding
from metrology.logs.traces import Floats
from metrology.procedure import Elsewhere, Routine
from metrology.quantities import CALIBRATABLE, SAME_AIR, Quantity
from metrology.rounding import to_places
from metrology.wording import gettext_noop as _


class StandardsReference(Reference):
    air_temperature_role = ReadingRole.AIR_TEMPERATURE

    def sensors(self, quantity: Quantity) -> dict[str, tuple[Quantity, Standard | None]]:
        sensors = {}
        for position in range(self.run.method.standards):
            sensors[f"standard_{position + 1}"] = (quantity, self._standard(quantity, position))
        if quantity is Quantity.HUMIDITY:
            sensors["air_temperature"] = (Quantity.TEMPERATURE, self._standard(Quantity.TEMPERATURE, 0))
        return sensors

    def _standard(self, quantity: Quantity, position: int) -> Standard | None:
        standards = self.run.standards_for(quantity)
        return standards[position] if position < len(standards) else None

    def reading_order(self) -> list[ReadingRole]:
        if self.run.routine == Routine.SIMULTANEOUS:
            return [ReadingRole.STANDARD_1, ReadingRole.STANDARD_2, ReadingRole.INSTRUMENT, ReadingRole.AIR_TEMPERATURE]
        return [
            ReadingRole.STANDARD_1,
            ReadingRole.INSTRUMENT,
            ReadingRole.STANDARD_2,
            ReadingRole.INSTRUMENT_AGAIN,
            ReadingRole.STANDARD_1_AGAIN,
            ReadingRole.AIR_TEMPERATURE,
        ]

    def worksheet_part(self, bench: Bench, points: list[Data], issued: Data | None) -> Data:
        return {**comparison_part(self.run, bench), "points": points}

    def planned_part(self, bench: Bench) -> Data | None:
        return comparison_part(self.run, bench) if bench.is_complete else None

    def sources(self, bench: Bench) -> dict[str, Data]:
        if bench.characterization is None:
            return {}
        return {"chamber": source_of(bench.characterization, bench.characterization.number)}

    def sensor_findings(self, case: RunCase, used: StandardInUse) -> Iterator[Finding]:
        standard = used.standard
        if _is_used_in_unknown_air(used):
            template = _(
                "The certificate of %(code)s states no air temperature, and the air was at about %(value)s °C, far "
                "from a room's."
            )
            air = to_places(used.air or 0, 0)
            yield case.finding(
                "standard_temperature", Elsewhere("TH-007 6.1.1"), template, code=standard.code, value=air
            )
        required = case.procedure.method_for(used.quantity).standard
        if required.external_sensor and not standard.external_sensor:
            yield case.finding(
                "standard_sensor",
                required.clause,
                _("The standard %(code)s has no external sensor."),
                code=standard.code,
            )
        if required.response_seconds and (standard.response_seconds or 0) > required.response_seconds:
            template = _("The standard %(code)s responds in %(seconds)s s; the procedure permits %(limit)s s.")
            yield case.finding(
                "standard_response",
                required.clause,
                template,
                code=standard.code,
                seconds=standard.response_seconds,
                limit=required.response_seconds,
            )

    def enclosure_findings(self, case: RunCase, bench: Bench) -> Iterator[Finding]:
        run = case.run
        characterization = bench.characterization
        quantity_name = WORDS[bench.quantity]
        if characterization is None:
            template = _("The chamber %(code)s has no characterization in %(quantity)s dated %(day)s or earlier.")
            yield case.missing(template, code=run.enclosure.code, quantity=quantity_name, day=run.started_on)
            return
        if characterization.valid_until < run.last_day:
            clause = case.procedure.methods[bench.quantity].clauses.chamber
            template = _(
                "The chamber's characterization in %(quantity)s expired on %(until)s, before the measurement ended."
            )
            yield case.finding(
                "characterization_expired", clause, template, quantity=quantity_name, until=characterization.valid_until
            )
        if (limit := characterization.load_limit) is None:
            return
        if run.load is None:
            yield case.missing(_("The run lacks the chamber's load, which its characterization limits."))
        elif run.load > limit:
            template = _(
                "The load took %(load)s %% of the chamber's working volume; its characterization permits %(limit)s %%."
            )
            yield case.finding("overloaded", case.preparation.load_clause, template, load=run.load, limit=limit)

    def chain(self, benches: Sequence[Bench]) -> list[Node]:
        sensors = [used for bench in benches for used in bench.sensors.values()]
        reports = [characterization_node(bench.characterization) for bench in benches if bench.characterization]
        return [*standard_nodes(REFERENCE, sensors), node_of(CHAMBER, self.run.enclosure, children=reports)]

    def leading_sensors(self) -> dict[str, tuple[Quantity, Standard]]:
        sensors: dict[str, tuple[Quantity, Standard]] = {}
        for quantity in CALIBRATABLE:
            if standards := self.run.standards_for(quantity):
                sensors[quantity] = (quantity, standards[0])
        return sensors

    def shown_by(self, traces: Mapping[str, Trace]) -> dict[Quantity, tuple[Floats, Floats]]:
        return {trace.quantity: (trace.times, trace.values) for trace in traces.values()}


def comparison_part(run: Run, bench: Bench) -> Data:
    """The standards and the chamber."""
    assert bench.characterization
    air = bench.sensors.get(ReadingRole.AIR_TEMPERATURE)
    return {
        "correlation": run.correlation or None,
        "standards": [used.as_standard() for used in bench.references.values()],
        "air_thermometer": air and air.as_sensor(),
        "chamber": chamber_part(bench.characterization, as_ranges=run.method.takes_chamber_ranges),
    }


def _is_used_in_unknown_air(used: StandardInUse) -> bool:
    """Where its table states an air temperature, the worksheet's own conditions test it."""
    if used.air is None or used.table is None or used.table.air_temperature is not None:
        return False
    return abs(used.air - used.table.air) > SAME_AIR
