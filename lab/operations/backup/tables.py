"""Copies tables out of the database and into it, a row at a time."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction
from django.db.models import AutoField, Field, Model

from lab.operations.backup import values


@contextmanager
def snapshot() -> Iterator[None]:
    """Every query inside sees the database as it was at one moment, and no writer waits."""
    if connection.vendor == "postgresql":
        with transaction.atomic():
            _execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        _execute("BEGIN DEFERRED")  # `atomic` would take the write lock
        try:
            yield
        finally:
            connection.connection.rollback()


def defer_constraints() -> None:
    """Lets tables be filled in any order. A migration in the same transaction leaves its foreign keys immediate."""
    if connection.vendor == "postgresql":
        _execute("SET CONSTRAINTS ALL DEFERRED")


def fields_of(model: type[Model]) -> dict[str, Field[Any, Any]]:
    """Returns the model's stored fields by column name."""
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def read(model: type[Model]) -> Iterator[list[Any]]:
    fields = fields_of(model)
    converters = list(map(values.to_archive, fields.values()))
    order = _names(str(field.column) for field in model._meta.pk_fields)
    with connection.chunked_cursor() as cursor:
        cursor.execute(f"SELECT {_names(fields)} FROM {_table(model)} ORDER BY {order}")
        while rows := cursor.fetchmany(200):
            yield from _converted(rows, converters)


def write(model: type[Model], columns: Sequence[str], rows: Iterable[list[Any]]) -> None:
    """Fills the table with these rows, in place of whatever a migration has put there."""
    fields = fields_of(model)
    rows = _converted(rows, [values.to_database(fields[column]) for column in columns])
    into = f"{_table(model)} ({_names(columns)})"
    _execute(f"DELETE FROM {_table(model)}")
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {into} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            statement = f"INSERT INTO {into} VALUES ({', '.join(['%s'] * len(columns))})"
            cursor.executemany(statement, rows)  # type: ignore[arg-type]  # it takes an iterator too


def last_id(model: type[Model]) -> int | None:
    if not isinstance(model._meta.pk, AutoField):
        return None
    if connection.vendor == "postgresql":
        query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
        return _execute(query, _table(model), model._meta.pk.column)
    return _execute("SELECT seq FROM sqlite_sequence WHERE name = %s", model._meta.db_table) or None


def number_after(model: type[Model], last: int | None) -> None:
    """Makes the next record's number follow both `last` and the highest in the table."""
    if not isinstance(key := model._meta.pk, AutoField):
        return
    last = max(last or 0, _execute(f"SELECT max({_names([str(key.column)])}) FROM {_table(model)}") or 0)
    if last and connection.vendor == "postgresql":
        _execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", _table(model), key.column, last)
    elif last:
        _execute("DELETE FROM sqlite_sequence WHERE name = %s", model._meta.db_table)
        _execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", model._meta.db_table, last)


def _converted(rows: Iterable[Sequence[Any]], converters: list[values.Convert | None]) -> Iterator[list[Any]]:
    for row in rows:
        pairs = zip(row, converters, strict=True)
        yield [convert(value) if convert and value is not None else value for value, convert in pairs]


def _execute(statement: str, *parameters: Any) -> int | None:
    """Returns the first value, where there is one."""
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)
        row = cursor.fetchone() if cursor.description else None
    return row[0] if row else None


def _names(names: Iterable[str]) -> str:
    return ", ".join(map(connection.ops.quote_name, names))


def _table(model: type[Model]) -> str:
    return connection.ops.quote_name(model._meta.db_table)
