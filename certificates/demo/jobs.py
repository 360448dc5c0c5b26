"""The demo's work: the annex's job, and constructed ones at each stage."""

from collections.abc import Sequence
from decimal import Decimal
from random import Random

from calibration.actions import jobs
from calibration.actions.orders import save_job, save_order
from calibration.actions.readings import Entry, enter_readings
from calibration.actions.runs import Plan, save_run
from calibration.grid import Column, Grid
from calibration.models import Job, Order, Run
from calibration.review import Review
from certificates.actions.issue import approve_job, issue_certificate
from certificates.demo import annex
from certificates.demo.laboratory import MAKER, Demo, days_ago
from instruments.actions.instruments import save_instrument
from instruments.models import Instrument, InstrumentChannel, Standard
from lab.errors import Refusal
from lab.models import Customer
from lab.models.work import Work
from lab.permissions import Role
from metrology.quantities import Quantity

HUMIDITY, TEMPERATURE = Quantity.HUMIDITY, Quantity.TEMPERATURE

REASONS = {
    "standard_range": "The standard is that of the annex of PC-026, used as published.",
    "extrapolated": "The reading is 1.4 %rh beyond the last point, where the curve is nearly flat.",
}


def add_jobs(demo: Demo) -> None:
    bench, (warehouse, weather) = _Bench(demo), demo.customers

    [job] = bench.receive(warehouse, 22, ["DEMO-ANNEX-X"], [HUMIDITY])
    run = bench.set_up([job], 20, demo.annex_standard, annex.POINTS, [], round_means=True)
    bench.type_annex(run)
    bench.approve(bench.submit(job))

    stations = bench.receive(weather, 9, ["DEMO-2041", "DEMO-2042", ""], [HUMIDITY, TEMPERATURE])
    bench.simulate(bench.set_up(stations, 6, demo.standard, [30, 60, 85, 30], [15, 25, 35]))
    bench.approve(bench.submit(stations[0]))
    bench.submit(stations[1])
    bench.compute(stations[2])

    in_chamber, _waiting = bench.receive(warehouse, 2, ["DEMO-3107", "DEMO-3108"], [HUMIDITY])
    bench.simulate(bench.set_up([in_chamber], 0, demo.standard, [30, 60, 85, 30], []), points=3)


class _Bench:
    def __init__(self, demo: Demo) -> None:
        self.demo, self.technician = demo, demo.people[Role.TECHNICIAN]
        self.random = Random(26)

    def receive(
        self, customer: Customer, age: int, serials: Sequence[str], quantities: Sequence[Quantity]
    ) -> list[Job]:
        order = save_order(self.technician, Order(customer=customer, received_on=days_ago(age)))
        received = []
        for serial in serials:
            instrument = Instrument(
                customer=customer,
                description="Digital thermohygrometer",
                maker=MAKER,
                model="TH-20",
                serial=serial,
            )
            channels = [
                InstrumentChannel(
                    quantity=quantity.value,
                    low=low,
                    high=high,
                    resolution=Decimal("0.1"),
                    tolerance=Decimal(tolerance),
                )
                for quantity, low, high, tolerance in ((HUMIDITY, 0, 100, "5"), (TEMPERATURE, -20, 60, "0.5"))
            ]
            job = Job(
                order=order,
                instrument=save_instrument(self.technician, instrument, channels),
                quantities=[quantity.value for quantity in quantities],
                condition="Good, and in working order",
                batteries=Job.Batteries.CHARGED,
                vents=Job.Vents.CLEAR,
            )
            received.append(save_job(self.technician, job))
        return received

    def set_up(
        self,
        loaded: Sequence[Job],
        age: int,
        standard: Standard,
        humidities: Sequence[int],
        temperatures: Sequence[int],
        *,
        round_means: bool = False,
    ) -> Run:
        run = Run(
            chamber=self.demo.chamber,
            load=Decimal(3 * len(loaded)),
            started_on=days_ago(age),
            air_temperature=Decimal(23),
            round_means=round_means,
            ambient_monitor=self.demo.monitor,
            ambient_temperature_low=Decimal("21.8"),
            ambient_temperature_high=Decimal("23.4"),
            ambient_humidity_low=Decimal("52.0"),
            ambient_humidity_high=Decimal("61.5"),
        )
        points = {HUMIDITY: list(map(Decimal, humidities)), TEMPERATURE: list(map(Decimal, temperatures))}
        return save_run(self.technician, run, Plan({HUMIDITY: [standard], TEMPERATURE: [standard]}, points), loaded)

    def type_annex(self, run: Run) -> None:
        grid = Grid(run)
        entries = [
            Entry(str(column.cell(row)), typed)
            for point, readings in zip(grid.points, annex.READINGS, strict=True)
            for column in grid.columns(point)
            for row, typed in enumerate(readings[column.channel].split(), 1)
        ]
        enter_readings(self.technician, run, entries)

    def simulate(self, run: Run, points: int | None = None) -> None:
        grid = Grid(run)
        entries = [
            Entry(str(column.cell(row)), self._reading(column))
            for point in grid.points[:points]
            for column in grid.columns(point)
            for row in grid.rows
        ]
        enter_readings(self.technician, run, entries)

    def _reading(self, column: Column) -> str:
        level = float(column.point.nominal) if column.quantity == column.point.quantity else 22.8
        if column.job is None:
            return f"{level + self.random.gauss(0, 0.012):.2f}"
        slope = (0.012 if column.quantity == HUMIDITY else 0.004) * (column.job.pk % 3 + 1)
        return f"{level * (1 - slope) + 0.3 + 0.15 * column.point.repeat + self.random.gauss(0, 0.04):.1f}"

    def compute(self, job: Job) -> None:
        calculation = jobs.compute_job(self.technician, job)
        jobs.calculate(calculation.pk)
        _must_be_done(calculation)

    def submit(self, job: Job) -> Job:
        self.compute(job)
        job.refresh_from_db()
        jobs.give_reasons(self.technician, job, {one.key: REASONS[one.finding.code] for one in Review(job).findings})
        return jobs.submit_job(self.technician, job)

    def approve(self, job: Job) -> None:
        assert job.calculation
        certificate = approve_job(self.demo.people[Role.SIGNATORY], job, job.calculation.pk)
        issue_certificate(certificate.pk)
        _must_be_done(certificate)


def _must_be_done(work: Work) -> None:
    work.refresh_from_db()
    if not work.is_done:
        raise Refusal(f"The demo could not be built: {work.error}")
