"""Building a laboratory through the real actions for each of 600 tests takes minutes, so its rows are replayed."""

import pickle

from django.apps import apps
from django.db import connection

_built = {}


def copy_of(build):
    """Only on SQLite, where inserting a row also moves its table's sequence on."""
    if connection.vendor != "sqlite":
        return build()
    if build not in _built:
        made = build()
        _built[build] = pickle.dumps(made), _rows()
        return made
    made, tables = _built[build]
    with connection.cursor() as cursor, connection.constraint_checks_disabled():
        for table, rows in tables.items():
            cursor.execute(f"DELETE FROM {table}")
            cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(rows[0]))})", rows)
    return pickle.loads(made)


def _rows():
    ours = ("lab", "instruments", "calibration", "certificates")
    tables = [
        model._meta.db_table for model in apps.get_models(include_auto_created=True) if model._meta.app_label in ours
    ]
    with connection.cursor() as cursor:
        found = {}
        for table in tables:
            # The plus sign keeps Django's converters from changing a value on its way out.
            columns = connection.introspection.get_table_description(cursor, table)
            cursor.execute(f"""SELECT {", ".join(f'+"{column.name}" AS c' for column in columns)} FROM {table}""")
            found[table] = cursor.fetchall()
    return {table: rows for table, rows in found.items() if rows}
