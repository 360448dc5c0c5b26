from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from lab.actions.people import password_link
from lab.audit.recording import SYSTEM
from lab.management.base import LaboratoryCommand


class Command(LaboratoryCommand):
    help = "Prints a one-time link with which a person sets their password, for an administrator who is locked out."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        self.need_laboratory()
        person = self.account(username)
        self.stdout.write((settings.PUBLIC_URL or "http://127.0.0.1:8000") + password_link(SYSTEM, person))
