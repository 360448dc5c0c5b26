"""What differs between SQLite and PostgreSQL in daily running."""

import errno
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from django.db import DatabaseError, OperationalError, connection
from django.db.backends.base.base import BaseDatabaseWrapper

_DISK_FULL = "53100"  # PostgreSQL's SQLSTATE
_BUSY = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_BUSY_RECOVERY)
# How long a writer waits for SQLite's lock, in seconds.
_lock_wait_seconds = ContextVar("lock wait", default=30.0)


def wait_closely(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """Makes an SQLite connection ask for the write lock at short intervals.

    SQLite's own wait sleeps up to 100 ms between tries, and would miss the pauses between a batch's steps.
    """
    if connection.vendor == "sqlite":
        connection.connection.execute("PRAGMA busy_timeout = 1")
        if _try_until_free not in connection.execute_wrappers:
            connection.execute_wrappers.insert(0, _try_until_free)


def _try_until_free(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: dict[str, Any]) -> Any:
    deadline = time.monotonic() + _lock_wait_seconds.get()
    while True:
        try:
            return execute(sql, params, many, context)
        except OperationalError as error:
            is_busy = getattr(error.__cause__, "sqlite_errorcode", None) in _BUSY
            if many or not is_busy or time.monotonic() > deadline:
                raise
            time.sleep(0.0005)


@contextmanager
def optional_write() -> Iterator[None]:
    """For a note that a reader leaves, such as when they were last seen. It is dropped if it would wait or fail."""
    token = _lock_wait_seconds.set(0.02)
    try:
        with suppress(DatabaseError):
            yield
    finally:
        _lock_wait_seconds.reset(token)


def is_disk_full(error: BaseException | None) -> bool:
    while error:
        if (
            getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
            or getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
            or getattr(error, "sqlstate", None) == _DISK_FULL
        ):
            return True
        error = error.__cause__ or error.__context__
    return False


def encoding_fault() -> str:
    """Returns what is wrong with the database's encoding, or "" if it can hold any text."""
    if connection.vendor != "postgresql":
        return ""
    connection.ensure_connection()
    if (encoding := connection.connection.info.parameter_status("server_encoding")) == "UTF8":
        return ""
    return (
        f"The database's encoding is {encoding}, and Rocío needs UTF8. Make one with: "
        "createdb --encoding=UTF8 --locale=C --template=template0 NAME"
    )
