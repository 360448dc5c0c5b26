"""What is wrong with an installation, and how to fix it. `rocio check --database default` also asks the servers."""

import os
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core import checks
from django.core.files.storage import default_storage
from django.db import connection

from lab.audit import triggers
from lab.models import StoredFile
from lab.operations import data_folder, schema
from lab.operations.database import encoding_fault
from lab.pdf import libraries

TAG = "rocio"
LEAST_FREE_BYTES = 200 * 2**20
Messages = list[checks.CheckMessage]


@checks.register(TAG)
def configuration(**_: Any) -> Messages:
    found: Messages = []
    if settings.REDIS_URL and connection.vendor == "sqlite":
        hint = "Set DATABASE_URL to a PostgreSQL database, or unset REDIS_URL and use `rocio serve`."
        found.append(checks.Warning("REDIS_URL is set, but the database is SQLite.", hint, id="rocio.W001"))
    if settings.EMAIL_URL and not settings.PUBLIC_URL:
        hint = "Set ROCIO_PUBLIC_URL to the address at which customers reach the laboratory."
        found.append(checks.Warning("E-mails can carry no link, so none sets a password.", hint, id="rocio.W002"))
    if advice := libraries.advice():
        effect, _run, command = advice.partition(" Run:")
        found.append(checks.Warning(effect, f"Run: {command.strip()}", id="rocio.W003"))
    return found


@checks.register(TAG)
def folder_permissions(**_: Any) -> Messages:
    folder = settings.ROCIO_HOME
    if not os.path.lexists(folder):
        return []
    if not (folder.is_dir() and os.access(folder, os.R_OK | os.W_OK | os.X_OK)):
        hint = "Make it a folder that belongs to the user who runs Rocío, or set ROCIO_HOME to another."
        return [checks.Error(f"The data folder {folder} cannot be written.", hint, id="rocio.E001")]
    found: Messages = []
    private = (folder / "secret", folder / data_folder.DATABASE, *folder.glob("keys/*"))
    exposed = [path for path in private if path.exists() and path.stat().st_mode & 0o044]
    if os.name == "posix" and exposed and folder.stat().st_mode & 0o011:
        hint = f"Run: chmod -R go= {folder}"
        found.append(checks.Warning(f"Other users of this computer can read {exposed[0]}.", hint, id="rocio.W004"))
    if (free := shutil.disk_usage(folder).free) < LEAST_FREE_BYTES:
        hint = f"Free some space. Old archives in {folder / 'backups'} can be moved elsewhere."
        found.append(checks.Warning(f"The data folder's disk has {free // 2**20} MB left.", hint, id="rocio.W005"))
    return found


@checks.register(TAG, checks.Tags.database)
def servers(databases: Sequence[str] | None = None, **_: Any) -> Messages:
    """Checks the database and Redis. It gives only warnings, since `migrate` runs it too and is itself a remedy."""
    return [*_records(), *_broker()] if databases else []


def _records() -> Iterator[checks.Warning]:
    if fault := encoding_fault():
        yield checks.Warning(fault, "Then move the laboratory there with a backup.", id="rocio.W010")
    is_absent = connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists()
    if is_absent or schema.is_behind():
        yield checks.Warning("The database is not up to date.", "Run `rocio prepare`.", id="rocio.W006")
        return
    if lacking := triggers.missing():
        hint = "Run `rocio migrate` to lay the triggers again, then `rocio audit`."
        yield checks.Warning(f"Nothing stops changes to the table {lacking[0]}.", hint, id="rocio.W007")
    newest = StoredFile.objects.order_by("pk").last()
    if newest and not default_storage.exists(newest.path):
        hint = "Every web process and worker needs the same ROCIO_HOME. Between machines, share it over the network."
        yield checks.Warning(f"The newest stored file is not in {settings.ROCIO_HOME}.", hint, id="rocio.W008")


def _broker() -> Iterator[checks.Warning]:
    if not settings.REDIS_URL:
        return
    from lab.celery import app

    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except Exception as error:
        hint = "Start Redis, or correct REDIS_URL. Staff can go on working; certificates wait until it is back."
        yield checks.Warning(f"Redis does not answer: {error}", hint, id="rocio.W009")
