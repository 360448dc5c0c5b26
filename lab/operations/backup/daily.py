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
_FAULT_FILE = "backup-fault"


@dataclass(frozen=True)
class Status:
    folder: Path
    last_day: date | None
    fault: str
    needs_attention: bool


def is_automatic(laboratory: Laboratory) -> bool:
    """Returns whether Rocío makes the daily backup itself. On a server, the operator chooses where and when."""
    return not (settings.REDIS_URL or laboratory.is_demo)


def status_of(laboratory: Laboratory) -> Status:
    days = [day for day in _archives(laboratory) if day <= laboratory.today()]
    fault = ""
    with suppress(OSError):
        fault = (settings.ROCIO_HOME / _FAULT_FILE).read_text(encoding="utf-8")
    is_old = bool(days) and (laboratory.today() - max(days)).days > MOST_DAYS
    return Status(laboratory.backup_path, max(days, default=None), fault, bool(fault) or is_old)


def back_up_if_due() -> None:
    laboratory = Laboratory.get()
    today = laboratory.today()
    if not (is_automatic(laboratory) and laboratory.is_set_up) or today in _archives(laboratory):
        return
    with suppress(OSError):  # a backup is much work, so one that failed is not tried again within the hour
        failed_at = (settings.ROCIO_HOME / _FAULT_FILE).stat().st_mtime
        last_event = history(laboratory).first()
        if 0 <= time.time() - failed_at < 3600 and not (last_event and last_event.at.timestamp() > failed_at):
            return
    if fault := _write(laboratory, today):
        logger.error("%s", fault)
        (settings.ROCIO_HOME / _FAULT_FILE).write_text(fault, encoding="utf-8")
        return
    (settings.ROCIO_HOME / _FAULT_FILE).unlink(missing_ok=True)
    # One dated later than today is from a wrong clock, and must not push today's out.
    earlier = sorted((day, path) for day, path in _archives(laboratory).items() if day <= today)
    for _day, path in earlier[: -laboratory.backups_kept]:
        path.unlink()


def _write(laboratory: Laboratory, day: date) -> str:
    """Writes the day's backup, and returns what went wrong, if anything.

    An archive that lacks a file is kept under another name, so that it displaces no complete one.
    """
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
    """Returns the start of the archives' names.

    It depends on the data folder, so that a trial restore removes none of the real laboratory's backups.
    """
    return f"rocio-{hashlib.sha256(bytes(settings.ROCIO_HOME)).hexdigest()[:6]}-"
