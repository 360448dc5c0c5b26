"""What the commands that use a laboratory have in common."""

from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from lab import home
from lab.errors import Refusal


class LaboratoryCommand(BaseCommand):
    """Ends a refusal with its cause and exit code 1, never a traceback."""

    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from refusal

    def migrate(self) -> None:
        try:
            home.create()
            home.secret_key()
        except OSError as error:
            raise CommandError(f"The data folder {settings.ROCIO_HOME} cannot be used: {error.strerror}.") from error
        if _pending_migrations():
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)

    def has_laboratory(self) -> bool:
        return bool(connection.vendor != "sqlite" or connection.settings_dict["NAME"].exists())

    def need_laboratory(self) -> None:
        if not self.has_laboratory():
            raise CommandError(f"There is no laboratory in {settings.ROCIO_HOME}. Set ROCIO_HOME to its data folder.")
        if _pending_migrations():
            raise CommandError("The database is not up to date. Run `rocio prepare` first.")


def _pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
