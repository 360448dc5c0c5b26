from django.db import models
from django.utils import timezone
from django.utils.translation import gettext

from lab.models.base import RecordQuerySet
from lab.models.work import Work


class Batch(Work):
    """A long action that someone has asked for, such as an import. A worker does it in short steps."""

    # Its key in `settings.BATCHES`.
    kind = models.CharField(max_length=40)
    # In English, which is also its key in the translation catalogue.
    title = models.CharField(max_length=80)
    # The address of the list or the record that it concerns.
    page = models.CharField(max_length=200, db_index=True)
    requested_by = models.ForeignKey("lab.User", models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    # The language of `summary` and `refusals`.
    language = models.CharField(max_length=10)
    arguments = models.JSONField(default=dict)
    # For the progress bar.
    total = models.PositiveIntegerField()
    done = models.PositiveIntegerField(default=0)
    # What the steps have committed, so that a worker can go on where another stopped.
    state = models.JSONField(default=dict)
    summary = models.TextField(blank=True)
    # Pairs of what was left out and why.
    refusals = models.JSONField(default=list)

    objects = RecordQuerySet["Batch"].as_manager()

    route = "batch"
    task = "lab.tasks.run_batch"

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext(self.title)
