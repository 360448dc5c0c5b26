"""Trigram indexes, with which PostgreSQL finds part of a word without reading every row. SQLite has no such index."""

from typing import Any

from django.db import DatabaseError, migrations, transaction

TABLES = (
    "instruments_instrument",
    "calibration_order",
    "calibration_job",
    "calibration_run",
    "certificates_certificate",
)


def add_indexes(apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    try:
        with transaction.atomic(editor.connection.alias):
            editor.execute(
                "CREATE EXTENSION IF NOT EXISTS pg_trgm"
            )  # a trusted one, which the database's owner may add
    except DatabaseError:
        return  # search finds the same records without it, more slowly
    for table in TABLES:
        editor.execute(f"CREATE INDEX {table}_search ON {table} USING gin (search_text gin_trgm_ops)")


def remove_indexes(apps: Any, editor: Any) -> None:
    for table in TABLES:
        editor.execute(f"DROP INDEX IF EXISTS {table}_search")


class Migration(migrations.Migration):
    dependencies = [("certificates", "0001_initial")]

    operations = [migrations.RunPython(add_indexes, remove_indexes)]
