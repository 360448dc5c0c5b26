"""A two-pressure generator, whose humidity is computed from two pressures and two temperatures.

Its worksheet has corrected readings and no certificates, so the certificates are tested here.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from statistics import mean

import numpy as np

from calibration.chain_nodes import (
    GENERATOR,
    SENSOR,
    Node,
    node_of,
    standard_nodes,
)
from calibration.conditions.case import Case, RunCase
from calibration.equipment import Bench
from calibration.grid import Column
from calibration.logs.generator import generated_humidity
from calibration.logs.joining import Trace
from calibration.models import ReadingRole, Run
from calibration.references.base import Reference, source_of
from instruments.models import Generator, Standard
from instruments.studies import CURVE_OF_STANDARD_STRAYS
from instruments.worksheets import Data, StandardInUse
from lab.audit.recording import snapshot
from metrology.conditions import EXTRAPOLATED, SENSORS, departure_values, outside
from metrology.findings import Finding
from metrology.logs.traces import Floats
from metrology.procedures.two_pressure import sensor_components
from metrology.quantities import Quantity
from metrology.worksheet.generator import Input


class GeneratorReference(Reference):
    air_temperature_role = ReadingRole.CHAMBER_TEMPERATURE
    is_computed = True

    def __init__(self, run: Run, generator: Generator) -> None:
        super().__init__(run)
        self.generator = generator

    def sensors(self, quantity: Quantity) -> dict[str, tuple[Quantity, Standard | None]]:
        return dict(self.generator.sensors_on(self.run.started_on))

    def reading_order(self) -> list[ReadingRole]:
        return [*map(ReadingRole, self.sensors(Quantity.HUMIDITY)), ReadingRole.INSTRUMENT]

    def worksheet_part(self, bench: Bench, points: list[Data], issued: Data | None) -> Data:
        components, is_dated = self.generator.stated_on(self.run.started_on)
        if issued and not is_dated:
            components = issued["generator"]["components"]
        return {
            "generator": {"components": components, "ice_below_zero": self.generator.ice_below_zero},
            "points": [corrected(point, bench) for point in points],
        }

    def sources(self, bench: Bench) -> dict[str, Data]:
        return dict.fromkeys(Input, source_of(self.generator, self.generator.code))

    def sensor_findings(self, case: RunCase, used: StandardInUse) -> Iterator[Finding]:
        if used.channel and used.table and (departure := used.sensor.departure):
            values = {"code": used.standard.code, "unit": used.quantity.unit, **departure_values(departure)}
            yield case.finding("curve_strays", case.clauses.curve, CURVE_OF_STANDARD_STRAYS, **values)

    def reading_findings(
        self, case: Case, used: StandardInUse, column: Column, readings: Sequence[Decimal]
    ) -> Iterator[Finding]:
        if used.channel is None or used.table is None:
            return
        average = sum(readings, Decimal(0)) / len(readings)
        covered = used.sensor.certificate.indicated_range
        if not covered.widened(used.quantity.scale.margin).holds(average):
            values = {"sensor": SENSORS[column.channel], "unit": used.quantity.unit, **outside(average, covered)}
            yield case.finding("extrapolated", case.clauses.curve, EXTRAPOLATED, **values)

    def chain(self, benches: Sequence[Bench]) -> list[Node]:
        sensors = [used for bench in benches for used in bench.sensors.values()]
        return [node_of(GENERATOR, self.generator, children=standard_nodes(SENSOR, sensors))]

    def generator_details(self) -> Data:
        return snapshot(self.generator, "code", "description", "maker", "model", "serial")

    def named_inputs(self) -> dict[str, Standard]:
        return {name: sensor for name, (_quantity, sensor) in self.leading_sensors().items()}

    def leading_sensors(self) -> dict[str, tuple[Quantity, Standard]]:
        sensors = self.sensors(Quantity.HUMIDITY)
        return {name: (quantity, sensor) for name, (quantity, sensor) in sensors.items() if sensor}

    def shown_by(self, traces: Mapping[str, Trace]) -> dict[Quantity, tuple[Floats, Floats]]:
        if len(traces) < len(self.leading_sensors()):
            return {}
        times = traces[Input.SATURATOR_PRESSURE].times
        inputs = {name: np.interp(times, trace.times, trace.values, np.nan, np.nan) for name, trace in traces.items()}
        humidity = generated_humidity(inputs, ice_below_zero=self.generator.ice_below_zero)
        known = np.isfinite(humidity)
        return {Quantity.HUMIDITY: (times[known], humidity[known])} if known.any() else {}


def corrected(point: Data, bench: Bench) -> Data:
    """A generator's worksheet takes its channels as corrected, with the certificates' terms at that point."""
    readings, components = dict(point["readings"]), []
    for role, used in bench.sensors.items():
        correction = used.correction_for(readings[role])
        components += sensor_components(Input(role), used.with_terms, mean(readings[role]), correction)
        readings[role] = [reading + correction for reading in readings[role]]
    return {**point, "readings": readings, "components": components}
