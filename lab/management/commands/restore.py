from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from lab.audit.integrity import chain_faults, file_faults
from lab.management.base import LaboratoryCommand
from lab.models.events import ChainHead
from lab.operations import data_folder
from lab.operations.backup import archive
from lab.operations.backup.restoring import models_of, restore


class Command(LaboratoryCommand):
    help = "Checks an archive and restores it into an empty data folder, on SQLite or on PostgreSQL."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--check", action="store_true", help="only check the archive; needs no data folder")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        with archive.opened(file) as checked:
            made = f"{checked.manifest.made_at:%Y-%m-%d %H:%M} UTC"
            if options["check"]:
                models_of(checked)
                self.stdout.write(f"{file} is whole. Rocío {checked.manifest.software} made it at {made}.")
                return
            restore(checked)
        self.apply_migrations()
        self.stdout.write(f"The laboratory is restored in {settings.ROCIO_HOME}, as it was at {made}.")
        if data_folder.secret_key() != str(settings.SECRET_KEY):
            self.stderr.write("ROCIO_SECRET_KEY is not the archive's secret. Unset it, or sessions and links will end.")
        head = ChainHead.objects.first() or ChainHead()
        if faults := [*chain_faults(head), *file_faults()]:
            raise CommandError("\n".join(["All that the archive holds is there, but it is not whole.", *faults]))
        self.stdout.write(f"Its audit trail and files are whole.\nHead: {head}")
