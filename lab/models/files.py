import hashlib

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import models
from django.utils.translation import gettext

from lab.errors import Refusal
from lab.models.base import AppendOnlyQuerySet, AppendOnlyRecord


class StoredFile(AppendOnlyRecord):
    """A file kept under its SHA-256, and never overwritten."""

    sha256 = models.CharField(max_length=64, db_index=True)
    path = models.CharField(max_length=120)
    name = models.CharField(max_length=255)
    content_type = models.CharField(max_length=100)
    size = models.PositiveBigIntegerField()
    stored_at = models.DateTimeField(auto_now_add=True)

    objects = AppendOnlyQuerySet["StoredFile"].as_manager()

    def __str__(self) -> str:
        return f"{self.name} ({self.sha256[:12]})"

    @classmethod
    def keep(cls, content: bytes, name: str, content_type: str) -> "StoredFile":
        sha256 = hashlib.sha256(content).hexdigest()
        path = f"{sha256[:2]}/{sha256}"
        # A crash can leave part of a file there. The storage then picks a name beside it.
        if _read(path) != content:
            path = default_storage.save(path, ContentFile(content))
        name = "".join(letter for letter in name if letter.isprintable())[-255:]
        return cls.objects.create(sha256=sha256, path=path, name=name, content_type=content_type, size=len(content))

    def read(self) -> bytes:
        content = _read(self.path)
        if content is None or hashlib.sha256(content).hexdigest() != self.sha256:
            message = gettext("The stored file %(name)s is missing or damaged. Restore it from a backup.")
            raise Refusal(message % {"name": self.name})
        return content


def _read(path: str) -> bytes | None:
    if not default_storage.exists(path):
        return None
    with default_storage.open(path) as file:
        return bytes(file.read())
