"""Tells whose a file is, by the serial numbers in it or in its name."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from calibration.grid import Grid
from lab.models.base import folded
from lab.tabular import Channel, Log
from metrology.quantities import CALIBRATED


@dataclass(frozen=True)
class Owner:
    key: str
    name: str
    marks: tuple[str, ...]


def owners_of(grid: Grid) -> list[Owner]:
    standards = {used.standard.pk: used.standard for used in grid.run.standards.all()}.values()
    return [
        *(Owner(f"standard:{one.pk}", str(one), (one.serial, one.code)) for one in standards),
        *(
            Owner(f"job:{job.pk}", str(job.instrument), (job.instrument.serial, job.instrument.laboratory_number))
            for job in grid.jobs
        ),
    ]


def candidates(owners: Sequence[Owner], channel: Channel, log: Log, file_name: str) -> list[Owner]:
    """One where it is clear. Several where the file and its name disagree, which the technician must settle."""
    if channel.quantity not in CALIBRATED:
        return []
    by_name = _mentioned(owners, file_name)
    for serials in (filter(None, [channel.serial]), log.serials):
        if stated := _stated(owners, serials):
            is_one_of_several = len({other.serial for other in log.channels if other.serial}) > 1 and len(stated) == 1
            return stated if is_one_of_several else list(dict.fromkeys([*stated, *by_name]))
    return by_name or _mentioned(owners, f"{channel.name} {log.heading_text}", shortest=5)


def foreign_serials(owners: Sequence[Owner], log: Log) -> list[str]:
    """Those that the file states, where none is of this run. A file's name is too easily wrong to outweigh them."""
    stated = list(dict.fromkeys(filter(None, (*log.serials, *(channel.serial for channel in log.channels)))))
    return [] if _stated(owners, stated) or _mentioned(owners, " ".join(stated)) else stated


def _plain(mark: str) -> str:
    return re.sub(r"[\W_]", "", folded(mark))


def _stated(owners: Sequence[Owner], serials: Iterable[str]) -> list[Owner]:
    # A spreadsheet drops leading zeros.
    wanted = {_plain(serial).lstrip("0") for serial in serials} - {""}
    return [owner for owner in owners if wanted & {_plain(mark).lstrip("0") for mark in owner.marks}]


def _mentioned(owners: Sequence[Owner], words: str, shortest: int = 3) -> list[Owner]:
    """As a whole word, with or without its separators: 2041 is not in 20415."""
    text = folded(words)

    def is_in(mark: str) -> bool:
        letters = _plain(mark)
        pattern = r"[\W_]?".join(map(re.escape, letters))
        before = r"(?<![0-9])" if letters[:1].isdigit() else r"(?<![^\W_])"
        return len(letters) >= shortest and re.search(rf"{before}{pattern}(?![^\W_])", text) is not None

    return [owner for owner in owners if any(map(is_in, owner.marks))]
