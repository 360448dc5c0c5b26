"""Building a laboratory through the real actions for each of 600 tests takes minutes, so its rows are replayed."""

import pickle

from django.apps import apps
from django.db import connection, transaction

OURS = ("lab", "instruments", "calibration", "certificates")
_built = {}


def copy_of(build):
    """New rows get later keys: SQLite moves a sequence on with each row, and PostgreSQL never moves one back."""
    if build not in _built:
        made = build()
        with connection.cursor() as cursor:
            _built[build] = pickle.dumps(made), {table: rows for table in _tables() if (rows := _read(cursor, table))}
        return made
    made, tables = _built[build]
    with transaction.atomic(), connection.cursor() as cursor:  # foreign keys are checked at its end
        for table, rows in tables.items():
            cursor.execute(f"DELETE FROM {table}")
            _write(cursor, table, rows)
    return pickle.loads(made)


def _tables():
    models = apps.get_models(include_auto_created=True)
    return [model._meta.db_table for model in models if model._meta.app_label in OURS]


def _read(cursor, table):
    if connection.vendor == "postgresql":
        return cursor.execute(f"SELECT array_agg(entry)::text FROM {table} AS entry").fetchone()[0]
    # The plus sign keeps Django's converters from changing a value on its way out.
    columns = connection.introspection.get_table_description(cursor, table)
    cursor.execute(f"""SELECT {", ".join(f'+"{column.name}" AS c' for column in columns)} FROM {table}""")
    return cursor.fetchall()


def _write(cursor, table, rows):
    if connection.vendor == "postgresql":
        cursor.execute(f"INSERT INTO {table} SELECT * FROM unnest(%s::{table}[])", [rows])
    else:
        cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(rows[0]))})", rows)
