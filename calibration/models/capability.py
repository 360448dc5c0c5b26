"""What the laboratory states about its own work: its scope, and the terms that it adds to a procedure."""

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.models.runs import procedure_choices
from lab.models import Laboratory
from lab.models.base import RecordQuerySet
from lab.models.measured import Measured
from lab.numbers import NumberField, positive
from lab.wording import CALIBRATED_CHOICES
from metrology.budget import Distribution
from metrology.rounding import text


class Capability(Measured):
    quantity = models.CharField(_("quantity"), max_length=12, choices=CALIBRATED_CHOICES)
    procedure = models.CharField(
        _("procedure"),
        max_length=20,
        choices=procedure_choices,
        blank=True,
        help_text=_("Leave unset for every procedure."),
    )

    class Meta:
        abstract = True

    @property
    def shown_on(self) -> Laboratory:
        return Laboratory.get()

    def applies_to(self, procedure: str, quantity: str) -> bool:
        return self.quantity == quantity and self.procedure in ("", procedure)


class ScopeRange(Capability):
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


def distribution_choices() -> list[tuple[str, object]]:
    return [(shape.value, _(shape.value)) for shape in Distribution]


class AddedTerm(Capability):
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
