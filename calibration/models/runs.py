"""A run is one load of a chamber, shared by many jobs. A point is one of its set points."""

from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from calibration.models.orders import CLOSED, JobState
from instruments.models import Chamber, Generator, Standard
from lab.models import Laboratory, User
from lab.models.base import RecordQuerySet, SearchableRecord
from lab.models.measured import Measured, check_fields, check_spans
from lab.numbers import NumberField, marked, not_negative, positive
from lab.ui.badges import Badge
from metrology.procedure import Procedure, Routine
from metrology.procedures import PROCEDURES
from metrology.quantities import ROOM_CONDITIONS, Interval, Quantity

MOST_ROWS = 60
if TYPE_CHECKING:
    from calibration.references.base import Reference

AMBIENT_EXTREMES = [f"ambient_{quantity}_{end}" for quantity in reversed(ROOM_CONDITIONS) for end in ("low", "high")]
ROUTINES = [
    (Routine.SEQUENTIAL.value, _("Sequential: standard 1, instruments, standard 2, instruments, standard 1")),
    (Routine.SIMULTANEOUS.value, _("Simultaneous")),
]
REPEAT_TERMS = [
    ("reproducibility", _("Reproducibility: change in the correction")),
    ("hysteresis", _("Hysteresis: change in the indication")),
]


def procedure_choices() -> list[tuple[str, str]]:
    return [(key, procedure.full_name) for key, procedure in PROCEDURES.items()]


class RunQuerySet(RecordQuerySet["Run"]):
    def joinable(self) -> "RunQuerySet":
        """The latest few that are being measured, or are planned and wait for their jobs."""
        is_planned = models.Q(jobs=None, started_on__gte=Laboratory.get().today())
        return self.filter(models.Q(jobs__state=JobState.MEASURING) | is_planned).distinct()[:3]


class Run(SearchableRecord):
    """One load of a chamber or generator, measured by one procedure and shared by its jobs."""

    number = models.CharField(_("run"), max_length=20, unique=True, editable=False)
    procedure = models.CharField(_("procedure"), max_length=20, choices=procedure_choices, default="pc-026")
    chamber = models.ForeignKey(
        Chamber, models.PROTECT, verbose_name=_("chamber"), related_name="runs", null=True, blank=True
    )
    generator = models.ForeignKey(
        Generator, models.PROTECT, verbose_name=_("generator"), related_name="runs", null=True, blank=True
    )
    routine = models.CharField(_("routine"), max_length=12, choices=ROUTINES, default=Routine.SIMULTANEOUS.value)
    load = NumberField(
        _("load (% of the working volume)"),
        null=True,
        blank=True,
        validators=[positive, MaxValueValidator(100)],
    )
    started_on = models.DateField(_("first day of measurement"))
    finished_on = models.DateField(
        _("last day"), null=True, blank=True, help_text=_("Leave empty if it is the same day.")
    )
    place = models.CharField(
        _("place"), max_length=200, blank=True, help_text=_("Leave empty for the laboratory's address.")
    )
    air_temperature = NumberField(_("air temperature set for the humidity points (°C)"), null=True, blank=True)
    rows = models.PositiveSmallIntegerField(
        _("readings at each point"),
        default=10,
        validators=[MinValueValidator(1), MaxValueValidator(MOST_ROWS)],
    )
    round_means = models.BooleanField(
        _("round each mean to the display's resolution"),
        default=False,
        help_text=_("As the annex of PC-026 does. Otherwise means keep their full precision."),
    )
    repeat_term = models.CharField(_("the repeat gives"), max_length=16, choices=REPEAT_TERMS, blank=True)
    correlation = NumberField(
        _("correlation between the standards"),
        default=Decimal(0),
        validators=[not_negative, MaxValueValidator(1)],
        help_text=_("From 0 to 1. Above 0 where they share a readout or were calibrated together."),
    )
    uncorrected = models.BooleanField(
        _("use the standards uncorrected"),
        default=False,
        help_text=_("Their certificates' corrections then go into the uncertainty."),
    )

    settling_minutes = models.PositiveSmallIntegerField(
        _("minutes of steady state before each point"), null=True, blank=True
    )
    conditioning_hours = NumberField(
        _("hours that the instruments stood in the laboratory"), null=True, blank=True, validators=[not_negative]
    )
    drying_hours = NumberField(_("hours of drying"), null=True, blank=True, validators=[not_negative])
    drying_humidity = NumberField(_("humidity of the drying (%rh)"), null=True, blank=True)
    chamber_inspected = models.BooleanField(_("the chamber was inspected and is clean"), default=False)

    ambient_monitor = models.ForeignKey(
        Standard, models.PROTECT, verbose_name=_("ambient monitor"), related_name="monitored_runs"
    )
    ambient_temperature_low = NumberField(_("lowest temperature (°C)"), null=True, blank=True)
    ambient_temperature_high = NumberField(_("highest temperature (°C)"), null=True, blank=True)
    ambient_humidity_low = NumberField(_("lowest humidity (%rh)"), null=True, blank=True)
    ambient_humidity_high = NumberField(_("highest humidity (%rh)"), null=True, blank=True)

    set_up_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("set up by"), editable=False, related_name="+")

    objects = RunQuerySet.as_manager()
    route = "run"
    found_by = ("number",)

    class Meta:
        verbose_name = _("run")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.number

    @classmethod
    def by(cls, procedure: Procedure) -> "Run":
        """Returns an unsaved run with the procedure's defaults."""
        return cls(procedure=procedure.key, rows=procedure.readings_per_point, routine=procedure.routines[0].value)

    def clean(self) -> None:
        check_spans(self, "ambient")
        check_fields(
            self,
            {"air_temperature": Quantity.TEMPERATURE.check_value, "drying_humidity": Quantity.HUMIDITY.check_value},
        )
        if self.procedure in PROCEDURES:
            needed, other = ("chamber", "generator") if self.method.standards else ("generator", "chamber")
            if getattr(self, f"{needed}_id") is None or getattr(self, f"{other}_id") is not None:
                raise ValidationError({needed: _("This field is required for this procedure.")})
            if self.routine not in self.method.routines:
                raise ValidationError({"routine": _("The procedure has no such routine.")})
        if self.started_on and self.finished_on and self.finished_on < self.started_on:
            raise ValidationError({"finished_on": _("The last day is before the first.")})
        if self.started_on and (self.last_day - Laboratory.get().today()).days > 366:
            raise ValidationError(
                {"finished_on" if self.finished_on else "started_on": _("This is more than a year away.")}
            )

    @property
    def method(self) -> Procedure:
        return PROCEDURES[self.procedure]

    @property
    def enclosure(self) -> Chamber | Generator:
        found = self.chamber or self.generator
        assert found
        return found

    @property
    def last_day(self) -> date:
        return self.finished_on or self.started_on

    def ambient(self, quantity: Quantity) -> Interval | None:
        low, high = (getattr(self, f"ambient_{quantity}_{end}") for end in ("low", "high"))
        return None if low is None or high is None else Interval(low, high)

    @property
    def lacks_ambient(self) -> bool:
        return any(self.ambient(quantity) is None for quantity in ROOM_CONDITIONS)

    def standards_for(self, quantity: str) -> list[Standard]:
        return [used.standard for used in self.standards.all() if used.quantity == quantity]

    def points_for(self, quantity: str, after_adjustment: bool = False) -> list["Point"]:
        stage = (quantity, after_adjustment)
        return [
            point
            for point in self.points.all()
            if (point.quantity, point.after_adjustment) == stage and not point.is_removed
        ]

    def sensors_for(self, quantity: Quantity) -> dict[str, tuple[Quantity, Standard | None]]:
        """What reads each of the reference's channels, and in which quantity. None where the run lacks it."""
        return self.reference.sensors(quantity)

    @property
    def reference(self) -> "Reference":
        """What its instruments are compared with."""
        from calibration.references import reference_of  # which needs these models

        return reference_of(self)

    @property
    def has_approved_jobs(self) -> bool:
        return self.jobs.filter(state=JobState.APPROVED).exists()

    @property
    def standing(self) -> Badge:
        states = [job.state for job in self.jobs.all()]
        if not states:
            return Badge(_("No jobs"))
        return Badge(_("Closed"), "good") if all(state in CLOSED for state in states) else Badge(_("Open"), "busy")


