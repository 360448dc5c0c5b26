"""Where a reading came from, and whether its file would still give it."""

from typing import NamedTuple

from calibration.grid import Column
from calibration.logs.owners import owner_of
from calibration.models import Reading, RunLog
from lab.audit import digest


class Source(NamedTuple):
    """A reading's fields of the same names. A typed reading has none."""

    log_id: int | None = None
    log_row: int | None = None
    log_basis: str = ""

    @classmethod
    def of(cls, reading: Reading) -> "Source":
        return cls(reading.log_id, reading.log_row, reading.log_basis)

    def give_to(self, reading: Reading) -> None:
        reading.log_id, reading.log_row, reading.log_basis = self


def log_basis(log: RunLog, column: Column) -> str:
    """Changes when the file is read in another way, has its clock set, or may no longer be this column's."""
    owner = owner_of(column.owner)
    matched_by = owner.marks if log.owners is None else log.owners
    return digest([owner.key, matched_by, log.answers, log.offset_seconds or 0])[:16]
