from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models.equipment import DatedDocument, Equipment, check_dates
from instruments.models.tables import Figures, chamber_rows, figures
from lab.models.base import RecordQuerySet
from lab.models.measured import Measured, check_fields
from lab.numbers import NumberField, not_negative, positive
from metrology.quantities import CALIBRATABLE, Interval, Quantity


class Chamber(Equipment):
    """A climatic chamber in which instruments are calibrated."""

    objects = RecordQuerySet["Chamber"].as_manager()
    route = "chamber"

    class Meta:
        verbose_name = _("chamber")
        ordering = ["code"]

    def characterization_on(self, quantity: str, day: date, air: Decimal | None = None) -> "Characterization | None":
        """Returns the characterization to use on a day.

        It prefers one still valid, then one made at the run's air temperature, then the newest.
        """
        known = [
            report for report in self.characterizations.all() if report.quantity == quantity and report.counts_on(day)
        ]
        return max(
            known,
            key=lambda report: (day <= report.valid_until, report.suits(air), report.measured_on, report.pk),
            default=None,
        )

    def valid_until(self, day: date) -> date | None:
        in_force = (self.characterization_on(quantity, day) for quantity in CALIBRATABLE)
        return min((report.valid_until for report in in_force if report), default=None)


class Characterization(DatedDocument, Measured):
    """A report of a chamber's stability and uniformity in one quantity, level by level."""

    class Width(models.TextChoices):
        HALF = "half", _("Half-widths (±)")
        FULL = "full", _("Full widths (maximum − minimum)")

    chamber = models.ForeignKey(Chamber, models.PROTECT, verbose_name=_("chamber"), related_name="characterizations")
    width = models.CharField(_("the figures are"), max_length=4, choices=Width, default=Width.HALF)
    points = models.JSONField(_("points"), default=list)
    # From the laboratory's own study: the same levels again, with the ranges that PC-026 3.6 and 3.21 define.
    ranges = models.JSONField(_("ranges"), default=list, blank=True, editable=False)
    air_temperature = NumberField(_("air temperature (°C)"), null=True, blank=True)
    air_tolerance = NumberField(_("within, ± (°C)"), null=True, blank=True, validators=[positive])
    load_limit = NumberField(
        _("largest load (% of the working volume)"),
        null=True,
        blank=True,
        validators=[positive, MaxValueValidator(100)],
        help_text=_("Leave empty if the report sets none."),
    )
    stability_interpolation = NumberField(
        _("error of interpolating the stability, ±"), null=True, blank=True, validators=[not_negative]
    )
    uniformity_interpolation = NumberField(
        _("error of interpolating the uniformity, ±"), null=True, blank=True, validators=[not_negative]
    )

    objects = RecordQuerySet["Characterization"].as_manager()
    route = "characterization"
    differences = ("stability_interpolation", "uniformity_interpolation")

    class Meta:
        verbose_name = _("characterization")
        ordering = ["-measured_on", "quantity", "-pk"]

    def __str__(self) -> str:
        return f"{self.number} · {self.get_quantity_display()}"

    def clean(self) -> None:
        super().clean()
        check_dates(self.measured_on, self.valid_until)
        twins = self.chamber.characterizations.filter(
            is_void=False,
            quantity=self.quantity,
            number__iexact=self.number,
            measured_on=self.measured_on,
            air_temperature=self.air_temperature,
        )
        if self._state.adding and twins.exists():
            raise ValidationError({"number": _("This chamber already has this report.")})
        celsius = Quantity.TEMPERATURE
        check_fields(self, {"air_temperature": celsius.check_value, "air_tolerance": celsius.check_difference})
        for name in ("air_temperature", "air_tolerance"):
            if self.quantity == Quantity.HUMIDITY and getattr(self, name) is None:
                message = _("This is required: a humidity characterization is valid only at its air temperature.")
                raise ValidationError({name: message})
        try:
            self.points = chamber_rows(self.measures, self.points)
        except ValidationError as error:
            raise ValidationError({"points": error.error_list}) from error

    @property
    def rows(self) -> list[Figures]:
        return figures(self.points)

    @property
    def air_range(self) -> Interval | None:
        if self.air_temperature is None or self.air_tolerance is None:
            return None
        return Interval(self.air_temperature - self.air_tolerance, self.air_temperature + self.air_tolerance)

    def suits(self, air: Decimal | None) -> bool:
        return air is None or self.air_range is None or self.air_range.holds(air)
