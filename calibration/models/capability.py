"""What the laboratory states about its own work: its scope, and the terms that it adds to a procedure."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.models.runs import procedure_choices
from lab.models import Laboratory
from lab.models.base import RecordQuerySet
from lab.models.measured import Measured, check_fields
from lab.numbers import NumberField, positive
from lab.wording import CALIBRATABLE_CHOICES
from metrology.budget import Distribution
from metrology.quantities import Interval, Quantity
from metrology.rounding import text


class Capability(Measured):
    """A figure that the laboratory states for one quantity, optionally limited to a procedure and a period."""

    quantity = models.CharField(_("quantity"), max_length=12, choices=CALIBRATABLE_CHOICES)
    procedure = models.CharField(
        _("procedure"),
        max_length=20,
        choices=procedure_choices,
        blank=True,
        help_text=_("Leave unset for every procedure."),
    )
    valid_from = models.DateField(
        _("valid from"),
        null=True,
        blank=True,
        help_text=_("A job takes what was valid on its day of measurement. Leave empty if it has always held."),
    )
    valid_until = models.DateField(_("valid until"), null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def shown_on(self) -> Laboratory:
        return Laboratory.get()

    def clean(self) -> None:
        super().clean()
        if self.valid_from and self.valid_until and self.valid_until < self.valid_from:
            raise ValidationError({"valid_until": _("The last day is before the first.")})

    def holds_on(self, day: date) -> bool:
        return (self.valid_from or date.min) <= day <= (self.valid_until or date.max)

    def applies_to(self, procedure: str, quantity: str) -> bool:
        return self.quantity == quantity and self.procedure in ("", procedure)


class ScopeRange(Capability):
    """A range of the accredited scope, with its calibration and measurement capability (CMC)."""

    low = NumberField(_("from"))
    high = NumberField(_("to"))
    uncertainty = NumberField(_("CMC, as U for k = 2"), validators=[positive])
    uncertainty_at_high = NumberField(
        _("CMC at the upper end"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_("Only where it changes linearly across the range."),
    )

    air_temperature = NumberField(
        _("air temperature (°C)"),
        null=True,
        blank=True,
        help_text=_("Only for a CMC in humidity that is stated at one temperature."),
    )
    air_tolerance = NumberField(_("within, ± (°C)"), null=True, blank=True, validators=[positive])

    objects = RecordQuerySet["ScopeRange"].as_manager()
    levels = ("low", "high")
    differences = ("uncertainty", "uncertainty_at_high")

    class Meta:
        ordering = ["quantity", "procedure", "pk"]

    def __str__(self) -> str:
        return f"CMC {text(self.low)} … {text(self.high)} {self.unit}"

    def get_absolute_url(self) -> str:
        return reverse("scope")

    def clean(self) -> None:
        super().clean()
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValidationError({"high": _("The range must end above its start.")})
        celsius = Quantity.TEMPERATURE
        check_fields(self, {"air_temperature": celsius.check_value, "air_tolerance": celsius.check_value})
        if (self.air_temperature is None) != (self.air_tolerance is None):
            missing = "air_temperature" if self.air_temperature is None else "air_tolerance"
            raise ValidationError({missing: _("Give both the air temperature and its limits, or neither.")})
        if self.air_temperature is not None and self.quantity != Quantity.HUMIDITY:
            raise ValidationError({"air_temperature": _("This applies to humidity only.")})

    @property
    def air_range(self) -> Interval | None:
        if self.air_temperature is None or self.air_tolerance is None:
            return None
        return Interval(self.air_temperature, self.air_temperature).widened(self.air_tolerance)


def distribution_choices() -> list[tuple[str, object]]:
    return [(shape.value, _(shape.value)) for shape in Distribution]


class AddedTerm(Capability):
    """An uncertainty component that the laboratory adds to the procedure's budget at every point."""

    name = models.CharField(_("name"), max_length=100)
    size = NumberField(
        _("size"),
        validators=[positive],
        help_text=_("A standard uncertainty for a normal distribution; a half-width for the others."),
    )
    distribution = models.CharField(
        _("distribution"), max_length=12, choices=distribution_choices, default=Distribution.RECTANGULAR.value
    )

    objects = RecordQuerySet["AddedTerm"].as_manager()
    differences = ("size",)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("added-terms")
