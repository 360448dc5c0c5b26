from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.models.runs import Run
from lab.models import StoredFile
from lab.models.base import Record, RecordQuerySet
from lab.models.work import Work


class RunLog(Record):
    """A logger's file on a run, with what the technician has said about it."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="logs")
    file = models.ForeignKey(StoredFile, models.PROTECT, verbose_name=_("file"), related_name="+")
    # As `tabular.Answers` writes them. Empty where those saved for its layout apply.
    answers = models.JSONField(_("how it is read"), default=dict, blank=True)
    # By channel's position: "job:7", "standard:2", or "" for none. Null where serial numbers decide.
    owners = models.JSONField(_("whose channels they are"), null=True, blank=True)
    # Null until it is set by hand, or the proposed one is confirmed.
    offset_seconds = models.IntegerField(_("seconds added to its clock"), null=True, blank=True)
    # Such an offset is worked out again at each analysis, since the standard's log or its clock may have changed.
    is_offset_estimated = models.BooleanField(_("the offset was worked out"), default=False)
    # As the last confirmation of the windows found it.
    is_clock_unchecked = models.BooleanField(_("its clock could not be checked"), default=False)
    is_removed = models.BooleanField(_("removed"), default=False)

    objects = RecordQuerySet["RunLog"].as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.file.name

    def get_absolute_url(self) -> str:
        return reverse("logs", args=[self.run_id])

    @property
    def shown_on(self) -> Run:
        return self.run

    @property
    def is_clock_set_by_hand(self) -> bool:
        return self.offset_seconds is not None and not self.is_offset_estimated


class SavedLayout(Record):
    """The saved answers on how to read every file of one logger model."""

    layout = models.CharField(max_length=64, unique=True)
    example = models.CharField(_("first file"), max_length=255)
    answers = models.JSONField(_("how it is read"))

    def __str__(self) -> str:
        return self.example


class LogAnalysis(Work):
    """A worker's analysis of a run's files: their owners, their clock offsets, and a window for each point."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="analyses")
    # A digest of the run and its files as they were; see calibration.logs.analysis.
    basis = models.CharField(max_length=64, blank=True)
    data = models.JSONField(default=dict)

    objects = RecordQuerySet["LogAnalysis"].as_manager()
    task = "calibration.tasks.analyse_logs"

    def __str__(self) -> str:
        return str(self.run)

    def get_absolute_url(self) -> str:
        return reverse("logs", args=[self.run_id])

    @property
    def shown_on(self) -> Run:
        return self.run
