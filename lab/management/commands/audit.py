import re
from typing import Any

from django.core.management.base import CommandError, CommandParser

from lab.audit.integrity import chain_faults, file_faults
from lab.management.base import LaboratoryCommand
from lab.models import StoredFile
from lab.models.events import ChainHead


class Command(LaboratoryCommand):
    help = "Checks the audit chain and the stored files' hashes. Exits 0 when they are whole."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--head", metavar="N:HASH", help="also check against a head that an earlier run printed")

    def handle(self, *args: Any, **options: Any) -> None:
        match = options["head"] and re.fullmatch(r"([0-9]{1,15}):([0-9a-f]{64})", options["head"].strip())
        if options["head"] and not match:
            raise CommandError("--head takes a number, a colon and 64 hexadecimal digits, as this command prints them.")
        self.need_laboratory()
        head = ChainHead.objects.first() or ChainHead()
        earlier_head = (int(match[1]), match[2]) if match else None
        if faults := [*chain_faults(head, earlier_head), *file_faults()]:
            raise CommandError("\n".join(["The records are not whole.", *faults]))
        self.stdout.write(f"{head.sequence} events and {StoredFile.objects.count()} files are whole.\nHead: {head}")
