"""The demo's technician and signatory at work."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from random import Random
from typing import Any

from calibration.actions import jobs
from calibration.actions.orders import save_job, save_order
from calibration.actions.readings import Entry, enter_readings
from calibration.actions.runs import Plan, save_run
from calibration.grid import Column, Grid
from calibration.models import Job, Order, Run
from calibration.review import Review
from certificates.actions.issue import approve_job, issue_certificate
from certificates.models import Certificate
from instruments.actions.instruments import save_instrument
from instruments.models import Instrument, InstrumentChannel, Standard
from lab.errors import Refusal
from lab.models import Customer
from lab.models.work import Work
from lab.permissions import Role
from metrology.procedures import PROCEDURES
from metrology.quantities import Quantity
from rocio.demo.equipment import Equipment
from rocio.demo.laboratory import MAKER, Demo, days_ago

HUMIDITY, TEMPERATURE = Quantity.HUMIDITY, Quantity.TEMPERATURE
AIR = 22.8

CHANNELS: dict[str, dict[str, Any]] = {
    "humidity": {"low": 0, "high": 100, "resolution": "0.1", "tolerance": "5"},
    "temperature": {"low": -40, "high": 60, "resolution": "0.1", "tolerance": "0.5"},
}
ROOM = {
    "ambient_temperature_low": "21.8",
    "ambient_temperature_high": "23.4",
    "ambient_humidity_low": "52.0",
    "ambient_humidity_high": "61.5",
}
REASONS = {
    "extrapolated": "The reading is 1.4 %rh beyond the last point, where the curve is nearly flat.",
    "unstable": "These are the readings of annex 2 of TH-007, used as published.",
}


class Bench:
    def __init__(self, demo: Demo, equipment: Equipment) -> None:
        self.demo = demo
        self.equipment = equipment
        self.technician = demo.people[Role.TECHNICIAN]
        self.random = Random(26)

    def instrument(
        self,
        customer: Customer,
        serial: str,
        description: str = "Digital thermohygrometer",
        **figures: Mapping[str, Any],
    ) -> Instrument:
        record = Instrument(
            customer=customer, description=description, maker=MAKER, model="TH-20", serial=serial, sensor="capacitive"
        )
        channels = [
            InstrumentChannel(quantity=quantity, **{**usual, **figures.get(quantity, {})})
            for quantity, usual in CHANNELS.items()
        ]
        return save_instrument(self.technician, record, channels)

    def receive(
        self,
        instruments: Sequence[Instrument],
        age: int,
        quantities: Sequence[Quantity],
        rule: str = "th-007",
        **fields: Any,
    ) -> list[Job]:
        order = save_order(
            self.technician,
            Order(customer=instruments[0].customer, received_on=days_ago(age), decision_rule=rule, is_rule_agreed=True),
        )
        checks = {"condition": "Good, and in working order", "batteries": "charged", "vents": "clear", **fields}
        return [
            save_job(
                self.technician,
                Job(order=order, instrument=instrument, quantities=list(map(str, quantities)), **checks),
            )
            for instrument in instruments
        ]

    def set_up(
        self,
        loaded: Sequence[Job],
        age: int,
        standards: Sequence[Standard],
        humidities: Sequence[int],
        temperatures: Sequence[int] = (),
        procedure: str = "pc-026",
        **fields: Any,
    ) -> Run:
        method = PROCEDURES[procedure]
        place = (
            {"chamber": self.equipment.chamber, "load": min(3 * len(loaded), 25), "air_temperature": 23}
            if standards
            else {"generator": self.equipment.generator}
        )
        prepared = (
            {"drying_hours": 3, "drying_humidity": 10, "conditioning_hours": 48, "chamber_inspected": True}
            if method.preparation.drying
            else {}
        )
        usual = {
            "rows": method.readings_per_point,
            "routine": method.routines[0].value,
            "settling_minutes": method.preparation.settling_minutes,
        }
        run = Run(
            procedure=procedure,
            started_on=days_ago(age),
            ambient_monitor=self.equipment.monitor,
            **{**ROOM, **place, **prepared, **usual, **fields},
        )
        points = {HUMIDITY: list(map(Decimal, humidities)), TEMPERATURE: list(map(Decimal, temperatures))}
        return save_run(self.technician, run, Plan({HUMIDITY: standards, TEMPERATURE: standards}, points), loaded)

    def type_in(self, run: Run, readings: Sequence[Mapping[str, str]]) -> None:
        grid = Grid(run)
        entries = []
        for point, by_channel in zip(grid.points, readings, strict=True):
            for column in grid.columns(point):
                for row, typed in enumerate(by_channel[column.channel].split(), 1):
                    entries.append(Entry(str(column.cell(row)), typed))
        enter_readings(self.technician, run, entries)

    def simulate(self, run: Run, slope: float = 0.015, points: slice = slice(None)) -> None:
        """The instruments read low by about `slope` of the humidity."""
        grid = Grid(run)
        entries = []
        for point in grid.points[points]:
            for column in grid.columns(point):
                for row, typed in zip(grid.rows, self._readings(grid, column, slope), strict=True):
                    entries.append(Entry(str(column.cell(row)), typed))
        enter_readings(self.technician, run, entries)

    def _readings(self, grid: Grid, column: Column, slope: float) -> list[str]:
        level = float(column.point.nominal) if column.quantity == column.point.quantity else AIR
        if column.job:
            loss = slope * (1 + grid.jobs.index(column.job) / 2) / (1 if column.quantity is HUMIDITY else 4)
            shown = level * (1 - loss) + 0.2 + 0.15 * column.point.repeat
            return [f"{shown + self.random.gauss(0, 0.04):.1f}" for _row in grid.rows]
        table = column.standard and column.standard.table_on(column.quantity, grid.run.started_on)
        assert table
        shown = level - table.curve().at(level)
        return [f"{shown + self.random.uniform(-0.004, 0.004):.2f}" for _row in grid.rows]

    def compute(self, job: Job) -> None:
        calculation = jobs.compute_job(self.technician, job)
        jobs.calculate(calculation.pk)
        must_be_done(calculation)

    def submit(self, job: Job) -> Job:
        self.compute(job)
        job.refresh_from_db()
        unexplained = [reasoned for reasoned in Review(job).findings if not reasoned.deviation]
        reasons = {reasoned.key: REASONS[reasoned.finding.code] for reasoned in unexplained}
        jobs.give_reasons(self.technician, job, reasons)
        return jobs.submit_job(self.technician, job)

    def certify(self, job: Job) -> Certificate:
        calculation = self.submit(job).calculation
        assert calculation
        certificate = approve_job(self.demo.people[Role.SIGNATORY], job, calculation.pk)
        issue_certificate(certificate.pk)
        must_be_done(certificate)
        return certificate


def must_be_done(work: Work) -> None:
    work.refresh_from_db()
    if not work.is_done:
        raise Refusal(f"The demo could not be built: {work.error}")
