"""Readings that were typed, and when they were observed. A log is paired with those moments, and with no others."""

from collections.abc import Iterator

from calibration.grid import Column, Grid
from calibration.models import JobState, Point, Reading, ReadingRole
from metrology.procedure import Routine

# In POSIX seconds, one for each row or two for each cycle. None where that row was not read.
Moments = list[float | None]


def readings_of(grid: Grid, column: Column) -> dict[int, Reading]:
    """Returns the column's readings by row, leaving out the empty cells."""
    found = {row: grid.readings.get(column.cell(row)) for row in grid.rows}
    return {row: reading for row, reading in found.items() if reading and reading.value is not None}


def is_typed(grid: Grid, column: Column) -> bool:
    """Whether the column has readings, all of them typed.

    A logged column in which a reading was corrected by hand is still a logged one.
    """
    readings = readings_of(grid, column).values()
    return bool(readings) and not any(reading.log_id for reading in readings)


def typed_columns(grid: Grid, point: Point) -> list[Column]:
    """Returns the typed columns whose times matter. The air temperature is compared with nothing, so it is left out."""
    return [
        column
        for column in grid.columns(point)
        if column.channel != ReadingRole.AIR_TEMPERATURE
        and not (column.job and column.job.state == JobState.CANCELLED)
        and is_typed(grid, column)
    ]


def typed_readings(grid: Grid, point: Point) -> Iterator[tuple[Column, int, Reading]]:
    for column in typed_columns(grid, point):
        for row, reading in readings_of(grid, column).items():
            yield column, row, reading


def moments_per_row(grid: Grid) -> int:
    return 2 if grid.run.routine == Routine.SEQUENTIAL else 1


def position_of(grid: Grid, column: Column, row: int) -> int:
    """Which of a point's moments a cell belongs to."""
    within_row = 1 if column.channel.endswith("_again") else 0
    return (row - 1) * moments_per_row(grid) + within_row


def moments_needed(grid: Grid, point: Point) -> int:
    return max((row for _column, row, _reading in typed_readings(grid, point)), default=0) * moments_per_row(grid)


def typed_moments(grid: Grid, point: Point) -> Moments | None:
    """Returns the times of a point's typed rows. A row takes its first column's time.

    Returns None while a typed row has no time, or the times do not ascend.
    """
    moments: Moments = [None] * moments_needed(grid, point)
    read = set()
    for column, row, reading in typed_readings(grid, point):
        position = position_of(grid, column, row)
        read.add(position)
        if moments[position] is None and reading.observed_at:
            moments[position] = reading.observed_at.timestamp()
    if not read or any(moments[position] is None for position in read):
        return None
    if moments_per_row(grid) == 2:  # only the second standard may have been typed, and it is read once in a cycle
        for opening in range(0, len(moments), 2):
            if (moment := moments[opening]) and moments[opening + 1] is None:
                moments[opening + 1] = moment + 1
    known = [moment for moment in moments if moment is not None]
    return moments if known == sorted(known) else None


def state_of(grid: Grid) -> list[object]:
    """What of the typed readings an analysis depends on. Empty for a run that has none."""
    if not Reading.objects.filter(point__run=grid.run, log=None, value__isnull=False).exists():
        return []
    state: list[object] = []
    for point in grid.points:
        if columns := typed_columns(grid, point):
            names = [str(column.cell(0)) for column in columns]
            state.append([point.pk, names, typed_moments(grid, point)])
    return state
