"""Which migrations the database has had, and the tables that they made."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model


def applied() -> list[str]:
    """Returns the applied migrations, each named like "lab.0001_initial"."""
    return sorted(".".join(key) for key in MigrationRecorder(connection).applied_migrations())


def is_behind() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def unknown(migrations: Collection[str]) -> list[str]:
    """Returns those of the migrations that only a later version has."""
    known = MigrationLoader(None, replace_migrations=False).graph.nodes
    return [name for name in migrations if _key(name) not in known]


def models_after(migrations: Collection[str]) -> dict[str, type[Model]]:
    """Returns the models as these migrations left them, by table name."""
    loader = MigrationLoader(None)
    state = loader.graph.make_state([key for key in map(_key, migrations) if key in loader.graph.nodes])
    models = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def build(migrations: Collection[str]) -> None:
    """Gives an empty database these migrations and no later one. It sends no signal, so no trigger is installed."""
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    executor.migrate([], [step for step in everything if str(step[0]) in migrations])


def _key(migration: str) -> tuple[str, str]:
    app, _, name = migration.partition(".")
    return app, name
