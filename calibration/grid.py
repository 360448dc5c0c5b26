"""The layout of a run's readings: which cells there are, and what each holds."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from calibration.models import Channel, Job, JobState, Point, Reading, Run
from instruments.models import Standard
from lab.wording import unit_of
from metrology.quantities import Quantity


class Cell(NamedTuple):
    point_id: int
    channel: str
    job_id: int | None
    row: int

    def __str__(self) -> str:
        return f"{self.point_id}-{self.channel}-{self.job_id or 0}-{self.row}"

    @classmethod
    def of(cls, reading: Reading) -> "Cell":
        return cls(reading.point_id, reading.channel, reading.job_id, reading.row)


@dataclass(frozen=True)
class Column:
    point: Point
    channel: Channel
    quantity: Quantity
    # What the readings should be near.
    expected: Decimal | None
    standard: Standard | None = None
    job: Job | None = None
    # A certificate rests on it, or its job was cancelled.
    is_locked: bool = False

    def cell(self, row: int) -> Cell:
        return Cell(self.point.pk, self.channel.value, self.job.pk if self.job else None, row)

    def describe(self, row: int) -> str:
        return f"{self.point} · {self.channel.label} {self.name} · {row:02}"

    @property
    def name(self) -> str:
        return self.job.instrument.identification if self.job else self.standard.code if self.standard else ""

    @property
    def reach(self) -> Decimal:
        """How far from the expected value a reading may be before the grid points it out."""
        return self.quantity.scale.near_set_point * (2 if self.job else 1)

    @property
    def unit(self) -> str:
        return unit_of(self.quantity)


class Grid:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.rows = range(1, run.rows + 1)
        self.jobs = list(
            run.jobs.select_related("instrument", "order__customer").prefetch_related("points_left_out").order_by("pk")
        )
        self._standards = {quantity: run.standards_for(quantity) for quantity in Quantity}
        self._columns: dict[int, list[Column]] = {}
        self.points = [point for point in run.points.all() if not point.is_removed]

    @cached_property
    def readings(self) -> dict[Cell, Reading]:
        stored = Reading.objects.filter(point__run=self.run).select_related("entered_by")
        return {Cell.of(reading): reading for reading in stored}

    def value(self, cell: Cell) -> Decimal | None:
        reading = self.readings.get(cell)
        return reading.value if reading else None

    def jobs_at(self, point: Point) -> list[Job]:
        return [job for job in self.jobs if point.quantity in job.quantities and point not in job.points_left_out.all()]

    def points_of(self, job: Job, quantity: Quantity) -> list[Point]:
        return [point for point in self.points if point.quantity == quantity and job in self.jobs_at(point)]

    def columns(self, point: Point) -> list[Column]:
        if point.pk not in self._columns:
            self._columns[point.pk] = self._lay_out(point)
        return self._columns[point.pk]

    def _lay_out(self, point: Point) -> list[Column]:
        """In the order of PC-026 6.1.9: the standard, the instruments, the air thermometer."""
        quantity, jobs = point.measures, self.jobs_at(point)
        certified = any(job.state == JobState.APPROVED for job in jobs)
        columns = [
            Column(point, Channel.STANDARD_1, quantity, point.nominal, standard, is_locked=certified)
            for standard in self._standards[quantity][:1]
        ]
        columns += [
            Column(point, Channel.INSTRUMENT, quantity, point.nominal, job=job, is_locked=job.is_closed) for job in jobs
        ]
        if self.run.method.methods[quantity].clauses.air_temperature:
            celsius = Quantity.TEMPERATURE
            columns += [
                Column(
                    point,
                    Channel.AIR_TEMPERATURE,
                    celsius,
                    self.run.air_temperature,
                    standard,
                    is_locked=certified,
                )
                for standard in self._standards[celsius][:1]
            ]
        return columns

    def columns_of(self, job: Job, point: Point) -> list[Column]:
        return [column for column in self.columns(point) if column.job in (None, job)]

    def rows_read(self, job: Job, point: Point) -> list[int]:
        """A job uses the rows in which its instrument was read."""
        own = [column for column in self.columns(point) if column.job == job]
        return [row for row in self.rows if any(self.value(column.cell(row)) is not None for column in own)]

    def cells(self) -> Iterator[tuple[Cell, Column]]:
        for point in self.points:
            for column in self.columns(point):
                yield from ((column.cell(row), column) for row in self.rows)
