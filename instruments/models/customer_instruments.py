from collections.abc import Iterable
from functools import lru_cache

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.models import Customer
from lab.models.base import RecordQuerySet, SearchableRecord, folded
from lab.models.measured import Measured, check_fields
from lab.numbers import NumberField, not_negative, positive
from metrology.quantities import Quantity
from metrology.worksheet import FINEST_RESOLUTION


@lru_cache(maxsize=1024)  # a list repeats its customers, makers and models
def plain(name: str) -> str:
    """Returns only a name's letters and digits, folded for comparison.

    So "ACME S.A." and "Acme SA" are one name, and "TH-1" and "th 1" one model.
    """
    return "".join(letter for letter in folded(name) if letter.isalnum())


class InstrumentQuerySet(RecordQuerySet["Instrument"]):
    def shown_to_customer(self, customer_id: int) -> "InstrumentQuerySet":
        return self.filter(customer=customer_id)

    def lacking_resolution(self) -> "InstrumentQuerySet":
        """The outer join also finds those with no quantity at all."""
        return self.filter(channels__resolution__isnull=True).distinct()


class Instrument(SearchableRecord):
    """A customer's instrument, which the laboratory calibrates."""

    class HumiditySensor(models.TextChoices):
        CAPACITIVE = "capacitive", _("Capacitive")
        RESISTIVE = "resistive", _("Resistive")
        OTHER = "other", _("Another kind")

    class TemperatureSensor(models.TextChoices):
        THERMISTOR = "thermistor", _("Thermistor")
        PLATINUM = "platinum", _("Platinum resistance")
        THERMOCOUPLE = "thermocouple", _("Thermocouple")
        SEMICONDUCTOR = "semiconductor", _("Semiconductor")
        OTHER = "other", _("Another kind")

    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="instruments")
    description = models.CharField(
        _("kind of instrument"), max_length=100, help_text=_("Such as “Digital thermohygrometer”.")
    )
    maker = models.CharField(_("maker"), max_length=100, blank=True)
    model = models.CharField(_("model"), max_length=100, blank=True)
    serial = models.CharField(
        _("serial number"),
        max_length=60,
        blank=True,
        help_text=_("Without one, it gets a laboratory number."),
    )
    laboratory_number = models.CharField(_("laboratory number"), max_length=20, blank=True, editable=False)
    tag = models.CharField(_("customer's identification"), max_length=60, blank=True)
    origin = models.CharField(_("country of origin"), max_length=60, blank=True)
    sensor = models.CharField(
        _("humidity sensor"), max_length=12, choices=HumiditySensor, blank=True, help_text=_("If it is known.")
    )
    temperature_sensor = models.CharField(
        _("temperature sensor"), max_length=16, choices=TemperatureSensor, blank=True, help_text=_("If it is known.")
    )
    self_heating = models.BooleanField(
        _("it heats the air around it"),
        default=False,
        help_text=_("Such an instrument is calibrated on its own."),
    )

    highest_temperature = NumberField(
        _("highest working temperature (°C)"),
        null=True,
        blank=True,
        help_text=_("Only if it is not the top of its temperature range."),
    )

    objects = InstrumentQuerySet.as_manager()
    route = "instrument"
    found_by = ("maker", "model", "serial", "laboratory_number", "tag", "description")
    also_found_by = ("customer",)

    class Meta:
        verbose_name = _("instrument")
        ordering = ["search_text", "pk"]
        indexes = [models.Index(fields=["search_text", "id"], name="instruments_as_listed")]
        constraints = [
            models.UniqueConstraint(
                fields=["laboratory_number"],
                condition=~models.Q(laboratory_number=""),
                name="laboratory_number_once",
            )
        ]

    def __str__(self) -> str:
        return f"{' '.join(filter(None, (self.maker, self.model))) or self.description} · {self.identification}"

    def clean(self) -> None:
        check_fields(self, {"highest_temperature": Quantity.TEMPERATURE.check_value})
        if not self.serial or self.customer_id is None or not self._has_new_identity():
            return
        others = Instrument.objects.filter(customer=self.customer_id, serial__iexact=self.serial).exclude(pk=self.pk)
        self.refuse_twins(others)

    def refuse_twins(self, others: Iterable["Instrument"]) -> None:
        """Refuses a second record of the same instrument.

        `others` are the customer's instruments that have the same serial number.
        """
        if twin := next((other for other in others if self.is_like(other)), None):
            raise ValidationError({"serial": gettext("This customer already has %(name)s.") % {"name": twin}})

    def _has_new_identity(self) -> bool:
        names = ("customer_id", "maker", "model", "serial")
        return not Instrument.objects.filter(pk=self.pk, **{name: getattr(self, name) for name in names}).exists()

    def is_like(self, other: "Instrument") -> bool:
        """Whether the makers and the models match. One that either instrument lacks counts as a match."""
        pairs = ((plain(self.maker), plain(other.maker)), (plain(self.model), plain(other.model)))
        return all(mine == theirs or not (mine and theirs) for mine, theirs in pairs)

    @property
    def identification(self) -> str:
        return self.serial or self.laboratory_number

    @property
    def lacks_resolution(self) -> bool:
        channels = self.channels.all()
        return not channels or any(channel.resolution is None for channel in channels)

    def channel(self, quantity: str) -> "InstrumentChannel | None":
        """Returns its channel for a quantity.

        None while any resolution is missing, so that no job can begin: a certificate prints them all.
        """
        if self.lacks_resolution:
            return None
        return next((channel for channel in self.channels.all() if channel.quantity == quantity), None)


class InstrumentChannel(Measured):
    """One quantity that an instrument measures, with its range, resolution and tolerance."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="channels")
    low = NumberField(_("range from"), null=True, blank=True)
    high = NumberField(_("range to"), null=True, blank=True)
    # Empty only where an imported list did not give it.
    resolution = NumberField(_("resolution"), null=True, blank=True, validators=[MinValueValidator(FINEST_RESOLUTION)])
    tolerance = NumberField(_("tolerance, ±"), null=True, blank=True, validators=[positive])
    required_accuracy = NumberField(
        _("required accuracy"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_("For IN-DRD-008. Leave empty to use the tolerance."),
    )
    influence = NumberField(
        _("influence quantities, ±"),
        null=True,
        blank=True,
        validators=[not_negative],
        help_text=_("Such as its temperature coefficient's effect."),
    )

    differences = ("resolution", "tolerance", "required_accuracy", "influence")

    class Meta:
        ordering = ["quantity"]
        constraints = [models.UniqueConstraint(fields=["instrument", "quantity"], name="instrument_quantity_once")]

    def __str__(self) -> str:
        return f"{self.instrument}: {self.get_quantity_display()}"

    def clean(self) -> None:
        super().clean()
        if (self.low is None) != (self.high is None):
            raise ValidationError(
                {"low" if self.low is None else "high": _("Give both ends of the range, or neither.")}
            )
        if self.low is not None and self.low >= self.high:
            raise ValidationError({"high": _("The range must end above its start.")})
        if self.low is not None and max(abs(self.low), abs(self.high)) > 2000:
            raise ValidationError({"high": _("This range is too large. Is a decimal mark missing?")})

    @property
    def shown_on(self) -> Instrument:
        return self.instrument
