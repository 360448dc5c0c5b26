from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.models.logs import RunLog
from calibration.models.orders import Job
from calibration.models.runs import Point
from lab.models import User
from lab.models.base import AppendOnlyQuerySet, AppendOnlyRecord
from lab.numbers import NumberField


class ReadingRole(models.TextChoices):
    """The role of a column of readings. The values are the keys of a worksheet's `readings`."""

    STANDARD_1 = "standard_1", _("Standard")
    STANDARD_2 = "standard_2", _("Second standard")
    STANDARD_1_AGAIN = "standard_1_again", _("Standard again")
    INSTRUMENT = "instrument", _("Instrument")
    INSTRUMENT_AGAIN = "instrument_again", _("Instrument again")
    AIR_TEMPERATURE = "air_temperature", _("Air temperature")
    SATURATOR_PRESSURE = "saturator_pressure", _("Saturator pressure")
    CHAMBER_PRESSURE = "chamber_pressure", _("Chamber pressure")
    SATURATOR_TEMPERATURE = "saturator_temperature", _("Saturator temperature")
    CHAMBER_TEMPERATURE = "chamber_temperature", _("Chamber temperature")


class Reading(models.Model):
    """One cell of a run's grid, as it now stands."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="readings")
    channel = models.CharField(max_length=24, choices=ReadingRole)
    # None for the channels that all of a run's jobs share.
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="readings")
    row = models.PositiveSmallIntegerField()
    # None once it has been cleared.
    value = NumberField(null=True)
    # Goes up with each new value, so that an edit based on an older one is noticed.
    version = models.PositiveIntegerField(default=1)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)
    # When the display or the log showed it, where that is known.
    observed_at = models.DateTimeField(null=True)
    # Where it came from, if it was not typed.
    log = models.ForeignKey(RunLog, models.PROTECT, null=True, related_name="readings")
    log_row = models.PositiveIntegerField(null=True)
    # How that file was matched and read then; see calibration.logs.sources.
    log_basis = models.CharField(max_length=16, blank=True, default="")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["point", "channel", "job", "row"], name="one_reading_of_a_job"),
            models.UniqueConstraint(
                fields=["point", "channel", "row"], condition=models.Q(job=None), name="one_shared_reading"
            ),
        ]

    def __str__(self) -> str:
        source = f"{self.get_channel_display()} {self.job.instrument.identification if self.job else ''}".strip()
        return f"{self.point} · {source} · {self.row}"

    @property
    def origin(self) -> str:
        return gettext("%(file)s, row %(row)s") % {"file": self.log, "row": self.log_row} if self.log else ""


class ReadingChange(AppendOnlyRecord):
    """A value that was replaced: whose it was, who replaced it, and why (ISO/IEC 17025 7.5.2)."""

    reading = models.ForeignKey(Reading, models.PROTECT, related_name="changes")
    old_value = NumberField(null=True)
    old_entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    old_entered_at = models.DateTimeField()
    old_origin = models.CharField(max_length=300, blank=True)
    new_value = NumberField(null=True)
    changed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    changed_at = models.DateTimeField(default=timezone.now)
    reason = models.TextField()

    objects = AppendOnlyQuerySet["ReadingChange"].as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [models.CheckConstraint(condition=~models.Q(reason=""), name="reading_change_has_reason")]

    def __str__(self) -> str:
        return f"{self.reading}: {self.old_value} → {self.new_value}"
