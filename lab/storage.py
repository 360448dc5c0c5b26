import os
from pathlib import Path
from typing import Any

from django.core.files.storage import FileSystemStorage


class DurableStorage(FileSystemStorage):
    """Flushes each file to the disk, so that a power cut cannot keep its record and lose its bytes."""

    def _save(self, name: str, content: Any) -> str:
        name = super()._save(name, content)  # type: ignore[misc]
        with Path(self.path(name)).open("rb+") as file:
            os.fsync(file.fileno())
        return name
