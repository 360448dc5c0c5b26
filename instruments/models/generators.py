from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from instruments.models.equipment import Equipment, Status, check_not_in_future
from instruments.models.standards import Standard
from lab.models.base import AppendOnlyRecord, RecordQuerySet
from lab.ui.badges import Badge
from metrology.procedures.two_pressure import STATED_COMPONENTS
from metrology.quantities import Quantity
from metrology.terms import OWNERS
from metrology.worksheet.generator import CHANNELS, Component, Input

# By place: what it measures, and with which sensor.
Sensors = dict[str, tuple[Quantity, Standard]]


def _sensor(label: Any, **options: Any) -> "models.ForeignKey[Standard, Standard]":
    return models.ForeignKey(Standard, models.PROTECT, verbose_name=label, related_name="+", **options)


class Generator(Equipment):
    """A two-pressure humidity generator. Each of its four sensors is a standard with its own certificates."""

    saturator_pressure = _sensor(_("saturator's pressure sensor"))
    chamber_pressure = _sensor(_("chamber's pressure sensor"))
    saturator_temperature = _sensor(_("saturator's thermometer"))
    chamber_temperature = _sensor(_("chamber's thermometer"))
    ice_below_zero = models.BooleanField(_("below 0 °C its saturator holds ice"), default=True)
    # As a worksheet's `generator.components`, with each uncertainty as text.
    components = models.JSONField(_("stated components"), default=list, blank=True)
    # Null while the components hold for every day.
    components_since = models.DateField(_("components stated since"), null=True, blank=True, editable=False)
    # What held before, oldest first. Each entry has its `components`, and `since` as above.
    earlier_components = models.JSONField(_("earlier components"), default=list, blank=True, editable=False)

    objects = RecordQuerySet["Generator"].as_manager()
    route = "generator"

    class Meta:
        verbose_name = _("generator")
        ordering = ["code"]

    def clean(self) -> None:
        super().clean()
        check_sensors({place: getattr(self, place) for place in CHANNELS if getattr(self, f"{place}_id")})
        try:
            named = [(component.input, component.name) for component in map(Component.model_validate, self.stated)]
        except (ValueError, ArithmeticError, LookupError, TypeError) as error:
            raise ValidationError(
                {"components": _("A component is not in the format that a worksheet uses.")}
            ) from error
        for owner, name in named:
            if name not in STATED_COMPONENTS[owner] or named.count((owner, name)) > 1:
                message = _("“%(name)s” is given twice, or is not a component of that input.")
                raise ValidationError({"components": message % {"name": name}})

    @property
    def stated(self) -> list[dict[str, object]]:
        return self.stated_on(date.max)[0]

    def stated_on(self, day: date) -> tuple[list[dict[str, object]], bool]:
        """The components that held on a day, and whether they were stated to hold from some date."""
        versions = self.component_versions
        begun = (version for version in reversed(versions) if (version["since"] or "") <= day.isoformat())
        in_force = next(begun, versions[0])
        stated = [
            {**component, "standard_uncertainty": Decimal(component["standard_uncertainty"])}
            for component in in_force["components"]
        ]
        return stated, in_force["since"] is not None

    @property
    def component_versions(self) -> list[dict[str, Any]]:
        since = self.components_since and self.components_since.isoformat()
        return [*self.earlier_components, {"since": since, "components": self.components}]

    @property
    def has_history(self) -> bool:
        """Whether other records refer to it. From then on a sensor changes only by a dated replacement."""
        return bool(self.pk) and self.is_referred_to()

    @property
    def sensors(self) -> Sensors:
        return self.sensors_on(date.max)

    def sensors_on(self, day: date) -> Sensors:
        """Returns the sensor in each place on a day.

        A replacement holds until the next one. Of two on one day the later recorded holds, so a mistake can be
        corrected.
        """
        fitted = {place.value: getattr(self, place) for place in CHANNELS}
        replacements = list(self.replacements.all())
        fitted |= {replacement.place: replacement.removed for replacement in reversed(replacements)}
        by_date = sorted(replacements, key=lambda replacement: replacement.fitted_on)
        fitted |= {replacement.place: replacement.fitted for replacement in by_date if replacement.fitted_on <= day}
        return {place.value: (place.quantity, fitted[place]) for place in CHANNELS if place.quantity}

    def valid_until(self, day: date) -> date | None:
        tables = [standard.table_on(quantity, day) for quantity, standard in self.sensors_on(day).values()]
        return min(table.certificate.valid_until for table in tables if table) if all(tables) else None

    @property
    def standing(self) -> Badge:
        suspended = [sensor for _quantity, sensor in self.sensors.values() if sensor.status == Status.SUSPENDED]
        if suspended and self.status == Status.IN_SERVICE:
            return Badge(gettext("Sensor %(code)s suspended") % {"code": suspended[0].code}, "bad")
        return super().standing


class SensorReplacement(AppendOnlyRecord):
    """The dated replacement of one of a generator's sensors by another."""

    generator = models.ForeignKey(Generator, models.PROTECT, verbose_name=_("generator"), related_name="replacements")
    place = models.CharField(
        _("sensor to replace"), max_length=24, choices=[(place.value, _(OWNERS[place])) for place in CHANNELS]
    )
    removed = _sensor(_("former sensor"), editable=False)
    fitted = _sensor(_("new sensor"))
    fitted_on = models.DateField(_("in use since"))

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.removed.code} → {self.fitted.code}"

    def clean(self) -> None:
        check_not_in_future(self.fitted_on, "fitted_on")

    @property
    def shown_on(self) -> Generator:
        return self.generator


def check_sensors(sensors: Mapping[str, Standard]) -> None:
    for place, sensor in sensors.items():
        if sensor.channel(str(Input(place).quantity)) is None:
            raise ValidationError({str(place): _("This sensor does not measure that quantity.")})
    # One sensor's errors would be fully correlated between its two places, which the model leaves out.
    for quantity in (Quantity.PRESSURE, Quantity.TEMPERATURE):
        if (used := sensors.get(f"chamber_{quantity}")) and used == sensors.get(f"saturator_{quantity}"):
            raise ValidationError(
                {f"chamber_{quantity}": _("The saturator and the chamber each need a sensor of their own.")}
            )
