import logging
import time
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.storage import FileSystemStorage
from django.utils.translation import gettext as _

from lab.errors import Refusal
from lab.operations import disk

logger = logging.getLogger(__name__)

_searched_at: float | None = None


class DurableStorage(FileSystemStorage):
    """Flushes each file to the disk, so that a power cut cannot keep its record and lose its bytes."""

    def _save(self, name: str, content: Any) -> str:
        # `save` has chosen a free name. It is the content's hash, so two writers that race for it write the same.
        path = Path(self.path(name))
        try:
            disk.make_folder(path.parent)
            with disk.whole_file(path) as file:
                file.writelines(content.chunks())
        except OSError as error:
            logger.error("%s cannot be written: %s", path, error)
            message = _("The file cannot be stored (%(cause)s). An administrator must check the data folder's disk.")
            raise Refusal(message % {"cause": error.strerror}) from error
        return name


def remove_abandoned_drafts() -> None:
    """A chore of the sweep. It searches the folders at most once a day, and after each start."""
    global _searched_at
    if _searched_at is None or time.monotonic() - _searched_at > 86_400:
        _searched_at = time.monotonic()
        for name in ("files", "backups"):
            disk.remove_drafts(settings.ROCIO_HOME / name, below=True)