class RunStandard(Measured):
    """A reference standard that a run uses for one quantity, as its first or second standard."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="standards")
    standard = models.ForeignKey(Standard, models.PROTECT, verbose_name=_("standard"), related_name="uses")
    position = models.PositiveSmallIntegerField(default=1)

    class Meta:
        ordering = ["quantity", "position"]
        constraints = [
            models.UniqueConstraint(fields=["run", "quantity", "position"], name="one_standard_in_a_position"),
            models.UniqueConstraint(fields=["run", "quantity", "standard"], name="standard_once_in_a_run"),
        ]

    def __str__(self) -> str:
        return f"{self.run}: {self.standard}"

    @property
    def shown_on(self) -> Run:
        return self.run


class Point(Measured):
    """One set point of a run, in one quantity. A repeat is a point of its own."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="points")
    # The order in which the points of one quantity were measured.
    position = models.PositiveSmallIntegerField()
    nominal = NumberField(_("set point"))
    repeat = models.BooleanField(_("repeat"), default=False)
    after_adjustment = models.BooleanField(default=False)
    widened = models.BooleanField(_("budget widened"), default=False)
    # A point taken out of the run, or rejected and measured anew, keeps its readings on record.
    is_removed = models.BooleanField(default=False)
    rejected_for = models.TextField(_("rejected because"), blank=True)
    # Where its readings come from files: the window and the moments read in it, in POSIX seconds.
    window = models.JSONField(_("window"), default=list, blank=True)
    moments = models.JSONField(_("moments read"), default=list, blank=True)
    settled_minutes = models.PositiveIntegerField(_("minutes of steady state"), null=True, blank=True)

    objects = RecordQuerySet["Point"].as_manager()
    levels = ("nominal",)

    class Meta:
        ordering = ["after_adjustment", "quantity", "position", "pk"]

    def __str__(self) -> str:
        level = f"{marked(self.nominal)} {self.unit}"
        remarks = (
            (self.repeat, _("repeat")),
            (self.after_adjustment, _("after adjustment")),
            (self.rejected_for, _("rejected")),
        )
        return ", ".join([level, *(str(remark) for applies, remark in remarks if applies)])

    @property
    def shown_on(self) -> Run:
        return self.run
