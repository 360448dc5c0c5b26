"""What differs between SQLite and PostgreSQL in daily running."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import DatabaseError, connection

_DISK_FULL = "53100"  # PostgreSQL's SQLSTATE


@contextmanager
def optional_write() -> Iterator[None]:
    """For a note that a reader leaves, such as when they were last seen. It is dropped if it would wait or fail."""
    if connection.vendor != "sqlite":
        with suppress(DatabaseError):
            yield
        return
    with connection.cursor() as cursor:
        [patience] = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 20")
    try:
        with suppress(DatabaseError):
            yield
    finally:
        connection.connection.execute(f"PRAGMA busy_timeout = {patience}")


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
    """Empty where the database can hold any text."""
    if connection.vendor != "postgresql":
        return ""
    connection.ensure_connection()
    if (encoding := connection.connection.info.parameter_status("server_encoding")) == "UTF8":
        return ""
    return (
        f"The database's encoding is {encoding}, and Rocío needs UTF8. Make one with: "
        "createdb --encoding=UTF8 --locale=C --template=template0 NAME"
    )
