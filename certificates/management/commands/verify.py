from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from certificates.verification import LARGEST_PDF, verify
from lab.management.base import LaboratoryCommand
from lab.management.files import read_file


class Command(LaboratoryCommand):
    help = "Exits 0 only for an unaltered certificate that this laboratory signed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        pdf = read_file(file, LARGEST_PDF)
        self.need_laboratory()
        verdict = verify(pdf)
        if (certificate := verdict.certificate) is None:
            raise CommandError(f"{file}: {verdict.fault}")
        self.stdout.write(
            f"{file}: certificate {certificate}, issued on {certificate.issued_on} by "
            f"{certificate.content['laboratory']['name']}, is unaltered.\nSigned with {certificate.signing_key}."
        )
        if certificate.is_withdrawn:
            self.stdout.write("It has been withdrawn, and is no longer valid.")
        elif later := certificate.last_replacement:
            self.stdout.write(f"It has been replaced by {later}, and is no longer valid.")
