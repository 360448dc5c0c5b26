"""Where a reading came from, and whether its file would still give it."""

from typing import NamedTuple

from calibration.grid import Column, Grid
from calibration.logs.owners import owner_of
from calibration.models import Reading, RunLog
from lab.audit.recording import digest


class Source(NamedTuple):
    """The file and row that a reading came from, named as in `Reading`. It is empty for a typed reading."""

    log_id: int | None = None
    log_row: int | None = None
    log_basis: str = ""

    @classmethod
    def of(cls, reading: Reading) -> "Source":
        return cls(reading.log_id, reading.log_row, reading.log_basis)

    def give_to(self, reading: Reading) -> None:
        reading.log_id, reading.log_row, reading.log_basis = self


def log_basis(log: RunLog, column: Column) -> str:
    """Returns a digest of how the file is read for this column.

    It changes when the file is read in another way, has its clock set, or may no longer be this column's.
    """
    owner = owner_of(column.owner)
    matched_by = owner.marks if log.owners is None else log.owners
    return digest([owner.key, matched_by, log.answers, log.offset_seconds or 0])[:16]


def files_of(grid: Grid, column: Column) -> dict[RunLog, set[str]]:
    """Returns the files that the column's readings came from, each with the bases on which it was read."""
    files: dict[RunLog, set[str]] = {}
    for row in grid.rows:
        if (reading := grid.readings.get(column.cell(row))) and reading.log:
            files.setdefault(reading.log, set()).add(reading.log_basis)
    return files


def changed_files(grid: Grid, column: Column) -> list[RunLog]:
    """Returns the column's files that have been removed or changed since they were read.

    A locked column has none, since it cannot be entered again.
    """
    files = {} if column.is_locked else files_of(grid, column)
    # Readings from before bases were kept have none.
    return [log for log, bases in files.items() if log.is_removed or bases - {"", log_basis(log, column)}]
