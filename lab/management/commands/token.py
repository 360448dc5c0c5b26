from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError, CommandParser

from lab.actions.tokens import make_token
from lab.audit.recording import SYSTEM
from lab.management.base import LaboratoryCommand
from lab.models import ApiToken


class Command(LaboratoryCommand):
    help = "Makes an API token that acts as an account, and prints it once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("name", help="such as the computer that will use it; the audit trail shows it")
        parser.add_argument("--read-only", action="store_true")
        parser.add_argument("--until", type=date.fromisoformat, metavar="YYYY-MM-DD", help="its last day")

    def handle(self, *args: Any, username: str, name: str, **options: Any) -> None:
        self.need_laboratory()
        person = self.account(username)
        if not person.is_active:
            raise CommandError(f"{username} may not sign in.")
        token = ApiToken(name=name, is_read_only=options["read_only"], valid_until=options["until"])
        try:
            self.stdout.write(make_token(person, token, made_by=SYSTEM))
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from error
