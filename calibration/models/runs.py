"""A run is one load of a chamber, shared by many jobs. A point is one of its set points."""

from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.models.orders import CLOSED, JobState
from instruments.models import Chamber, Standard
from lab.models import Laboratory, User
from lab.models.base import RecordQuerySet, SearchableRecord
from lab.models.measured import Measured, check_fields
from lab.numbers import NumberField, positive
from lab.standing import Standing
from metrology.procedure import Procedure
from metrology.procedures import PROCEDURES
from metrology.quantities import Interval, Quantity
from metrology.rounding import text

MOST_ROWS = 60


def procedure_choices() -> list[tuple[str, str]]:
    return [(key, f"{one.issuer} {one.name}:{one.edition}") for key, one in PROCEDURES.items()]


class Run(SearchableRecord):
    number = models.CharField(_("run"), max_length=20, unique=True, editable=False)
    procedure = models.CharField(_("procedure"), max_length=20, choices=procedure_choices, default="pc-026")
    chamber = models.ForeignKey(Chamber, models.PROTECT, verbose_name=_("chamber"), related_name="runs")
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

    ambient_monitor = models.ForeignKey(
        Standard, models.PROTECT, verbose_name=_("ambient monitor"), related_name="monitored_runs"
    )
    ambient_temperature_low = NumberField(_("lowest temperature (°C)"), null=True, blank=True)
    ambient_temperature_high = NumberField(_("highest temperature (°C)"), null=True, blank=True)
    ambient_humidity_low = NumberField(_("lowest humidity (%rh)"), null=True, blank=True)
    ambient_humidity_high = NumberField(_("highest humidity (%rh)"), null=True, blank=True)

    set_up_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("set up by"), editable=False, related_name="+")

    objects = RecordQuerySet["Run"].as_manager()
    route = "run"
    found_by = ("number",)
    also_found_by = ("chamber",)

    class Meta:
        verbose_name = _("run")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        ambient = {
            f"ambient_{quantity}_{end}": quantity.check_value for quantity in Quantity for end in ("low", "high")
        }
        check_fields(self, {"air_temperature": Quantity.TEMPERATURE.check_value, **ambient})
        for quantity in Quantity:
            if (span := self.ambient(quantity)) and span.low > span.high:
                raise ValidationError({f"ambient_{quantity}_high": _("The highest is below the lowest.")})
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
    def last_day(self) -> date:
        return self.finished_on or self.started_on

    def ambient(self, quantity: Quantity) -> Interval | None:
        low, high = (getattr(self, f"ambient_{quantity}_{end}") for end in ("low", "high"))
        return None if low is None or high is None else Interval(low, high)

    def standards_for(self, quantity: str) -> list[Standard]:
        return [used.standard for used in self.standards.all() if used.quantity == quantity]

    def points_for(self, quantity: str) -> list["Point"]:
        return [point for point in self.points.all() if point.quantity == quantity and not point.is_removed]

    @property
    def has_approved_jobs(self) -> bool:
        return self.jobs.filter(state=JobState.APPROVED).exists()

    @property
    def standing(self) -> Standing:
        states = [job.state for job in self.jobs.all()]
        if not states:
            return Standing(_("No jobs"))
        return (
            Standing(_("Closed"), "good") if all(state in CLOSED for state in states) else Standing(_("Open"), "busy")
        )


class RunStandard(Measured):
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
    run = models.ForeignKey(Run, models.PROTECT, related_name="points")
    # The order in which the points of one quantity were measured.
    position = models.PositiveSmallIntegerField()
    nominal = NumberField(_("set point"))
    repeat = models.BooleanField(_("repeat"), default=False)
    # A point taken out of the run keeps its readings on record.
    is_removed = models.BooleanField(default=False)

    objects = RecordQuerySet["Point"].as_manager()
    levels = ("nominal",)

    class Meta:
        ordering = ["quantity", "position", "pk"]

    def __str__(self) -> str:
        level = f"{text(self.nominal)} {self.unit}"
        return gettext("%(level)s, repeat") % {"level": level} if self.repeat else level

    @property
    def shown_on(self) -> Run:
        return self.run
