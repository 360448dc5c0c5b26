from pathlib import Path

from django.core.management.base import CommandError


def read_file(path: Path, largest: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(largest + 1)
    except OSError as error:
        raise CommandError(f"{path} cannot be read: {error.strerror}.") from error
    if len(content) > largest:
        raise CommandError(f"{path} is larger than the limit of {largest // 2**20} MB.")
    return content
