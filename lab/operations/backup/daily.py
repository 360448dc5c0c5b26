"""The backup that a laboratory on one computer makes by itself."""

import hashlib
import logging
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from django.conf import settings

from lab.audit.recording import history
from lab.errors import Refusal
from lab.models import Laboratory
from lab.operations import disk
from lab.operations.backup.making import back_up

logger = logging.getLogger(__name__)

# A computer that is off from Friday to Monday has missed none.
MOST_DAYS = 3
# In the data folder. It holds the cause while the last attempt has failed.
_FAULT = "backup-fault"


@dataclass(frozen=True)
class Status:
    folder: Path
    last_day: date | None
    fault: str
    needs_attention: bool


def is_automatic(laboratory: Laboratory) -> bool:
    """A server has an operator, who chooses where and when."""
    return not (settings.REDIS_URL or laboratory.is_demo)


def status_of(laboratory: Laboratory) -> Status:
    days, fault = [day for day in _archives(laboratory) if day <= laboratory.today()], ""
    with suppress(OSError):
        fault = (settings.ROCIO_HOME / _FAULT).read_text(encoding="utf-8")
    is_old = bool(days) and (laboratory.today() - max(days)).days > MOST_DAYS
    return Status(laboratory.backup_path, max(days, default=None), fault, bool(fault) or is_old)


def back_up_if_due() -> None:
    laboratory = Laboratory.get()
    today = laboratory.today()
    if not (is_automatic(laboratory) and laboratory.is_set_up) or today in _archives(laboratory):
        return
    with suppress(OSError):  # a backup is much work, so one that failed is not tried again within the hour
        failed = (settings.ROCIO_HOME / _FAULT).stat().st_mtime
        changed = history(laboratory).first()
        if 0 <= time.time() - failed < 3600 and not (changed and changed.at.timestamp() > failed):
            return
    if fault := _write(laboratory, today):
        logger.error("%s", fault)
        (settings.ROCIO_HOME / _FAULT).write_text(fault, encoding="utf-8")
        return
    (settings.ROCIO_HOME / _FAULT).unlink(missing_ok=True)
    # One dated later than today is from a wrong clock, and must not push today's out.
    earlier = sorted((day, path) for day, path in _archives(laboratory).items() if day <= today)
    for _day, path in earlier[: -laboratory.backups_kept]:
        path.unlink()


def _write(laboratory: Laboratory, day: date) -> str:
    """Returns what went wrong. An archive that lacks a file is kept under another name, and displaces no whole one."""
    folder = laboratory.backup_path
    incomplete = folder / f"{_prefix()}incomplete.zip"
    try:
        # A chosen folder is never made: on a disk that is not plugged in, it would land on this one.
        if not laboratory.backup_folder:
            disk.make_folder(folder)
        disk.remove_drafts(folder)
        if faults := back_up(incomplete).faults:
            return faults[0]
        incomplete.replace(folder / f"{_prefix()}{day}.zip")
    except (OSError, Refusal) as error:
        return str(error)
    return ""


def _archives(laboratory: Laboratory) -> dict[date, Path]:
    found = {}
    with suppress(OSError):
        for path in laboratory.backup_path.glob(f"{_prefix()}????-??-??.zip"):
            with suppress(ValueError):
                found[date.fromisoformat(path.stem[-10:])] = path
    return found


def _prefix() -> str:
    """Named for the data folder, so that a restore which is only tried out removes none of the real laboratory's."""
    return f"rocio-{hashlib.sha256(bytes(settings.ROCIO_HOME)).hexdigest()[:6]}-"
