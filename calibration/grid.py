"""The layout of a run's readings: which cells there are, and what each holds."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Prefetch, Q, QuerySet
from django.utils.translation import get_language

from calibration.models import Job, JobState, Point, Reading, ReadingRole, Run, RunLog
from instruments.models import Standard
from lab.models import User
from lab.wording import unit_of
from metrology.quantities import CALIBRATABLE, Quantity


class Cell(NamedTuple):
    point_id: int
    channel: str
    job_id: int | None
    row: int

    def __str__(self) -> str:
        return f"{self.point_id}-{self.channel}-{self.job_id or 0}-{self.row}"

    @classmethod
    def named(cls, name: str) -> "Cell | None":
        if not (parts := re.fullmatch(r"([0-9]{1,18})-(\w+)-([0-9]{1,18})-([0-9]{1,9})", name, re.ASCII)):
            return None
        return cls(int(parts[1]), parts[2], int(parts[3]) or None, int(parts[4]))

    @classmethod
    def of(cls, reading: Reading) -> "Cell":
        return cls(reading.point_id, reading.channel, reading.job_id, reading.row)


@dataclass(frozen=True)
class Column:
    point: Point
    channel: ReadingRole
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
        if (language := get_language()) not in self._headings:
            self._headings[language] = f"{self.point} · {self.channel.label} {self.name}"
        return f"{self._headings[language]} · {row:02}"

    @cached_property
    def _headings(self) -> dict[str | None, str]:
        return {}

    @property
    def owner(self) -> Job | Standard:
        found = self.job or self.standard
        assert found
        return found

    @property
    def name(self) -> str:
        return self.owner.instrument.identification if isinstance(self.owner, Job) else self.owner.code

    @property
    def reach(self) -> Decimal:
        """How far from the expected value a reading may be before the grid points it out."""
        return self.quantity.scale.near_set_point * (2 if self.job else 1)

    @property
    def unit(self) -> str:
        return unit_of(self.quantity)


def _is_measured_at(job: Job, point: Point) -> bool:
    """Whether the job is calibrated at this point. After an adjustment, a job has the same points as before it."""
    return (
        point.quantity in job.quantities
        and point.after_adjustment in job.stages
        and all(
            (out.quantity, out.position) != (point.quantity, point.position) or out.is_removed
            for out in job.points_left_out.all()
        )
    )


class Grid:
    """A run's jobs, points, columns and readings, loaded once."""

    def __init__(self, run: Run, only: Job | None = None) -> None:
        """With `only`, it serves for that job alone, and costs about the same however many the run has."""
        self.run, self._only = run, only
        self.rows = range(1, run.rows + 1)
        self.jobs = list(
            self._jobs()
            .select_related("instrument", "order__customer")
            .prefetch_related("points_left_out")
            .order_by("pk")
        )
        self._sensors = {quantity: run.sensors_for(quantity) for quantity in CALIBRATABLE}
        self._jobs_at: dict[int, list[Job]] = {}
        self._columns: dict[int, list[Column]] = {}
        self._rows_read: dict[tuple[int, int], list[int]] = {}
        self.points = [point for point in run.points.all() if not point.is_removed]

    def _jobs(self) -> QuerySet[Job]:
        jobs = self.run.jobs.all()
        if self._only is None:
            return jobs
        # The others matter only where a certificate locks the reference's readings, or an instrument warms its
        # neighbours. One of each sort shows that.
        sorts = ("state", "quantities", "adjustment", "instrument__self_heating", "points_left_out")
        others = jobs.exclude(pk=self._only.pk).order_by().values_list("pk", *sorts)
        one_of_each = {}
        for pk, *sort, left_out in others:
            # A job that leaves points out is a sort of its own.
            key = (*map(str, sort), pk if left_out else None)
            one_of_each[key] = pk
        return jobs.filter(pk__in=[self._only.pk, *one_of_each.values()])

    def _stored_readings(self) -> QuerySet[Reading]:
        stored = Reading.objects.filter(point__run=self.run)
        return stored.filter(Q(job=None) | Q(job=self._only)) if self._only else stored

    @property
    def is_open(self) -> bool:
        return any(not job.is_closed for job in self.jobs)

    @cached_property
    def readings(self) -> dict[Cell, Reading]:
        stored = self._stored_readings().prefetch_related(
            "entered_by", Prefetch("log", RunLog.objects.select_related("file"))
        )
        return {Cell.of(reading): reading for reading in stored}

    @cached_property
    def entered_by(self) -> dict[int | None, set[User]]:
        """Who entered each job's readings, and under None the reference's."""
        people: dict[int | None, set[User]] = {}
        for reading in self.readings.values():
            people.setdefault(reading.job_id, set()).add(reading.entered_by)
        return people

    def value(self, cell: Cell) -> Decimal | None:
        reading = self.readings.get(cell)
        return reading.value if reading else None

    def jobs_at(self, point: Point) -> list[Job]:
        if point.pk not in self._jobs_at:
            self._jobs_at[point.pk] = [job for job in self.jobs if _is_measured_at(job, point)]
        return self._jobs_at[point.pk]

    def points_of(self, job: Job, quantity: Quantity, after_adjustment: bool = False) -> list[Point]:
        stage = [
            point for point in self.points if (point.quantity, point.after_adjustment) == (quantity, after_adjustment)
        ]
        return [point for point in stage if job in self.jobs_at(point)]

    def columns(self, point: Point) -> list[Column]:
        if point.pk not in self._columns:
            self._columns[point.pk] = self._build_columns(point)
        return self._columns[point.pk]

    def _build_columns(self, point: Point) -> list[Column]:
        """Returns the point's columns, in the order in which they are read."""
        jobs, sensors = self.jobs_at(point), self._sensors[point.measures]
        is_locked = point.is_removed or any(job.state == JobState.APPROVED for job in jobs)

        columns = []
        for role in self.run.reference.reading_order():
            if role in (ReadingRole.INSTRUMENT, ReadingRole.INSTRUMENT_AGAIN):
                jobs_in_order = jobs if role == ReadingRole.INSTRUMENT else jobs[::-1]
                for job in jobs_in_order:
                    is_closed = job.is_closed or point.is_removed
                    columns.append(Column(point, role, point.measures, point.nominal, job=job, is_locked=is_closed))
                continue
            quantity, standard = sensors.get(role.removesuffix("_again"), (point.measures, None))
            if standard:
                expected = self._expected(point, role, quantity)
                columns.append(Column(point, role, quantity, expected, standard, is_locked=is_locked))
        return columns

    def _expected(self, point: Point, role: ReadingRole, quantity: Quantity) -> Decimal | None:
        if quantity == point.quantity:
            return point.nominal
        return self.run.air_temperature if role == ReadingRole.AIR_TEMPERATURE else None

    def precedes_an_adjustment(self, point: Point) -> bool:
        """Whether an open job's instrument has been adjusted since this point was read."""
        return not point.after_adjustment and any(job.adjustment and not job.is_closed for job in self.jobs_at(point))

    def series(self, column: Column, rows: Iterable[int]) -> list[Decimal]:
        """Returns the column's values in these rows, leaving out the empty cells."""
        values = [self.value(column.cell(row)) for row in rows]
        return [value for value in values if value is not None]

    def columns_of(self, job: Job, point: Point) -> list[Column]:
        return [column for column in self.columns(point) if column.job is None or column.job.pk == job.pk]

    def rows_read(self, job: Job, point: Point) -> list[int]:
        """Returns the rows in which the job's instrument was read. The job uses only these."""
        if (job.pk, point.pk) not in self._rows_read:
            own = [column for column in self.columns_of(job, point) if column.job]
            read = [row for row in self.rows if any(self.value(column.cell(row)) is not None for column in own)]
            self._rows_read[job.pk, point.pk] = read
        return self._rows_read[job.pk, point.pk]

    def air_temperature(self, job: Job) -> Decimal | None:
        """The mean that the air thermometer has shown over the job's humidity points."""
        readings = []
        for point in self.points:
            if point.quantity == Quantity.HUMIDITY and job in self.jobs_at(point):
                for row in self.rows_read(job, point):
                    value = self.value(Cell(point.pk, ReadingRole.AIR_TEMPERATURE, None, row))
                    if value is not None:
                        readings.append(value)
        return sum(readings, Decimal(0)) / len(readings) if readings else None

    def cells(self) -> Iterator[tuple[Cell, Column]]:
        for point in self.points:
            for column in self.columns(point):
                yield from ((column.cell(row), column) for row in self.rows)


class GridPart(Grid):
    """Only what some cells need, so that one reading costs the same however many instruments the run has."""

    def __init__(self, run: Run, cells: Collection[Cell]) -> None:
        self._job_ids = {cell.job_id for cell in cells}
        self._point_ids = {cell.point_id for cell in cells}
        super().__init__(run)
        self.points = [point for point in self.points if point.pk in self._point_ids]

    def _jobs(self) -> QuerySet[Job]:
        wanted = Q(pk__in=self._job_ids - {None})
        if None in self._job_ids:  # any certificate locks the reference's readings
            wanted |= Q(state=JobState.APPROVED)
        return super()._jobs().filter(wanted)

    def _stored_readings(self) -> QuerySet[Reading]:
        owners = Q(job=None) | Q(job__in=self._job_ids - {None})
        return Reading.objects.filter(owners, point__in=self.points)
