from datetime import date
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models.equipment import DatedDocument, Equipment, check_dates
from instruments.models.tables import PRESSURE_UNITS, Figures, certificate_rows, figures
from lab.models.base import RecordQuerySet, SearchableRecord
from lab.models.measured import Measured, check_fields
from lab.numbers import NumberField, marked, not_negative, positive
from lab.wording import as_validation_error
from metrology import curves, levels
from metrology.quantities import ROOM_AIR, SAME_AIR, Quantity
from metrology.rounding import is_error
from metrology.worksheet import FINEST_RESOLUTION

# In one certificate, each at an air temperature of its own.
MOST_HUMIDITY_TABLES = 8


class StandardQuerySet(RecordQuerySet["Standard"]):
    def with_history(self) -> "StandardQuerySet":
        return self.prefetch_related("channels", "certificates__tables")


class Standard(Equipment):
    """A calibrated instrument of the laboratory: a reference standard, an ambient monitor or a sensor."""

    class Use(models.TextChoices):
        REFERENCE = "reference", _("Reference standard")
        AMBIENT = "ambient", _("Ambient monitor")
        SENSOR = "sensor", _("Sensor of a generator or a characterization")

    use = models.CharField(_("used as"), max_length=12, choices=Use, default=Use.REFERENCE)
    external_sensor = models.BooleanField(_("its sensor is on an external probe"), default=True)
    response_seconds = models.PositiveSmallIntegerField(_("response time (s)"), null=True, blank=True)
    readout = models.CharField(
        _("separately calibrated readout"),
        max_length=200,
        blank=True,
        help_text=_("Its identification and certificate, if it has one."),
    )
    interval_months = models.PositiveSmallIntegerField(
        _("calibration interval (months)"),
        default=12,
        validators=[MinValueValidator(1), MaxValueValidator(120)],
    )

    objects = StandardQuerySet.as_manager()
    route = "standard"

    class Meta:
        verbose_name = _("standard")
        ordering = ["code"]

    def channel(self, quantity: str) -> "StandardChannel | None":
        return next((channel for channel in self.channels.all() if channel.quantity == quantity), None)

    def checks_of(self, quantity: str) -> Any:
        """Returns its checks of one quantity that are not void, newest first."""
        return self.checks.filter(quantity=quantity, voiding=None)

    def history(self, quantity: str, day: date) -> list["CertificateTable"]:
        """Its certificates' tables for one quantity as they stood on a day, oldest first."""
        known = [certificate for certificate in self.certificates.all() if certificate.counts_on(day)]
        known.sort(key=lambda certificate: (certificate.measured_on, certificate.pk))
        return [table for certificate in known for table in certificate.tables.all() if table.quantity == quantity]

    def tables_on(self, quantity: str, day: date) -> list["CertificateTable"]:
        """The tables in force: one for each air temperature at which it has been calibrated.

        A newer table supersedes one of like air, even where it has expired and the older has not. An adjustment
        supersedes them all.
        """
        in_force: list[CertificateTable] = []
        for table in self.history(quantity, day):
            in_force = [
                older
                for older in in_force
                if older.certificate_id == table.certificate_id or not (table.is_like(older) or table.is_adjusted)
            ]
            in_force.append(table)
        return in_force

    def table_on(self, quantity: str, day: date, air: Decimal | None = None) -> "CertificateTable | None":
        """The table in force that is nearest to an air temperature, or to the room's. A valid one comes first."""
        wanted = ROOM_AIR if air is None else air
        return min(
            reversed(self.tables_on(quantity, day)),
            key=lambda table: (table.certificate.valid_until < day, abs(table.air - wanted)),
            default=None,
        )

    def history_at(self, table: "CertificateTable", day: date) -> list["CertificateTable"]:
        """Its tables that can be compared with this one, oldest first."""
        return [other for other in self.history(table.quantity, day) if other.is_like(table)]

    def valid_until(self, day: date) -> date | None:
        tables = (self.table_on(channel.quantity, day) for channel in self.channels.all())
        return min((table.certificate.valid_until for table in tables if table), default=None)


