"""Database triggers that refuse to change what must never change, whatever sends the SQL.

They are installed after each migration and removed before it: SQLite drops a table's triggers whenever a migration
rebuilds the table, so a migration of their own would not keep them.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models import Model

from lab.models.base import AppendOnlyRecord
from lab.models.work import Work

_REFUSE = """
CREATE OR REPLACE FUNCTION rocio_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' records never change'; END $$
"""


def install(using: str = DEFAULT_DB_ALIAS, **_: Any) -> None:
    connection = connections[using]
    with transaction.atomic(using), connection.cursor() as cursor:
        uninstall(using)
        if connection.vendor == "postgresql":
            cursor.execute(_REFUSE)
        for model, name, operation in _triggers(using):
            table = model._meta.db_table
            when = {"UPDATE": _condition(model, connection.vendor), "INSERT": _collision(model)}.get(operation, "")
            each = "STATEMENT" if operation == "TRUNCATE" else "ROW"
            body = (
                "EXECUTE FUNCTION rocio_refuse()"
                if connection.vendor == "postgresql"
                else f"BEGIN SELECT RAISE(ABORT, '{table} records never change'); END"
            )
            cursor.execute(f"CREATE TRIGGER {name} BEFORE {operation} ON {table} FOR EACH {each} {when} {body}")


def uninstall(using: str = DEFAULT_DB_ALIAS, plan: Sequence[Any] | None = None, **_: Any) -> None:
    if plan is not None and not plan:  # each start migrates, mostly with nothing to do
        return
    connection = connections[using]
    with connection.cursor() as cursor:
        for model, name, _operation in _triggers(using):
            on_table = f" ON {model._meta.db_table}" if connection.vendor == "postgresql" else ""
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{on_table}")


def missing() -> list[str]:
    """The tables that lack a trigger which they should have."""
    connection = connections[DEFAULT_DB_ALIAS]
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D'"
            if connection.vendor == "postgresql"
            else "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        )
        installed = {name for (name,) in cursor.fetchall()}
    return sorted({model._meta.db_table for model, name, _ in _triggers(DEFAULT_DB_ALIAS) if name not in installed})


@contextmanager
def uninstalled() -> Iterator[None]:
    uninstall()
    try:
        yield
    finally:
        install()


def _triggers(using: str) -> Iterator[tuple[type[Model], str, str]]:
    connection = connections[using]
    tables = connection.introspection.table_names()
    for model in apps.get_models():
        is_guarded = issubclass(model, AppendOnlyRecord) or (
            issubclass(model, Work) and model.filled_by_worker is not None
        )
        if is_guarded and model._meta.db_table in tables:
            for operation in ("UPDATE", "DELETE", "TRUNCATE" if connection.vendor == "postgresql" else "INSERT"):
                yield model, f"{model._meta.db_table}_no_{operation.lower()}", operation


def _collision(model: type[Model]) -> str:
    """Returns the WHEN clause that matches an INSERT over an existing row.

    SQLite's INSERT OR REPLACE removes the row in its way without firing a trigger on DELETE.
    """
    same = [f'"{field.column}" = NEW."{field.column}"' for field in model._meta.concrete_fields if field.unique]
    return f"WHEN EXISTS (SELECT 1 FROM {model._meta.db_table} WHERE {' OR '.join(same)})"


def _condition(model: type[Model], vendor: str) -> str:
    """Returns the WHEN clause for an UPDATE. Frozen work may still be claimed and finished, until it is done."""
    if not issubclass(model, Work):
        return ""
    changeable = {field.name for field in Work._meta.fields} | set(model.filled_by_worker or ())
    differs = "IS DISTINCT FROM" if vendor == "postgresql" else "IS NOT"
    frozen = [
        f'NEW."{field.column}" {differs} OLD."{field.column}"'
        for field in model._meta.concrete_fields
        if field.name not in changeable
    ]
    return "WHEN (" + " OR ".join(["OLD.progress = 'done'", *frozen]) + ")"
