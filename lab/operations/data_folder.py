"""The data folder, ROCIO_HOME. Nothing here creates it until something must be written."""

import os
import secrets
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

DATABASE = "rocio.sqlite3"


def folder() -> Path:
    named = os.environ.get("ROCIO_HOME")
    return Path(named).expanduser().resolve() if named else user_data_path("rocio", appauthor=False)


def demo_folder() -> Path:
    return user_data_path("rocio-demo", appauthor=False)


def create() -> None:
    folder().mkdir(mode=0o700, parents=True, exist_ok=True)


def private_file(name: str, make: Callable[[], bytes]) -> bytes:
    """Reads a file that only its owner may, writing it first if it is not there."""
    path = folder() / name
    if not path.exists():
        create()
        path.parent.mkdir(mode=0o700, exist_ok=True)
        # Written aside and linked, so that two processes starting at once agree on one whole file.
        descriptor, draft = tempfile.mkstemp(dir=path.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(make())
                file.flush()
                os.fsync(file.fileno())
            # Windows has no links on some disks, but there renaming overwrites nothing.
            (os.rename if os.name == "nt" else os.link)(draft, path)
        except FileExistsError:
            pass
        finally:
            Path(draft).unlink(missing_ok=True)
    return path.read_bytes()


@cache
def secret_key() -> str:
    return private_file("secret", lambda: secrets.token_urlsafe(50).encode()).decode().strip()