class StandardChannel(Measured):
    """One quantity that a standard measures, with its resolution and the other terms stated for it."""

    standard = models.ForeignKey(Standard, models.PROTECT, verbose_name=_("standard"), related_name="channels")
    resolution = NumberField(_("resolution"), validators=[MinValueValidator(FINEST_RESOLUTION)])
    maker_accuracy = NumberField(
        _("maker's accuracy, ±"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_("Serves as the drift until two certificates are 90 days apart."),
    )
    yearly_drift = NumberField(
        _("stated drift a year"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_("Leave empty to derive the drift from the certificates."),
    )
    permitted_error = NumberField(
        _("permitted error, ±"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_("The limit for the forecast of its drift."),
    )
    influence = NumberField(_("influence quantities, ±"), null=True, blank=True, validators=[not_negative])
    influence_per_kelvin = NumberField(
        _("influence of the air temperature, ± per kelvin"),
        null=True,
        blank=True,
        validators=[not_negative],
        help_text=_("It is multiplied by the difference from the air temperature of its certificate."),
    )
    readout_uncertainty = NumberField(_("readout's U for k = 2"), null=True, blank=True, validators=[not_negative])
    readout_drift = NumberField(_("readout's drift, ±"), null=True, blank=True, validators=[not_negative])
    repeatability = NumberField(_("repeatability, ±"), null=True, blank=True, validators=[not_negative])
    hysteresis = NumberField(_("hysteresis, ±"), null=True, blank=True, validators=[not_negative])

    # Terms of TH-007 6.1.1 that a certificate may leave out.
    FURTHER_TERMS = (
        "influence",
        "influence_per_kelvin",
        "readout_uncertainty",
        "readout_drift",
        "repeatability",
        "hysteresis",
    )
    differences = ("resolution", "maker_accuracy", "yearly_drift", "permitted_error", *FURTHER_TERMS)

    class Meta:
        ordering = ["quantity"]
        constraints = [models.UniqueConstraint(fields=["standard", "quantity"], name="standard_quantity_once")]

    def __str__(self) -> str:
        return f"{self.standard.code}: {self.get_quantity_display()}"

    def clean(self) -> None:
        super().clean()
        if self.influence_per_kelvin is not None and self.quantity != Quantity.HUMIDITY:
            raise ValidationError({"influence_per_kelvin": _("This applies to humidity only.")})

    @property
    def further_terms(self) -> list[tuple[str, Decimal]]:
        labels = {field.name: str(field.verbose_name) for field in self._meta.concrete_fields}
        terms = [(labels[name], getattr(self, name)) for name in self.FURTHER_TERMS]
        return [(label, value) for label, value in terms if value is not None]

    @property
    def shown_on(self) -> Standard:
        return self.standard


class StandardCertificate(DatedDocument, SearchableRecord):
    """A calibration certificate of one of the laboratory's standards. Its figures are in its tables."""

    standard = models.ForeignKey(Standard, models.PROTECT, verbose_name=_("standard"), related_name="certificates")
    valid_until = models.DateField(
        _("valid until"), blank=True, help_text=_("Leave empty for the standard's interval.")
    )
    traceability = models.CharField(
        _("traceable to"),
        max_length=200,
        blank=True,
        help_text=_("The national institute behind the issuer, if it is not one."),
    )
    k = NumberField(
        _("coverage factor k"), default=Decimal(2), validators=[MinValueValidator(1), MaxValueValidator(15)]
    )

    # For one issued by this laboratory: that certificate's id, and its own chain of traceability.
    issued_here = models.PositiveBigIntegerField(null=True, blank=True, editable=False)
    chain = models.JSONField(default=list, blank=True, editable=False)

    objects = RecordQuerySet["StandardCertificate"].as_manager()
    route = "standard-certificate"
    found_by = ("number", "issuer")

    class Meta:
        verbose_name = _("standard's certificate")
        ordering = ["-measured_on", "-pk"]

    def __str__(self) -> str:
        return f"{self.issuer} {self.number}"

    def clean(self) -> None:
        if self.measured_on and not self.valid_until and self.measured_on.year < 9000:
            self.valid_until = self.measured_on + relativedelta(months=self.standard.interval_months)
        check_dates(self.measured_on, self.valid_until)
        # A second copy would stand as the previous certificate, and show no drift.
        if not self.is_void and self.twins.exists():
            raise ValidationError({"number": _("This standard already has this certificate.")})

    @property
    def twins(self) -> models.QuerySet["StandardCertificate"]:
        others = self.standard.certificates.exclude(pk=self.pk)
        return others.filter(is_void=False, number__iexact=self.number, issuer__iexact=self.issuer)

    @property
    def interval_months(self) -> int:
        """How long it is valid, counting a part of a month as a whole one."""
        span = relativedelta(self.valid_until, self.measured_on)
        return span.years * 12 + span.months + (1 if span.days > 0 else 0)


class CertificateTable(Measured):
    """What one certificate states for one quantity, and for humidity at one air temperature."""

    certificate = models.ForeignKey(
        StandardCertificate, models.PROTECT, verbose_name=_("certificate"), related_name="tables"
    )
    # `points` are as the certificate prints them, in this unit. `rows` are in the quantity's own.
    stated_unit = models.CharField(
        _("unit of the table"), max_length=8, blank=True, choices=[(unit, unit) for unit in PRESSURE_UNITS]
    )
    points = models.JSONField(_("points"), default=list)
    air_temperature = NumberField(
        _("air temperature (°C)"),
        null=True,
        blank=True,
        help_text=_("At which these points were measured. Left empty, it is taken to be a room's."),
    )
    degree = models.PositiveSmallIntegerField(
        _("degree of the curve"),
        null=True,
        blank=True,
        choices=[(degree, str(degree)) for degree in range(curves.HIGHEST_DEGREE + 1)],
        help_text=_("Left unset it is 2, or lower where there are fewer than four levels."),
    )
    interpolation_error = NumberField(
        _("stated interpolation error, ±"),
        null=True,
        blank=True,
        validators=[not_negative],
        help_text=_("Leave empty to use the curve's residuals."),
    )

    objects = RecordQuerySet["CertificateTable"].as_manager()
    differences = ("interpolation_error",)

    class Meta:
        ordering = ["quantity", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["certificate", "quantity"],
                condition=~models.Q(quantity="humidity"),
                name="certificate_quantity_once",
            )
        ]

    def __str__(self) -> str:
        return f"{self.certificate}: {self.title}"

    def clean(self) -> None:
        super().clean()
        if self.stated_unit and not (self.measures is Quantity.PRESSURE and self.stated_unit in PRESSURE_UNITS):
            raise ValidationError({"stated_unit": _("This quantity cannot be stated in this unit.")})
        if self.air_temperature is not None and self.measures is not Quantity.HUMIDITY:
            raise ValidationError({"air_temperature": _("This applies to humidity only.")})
        check_fields(self, {"air_temperature": Quantity.TEMPERATURE.check_value})
        try:
            self.points = certificate_rows(self.measures, self.points, self.stated_unit)
            with as_validation_error():
                self._fit(self.degree)
        except ValidationError as error:
            raise ValidationError({"points": error.error_list}) from error

    @property
    def shown_on(self) -> StandardCertificate:
        return self.certificate

    @property
    def rows(self) -> list[Figures]:
        return figures(self.points, self.stated_unit)

    @property
    def title(self) -> str:
        name = self.get_quantity_display()
        return name if self.air_temperature is None else f"{name}, {marked(self.air_temperature)} °C"

    @property
    def air(self) -> Decimal:
        return ROOM_AIR if self.air_temperature is None else Decimal(self.air_temperature)

    def is_like(self, other: "CertificateTable") -> bool:
        """Whether their corrections can be compared. At another air temperature a difference is no drift."""
        return abs(self.air - other.air) <= SAME_AIR

    @property
    def is_adjusted(self) -> bool:
        return any(row.get("as_found", row["correction"]) != row["correction"] for row in self.rows)

    @property
    def reversed_rows(self) -> list[Figures]:
        """The rows that state an error as the correction. Only a table saved by version 0.1 can have any."""
        return [row for row in self.rows if is_error(row["indication"], row["correction"], row["reference"])]

    @property
    def usable_degree(self) -> int | None:
        """The stated degree, unless there are too few levels for it, as in some tables saved by version 0.1."""
        if self.degree is None:
            return None
        found = levels.group([row["indication"] for row in self.rows], self.measures.scale.same_level)
        return self.degree if self.degree < len(found) else None

    def curve(self) -> curves.Curve:
        return self._fit(self.usable_degree)

    def _fit(self, degree: int | None) -> curves.Curve:
        rows = self.rows
        return curves.fit(
            [row["indication"] for row in rows],
            [row["correction"] for row in rows],
            degree,
            error_is_stated=self.interpolation_error is not None,
            level_width=self.measures.scale.same_level,
        )
