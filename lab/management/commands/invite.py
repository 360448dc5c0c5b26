from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser

from lab.actions.people import password_link
from lab.audit import SYSTEM
from lab.management.base import LaboratoryCommand
from lab.models import User


class Command(LaboratoryCommand):
    help = "Prints a one-time link with which a person sets their password, for an administrator who is locked out."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        self.need_laboratory()
        try:
            person = User.accounts.get_by_natural_key(username)
        except User.DoesNotExist as error:
            raise CommandError(f"There is no account named {username}.") from error
        self.stdout.write((settings.PUBLIC_URL or "http://127.0.0.1:8000") + password_link(SYSTEM, person))
