"""The demo laboratory, built through the same actions as a real one."""

import secrets

from django.conf import settings
from django.db import transaction

from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.operations import data_folder
from rocio.demo.jobs import add_jobs
from rocio.demo.laboratory import ACCOUNTS, OPENED, as_of, set_up

__all__ = ["ACCOUNTS", "ensure", "password"]


def password() -> str:
    """Returns the demo accounts' password. Each demo folder has its own, so that no two installations share one."""
    return data_folder.private_file("demo-password", lambda: f"demo-{secrets.token_hex(5)}".encode()).decode()


@transaction.atomic
def ensure() -> None:
    """Builds the demo unless it exists. One transaction, so that an interrupted build leaves nothing behind."""
    if Laboratory.lock().is_demo:
        return
    if User.objects.exists():
        raise Refusal(
            f"The laboratory in {settings.ROCIO_HOME} has real data, so the demo is not added to it. "
            "Set ROCIO_HOME to an empty folder, with DATABASE_URL unset."
        )
    with as_of(OPENED):
        demo = set_up(password())
    add_jobs(demo)
