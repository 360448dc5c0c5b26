"""Tells whose a file is, by the serial numbers in it or in its name."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from calibration.grid import Grid
from calibration.models import Job
from instruments.models import Standard
from lab.models.base import folded
from tabular import Log, LogColumn


@dataclass(frozen=True)
class Owner:
    key: str
    name: str
    marks: tuple[str, ...]
    # For a generator's sensor, such as "saturator_pressure".
    generator_input: str = ""


def key_of(record: Job | Standard) -> str:
    return f"job:{record.pk}" if isinstance(record, Job) else f"standard:{record.pk}"


def owner_of(record: Job | Standard) -> Owner:
    if isinstance(record, Standard):
        return Owner(key_of(record), str(record), (record.serial, record.code))
    instrument = record.instrument
    return Owner(key_of(record), str(instrument), (instrument.serial, instrument.laboratory_number))


def owners_of(grid: Grid) -> list[Owner]:
    standards = dict.fromkeys(used.standard for used in grid.run.standards.all())
    sensors = grid.run.reference.named_inputs()
    return [
        *map(owner_of, standards),
        *(replace(owner_of(sensor), generator_input=name) for name, sensor in sensors.items()),
        *map(owner_of, grid.jobs),
    ]


def candidates(owners: Sequence[Owner], channel: LogColumn, log: Log, file_name: str) -> list[Owner]:
    """Returns the owners that a channel may belong to.

    There are several where the file and its name disagree, which the technician must settle.
    """
    by_name = _mentioned(owners, file_name)
    for serials in (filter(None, [channel.serial]), log.serials):
        if stated := _stated(owners, serials):
            is_one_of_several = len({other.serial for other in log.channels if other.serial}) > 1 and len(stated) == 1
            return stated if is_one_of_several else list(dict.fromkeys([*stated, *by_name]))
    return by_name or _mentioned(owners, f"{channel.name} {log.heading_text}", shortest=5)


def foreign_serials(owners: Sequence[Owner], log: Log) -> list[str]:
    """Returns the serial numbers that the file states, if none of them is in this run.

    A file's name is too easily wrong to outweigh them.
    """
    stated = list(dict.fromkeys(filter(None, (*log.serials, *(channel.serial for channel in log.channels)))))
    return [] if _stated(owners, stated) or _mentioned(owners, " ".join(stated)) else stated


def _plain(mark: str) -> str:
    return re.sub(r"[\W_]", "", folded(mark))


def _stated(owners: Sequence[Owner], serials: Iterable[str]) -> list[Owner]:
    # A spreadsheet drops leading zeros.
    wanted = {_plain(serial).lstrip("0") for serial in serials} - {""}
    return [owner for owner in owners if wanted & {_plain(mark).lstrip("0") for mark in owner.marks}]


def _mentioned(owners: Sequence[Owner], words: str, shortest: int = 3) -> list[Owner]:
    """Returns the owners whose serial number or code is in the text.

    It must be there as a whole word, with or without its separators: 2041 is not in 20415.
    """
    text = folded(words)

    def is_in(mark: str) -> bool:
        letters = _plain(mark)
        pattern = r"[\W_]?".join(map(re.escape, letters))
        before = r"(?<![0-9])" if letters[:1].isdigit() else r"(?<![^\W_])"
        return len(letters) >= shortest and re.search(rf"{before}{pattern}(?![^\W_])", text) is not None

    return [owner for owner in owners if any(map(is_in, owner.marks))]
