"""What the commands that use a laboratory have in common."""

from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError
from django.db import connection

from lab.errors import Refusal
from lab.models import User
from lab.operations import data_folder, disk, schema
from lab.operations.backup.making import back_up
from lab.operations.database import encoding_fault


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
            data_folder.create()
            data_folder.secret_key()
            if not self.has_laboratory():
                Path(connection.settings_dict["NAME"]).touch(mode=0o600)  # SQLite would let everyone read it
        except OSError as error:
            raise CommandError(f"The data folder {settings.ROCIO_HOME} cannot be used: {error.strerror}.") from error
        applied = schema.applied()
        if not applied and (fault := encoding_fault()):
            raise CommandError(fault)
        if later := schema.unknown(applied):
            raise CommandError(
                f"A later version of Rocío has changed this database ({later[0]}). Use that version, or restore a "
                "backup from before the upgrade."
            )
        if applied and schema.is_behind():
            self._back_up_before_upgrade(len(applied))
        self.apply_migrations()

    def apply_migrations(self) -> None:
        if schema.is_behind():
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)

    def has_laboratory(self) -> bool:
        return bool(connection.vendor != "sqlite" or Path(connection.settings_dict["NAME"]).exists())

    def no_laboratory(self) -> CommandError:
        return CommandError(f"There is no laboratory in {settings.ROCIO_HOME}. Set ROCIO_HOME to its data folder.")

    def need_laboratory(self) -> None:
        if not self.has_laboratory():
            raise self.no_laboratory()
        if schema.is_behind():
            raise CommandError("The database is not up to date. Run `rocio prepare` first.")

    def account(self, username: str) -> User:
        try:
            return User.accounts.get_by_natural_key(username)
        except User.DoesNotExist as error:
            raise CommandError(f"There is no account named {username}.") from error

    def _back_up_before_upgrade(self, migrations: int) -> None:
        # Named for the database's state, so that an upgrade which fails at every start does not fill the disk.
        path = settings.ROCIO_HOME / "backups" / f"before-upgrade-{migrations:03}.zip"
        self.stdout.write(f"Backing up to {path} before the database is upgraded.")
        try:
            disk.make_folder(path.parent)
            faults = back_up(path).faults
        except (OSError, Refusal) as error:
            raise CommandError(f"The database is not upgraded, because it cannot be backed up. {error}") from error
        for fault in faults:
            self.stderr.write(fault)
