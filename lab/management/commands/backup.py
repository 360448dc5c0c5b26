from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from lab.management.base import LaboratoryCommand
from lab.operations import schema
from lab.operations.backup.making import back_up


class Command(LaboratoryCommand):
    help = "Writes the database, files, keys and secret to one archive. The laboratory can go on working."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the archive to write, such as rocio.zip; it must not exist")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        # One that awaits its migrations is backed up as it is.
        if not (self.has_laboratory() and schema.applied()):
            raise self.no_laboratory()
        try:
            if file.exists():
                raise CommandError(f"{file} already exists, and a backup overwrites nothing. Give a new file's name.")
        except OSError as error:
            raise CommandError(f"The backup {file} cannot be written: {error.strerror}.") from error
        backup = back_up(file)
        if backup.faults:
            raise CommandError("\n".join([f"{file} is written, but the laboratory is not whole.", *backup.faults]))
        records = sum(table.rows for table in backup.manifest.tables.values())
        self.stdout.write(
            f"{file} holds {records} records and their files, in {file.stat().st_size / 1e6:.1f} MB.\n"
            "It also holds the signing keys, unencrypted. Keep it where only you can read it."
        )
