"""Work for a worker. The database is the record of what is to be done; the broker only wakes a worker."""

from typing import ClassVar

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from lab.models.base import Record
from lab.ui.badges import Badge


class Progress(models.TextChoices):
    """How far a worker has got with a piece of work."""

    WAITING = "waiting", _("Waiting for a worker")
    RUNNING = "running", _("In progress")
    DONE = "done", _("Done")
    FAILED = "failed", _("Failed")


UNFINISHED = (Progress.WAITING, Progress.RUNNING)


class Work(Record):
    """A record that a worker must process, with its progress, attempts and last error."""

    # The dotted name of the Celery task that does it.
    task: ClassVar[str]
    # After a failure the sweep tries again, ever more slowly, up to this many times in all.
    most_tries: ClassVar[int] = 1
    # Where this is set, the database freezes every other field from the start, and all of them once it is done.
    filled_by_worker: ClassVar[tuple[str, ...] | None] = None

    progress = models.CharField(
        max_length=10, choices=Progress, default=Progress.WAITING, db_index=True, editable=False
    )
    progress_at = models.DateTimeField(default=timezone.now, editable=False)
    attempts = models.PositiveIntegerField(default=0, editable=False)
    error = models.TextField(blank=True, editable=False)

    class Meta:
        abstract = True

    @property
    def is_unfinished(self) -> bool:
        return self.progress in UNFINISHED

    @property
    def is_done(self) -> bool:
        return self.progress == Progress.DONE

    @property
    def has_failed(self) -> bool:
        return self.progress == Progress.FAILED

    @property
    def is_overlooked(self) -> bool:
        """Whether it has waited so long that probably no worker is running."""
        return self.progress == Progress.WAITING and (timezone.now() - self.progress_at).total_seconds() > 60

    @property
    def work_standing(self) -> Badge:
        label = self.get_progress_display()
        if self.has_failed:
            return Badge(label, "bad")
        return Badge(label, "good" if self.is_done else "busy")
