from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models.equipment import Equipment
from instruments.models.standards import Standard
from lab.models.base import RecordQuerySet
from metrology.quantities import Quantity
from metrology.worksheet.generator import CHANNELS, Component


def _sensor(label: Any) -> "models.ForeignKey[Standard, Standard]":
    return models.ForeignKey(Standard, models.PROTECT, verbose_name=label, related_name="+")


class Generator(Equipment):
    """A two-pressure humidity generator. Each of its four sensors is a standard with its own certificates."""

    saturator_pressure = _sensor(_("saturator's pressure sensor"))
    chamber_pressure = _sensor(_("chamber's pressure sensor"))
    saturator_temperature = _sensor(_("saturator's thermometer"))
    chamber_temperature = _sensor(_("chamber's thermometer"))
    ice_below_zero = models.BooleanField(_("below 0 °C its saturator holds ice"), default=True)
    # As a worksheet's `generator.components`, with each uncertainty as text.
    components = models.JSONField(_("stated components"), default=list, blank=True)

    objects = RecordQuerySet["Generator"].as_manager()
    route = "generator"

    class Meta:
        verbose_name = _("generator")
        ordering = ["code"]

    def clean(self) -> None:
        for channel in CHANNELS:
            if getattr(self, f"{channel}_id") and getattr(self, channel).channel(channel.quantity) is None:
                raise ValidationError({channel.value: _("This sensor does not measure that quantity.")})
        # One sensor's errors would be fully correlated between its two places, which the model leaves out.
        for quantity in (Quantity.PRESSURE, Quantity.TEMPERATURE):
            if (used := getattr(self, f"chamber_{quantity}_id")) and used == getattr(self, f"saturator_{quantity}_id"):
                raise ValidationError(
                    {f"chamber_{quantity}": _("The saturator and the chamber each need a sensor of their own.")}
                )
        try:
            for component in self.stated:
                Component.model_validate(component)
        except (ValueError, ArithmeticError, LookupError, TypeError) as error:
            raise ValidationError({"components": _("A component is not in the worksheet's form.")}) from error

    @property
    def stated(self) -> list[dict[str, object]]:
        return [{**one, "standard_uncertainty": Decimal(one["standard_uncertainty"])} for one in self.components]

    @property
    def sensors(self) -> dict[str, tuple[Quantity, Standard]]:
        return {name.value: (name.quantity, getattr(self, name)) for name in CHANNELS if name.quantity}

    def valid_until(self, day: date) -> date | None:
        tables = [standard.table_on(quantity, day) for quantity, standard in self.sensors.values()]
        return min(table.certificate.valid_until for table in tables if table) if all(tables) else None
