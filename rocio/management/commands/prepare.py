from typing import Any

from django.conf import settings
from django.core import checks
from django.urls import reverse

from certificates.actions.keys import current_key
from lab.actions.people import first_account_token
from lab.management.base import LaboratoryCommand
from lab.models import Laboratory
from lab.operations.checks import TAG
from quality.actions.validation import validate_after_upgrade
from rocio import demo


class Command(LaboratoryCommand):
    help = "Migrates the database, makes a signing key if there is none, and says how to sign in."

    def handle(self, *args: Any, **options: Any) -> None:
        self.prepare()
        self.welcome(settings.PUBLIC_URL or "http://127.0.0.1:8000")

    def prepare(self, *, with_demo: bool = False) -> None:
        self.migrate()
        if with_demo:
            demo.ensure()
        else:
            for message in checks.run_checks(tags=[TAG], databases=["default"]):
                self.stderr.write(f"{message.msg} {message.hint} ({message.id})")
        current_key()
        validate_after_upgrade()

    def welcome(self, address: str) -> None:
        lines = [f"Data folder (ROCIO_HOME): {settings.ROCIO_HOME}"]
        if token := first_account_token():
            lines += [
                "Create the first account with this link, which works once:",
                f"  {address}{reverse('first-account', args=[token])}",
            ]
        elif Laboratory.get().is_demo:
            lines += ["This is the demo laboratory. Sign in as:"]
            lines += [f"  {name:<16} password: {demo.password()}" for name in demo.ACCOUNTS]
        self.stdout.write("\n".join(lines))
        self.stdout.flush()
