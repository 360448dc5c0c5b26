from datetime import date
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models.equipment import DatedDocument, Equipment, assessments_raised_by, check_dates
from instruments.models.tables import PRESSURE_UNITS, Figures, certificate_rows, figures
from lab.models.base import RecordQuerySet, SearchableRecord
from lab.models.measured import Measured
from lab.numbers import NumberField, not_negative, positive
from lab.wording import as_validation_error
from metrology import curves
from metrology.quantities import Quantity
from metrology.worksheet import FINEST_RESOLUTION


class StandardQuerySet(RecordQuerySet["Standard"]):
    def with_history(self) -> "StandardQuerySet":
        return self.prefetch_related("channels", "certificates__tables")


class Standard(Equipment):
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
        """Those that count, newest first."""
        return self.checks.filter(quantity=quantity, voiding=None)

    def history(self, quantity: str, day: date) -> list["CertificateTable"]:
        """Its certificates for one quantity as they stood on a day, oldest first."""
        known = [certificate for certificate in self.certificates.all() if certificate.counts_on(day)]
        known.sort(key=lambda certificate: (certificate.measured_on, certificate.pk))
        return [table for certificate in known for table in certificate.tables.all() if table.quantity == quantity]

    def table_on(self, quantity: str, day: date) -> "CertificateTable | None":
        """The newest certificate supersedes the others, even where it has expired and one of them has not."""
        return next(reversed(self.history(quantity, day)), None)

    def valid_until(self, day: date) -> date | None:
        tables = (self.table_on(channel.quantity, day) for channel in self.channels.all())
        return min((table.certificate.valid_until for table in tables if table), default=None)


class StandardChannel(Measured):
    standard = models.ForeignKey(Standard, models.PROTECT, verbose_name=_("standard"), related_name="channels")
    resolution = NumberField(_("resolution"), validators=[MinValueValidator(FINEST_RESOLUTION)])
    maker_accuracy = NumberField(
        _("maker's accuracy, ±"),
        null=True,
        blank=True,
        validators=[positive],
        help_text=_("Serves as the drift until there is a second certificate."),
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
    readout_uncertainty = NumberField(_("readout's U for k = 2"), null=True, blank=True, validators=[not_negative])
    readout_drift = NumberField(_("readout's drift, ±"), null=True, blank=True, validators=[not_negative])
    repeatability = NumberField(_("repeatability, ±"), null=True, blank=True, validators=[not_negative])
    hysteresis = NumberField(_("hysteresis, ±"), null=True, blank=True, validators=[not_negative])

    # Terms of TH-007 6.1.1 that a certificate may leave out.
    FURTHER_TERMS = ("influence", "readout_uncertainty", "readout_drift", "repeatability", "hysteresis")
    differences = ("resolution", "maker_accuracy", "yearly_drift", "permitted_error", *FURTHER_TERMS)

    class Meta:
        ordering = ["quantity"]
        constraints = [models.UniqueConstraint(fields=["standard", "quantity"], name="standard_quantity_once")]

    def __str__(self) -> str:
        return f"{self.standard.code}: {self.get_quantity_display()}"

    @property
    def further_terms(self) -> list[tuple[str, Decimal]]:
        labels = {field.name: str(field.verbose_name) for field in self._meta.concrete_fields}
        return [(labels[name], value) for name in self.FURTHER_TERMS if (value := getattr(self, name)) is not None]

    @property
    def shown_on(self) -> Standard:
        return self.standard


class StandardCertificate(DatedDocument, SearchableRecord):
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
    def assessments_raised(self) -> Any:
        return assessments_raised_by(self)

    @property
    def interval_months(self) -> int:
        """How long it is valid, counting a part of a month as a whole one."""
        span = relativedelta(self.valid_until, self.measured_on)
        return span.years * 12 + span.months + (span.days > 0)


class CertificateTable(Measured):
    """What one certificate states for one quantity."""

    certificate = models.ForeignKey(
        StandardCertificate, models.PROTECT, verbose_name=_("certificate"), related_name="tables"
    )
    # `points` are as the certificate prints them, in this unit. `rows` are in the quantity's own.
    stated_unit = models.CharField(
        _("unit of the table"), max_length=8, blank=True, choices=[(unit, unit) for unit in PRESSURE_UNITS]
    )
    points = models.JSONField(_("points"), default=list)
    degree = models.PositiveSmallIntegerField(
        _("degree of the curve"),
        null=True,
        blank=True,
        choices=[(degree, str(degree)) for degree in range(curves.HIGHEST_DEGREE + 1)],
        help_text=_("Left unset it is 2, or lower where there are fewer than four points."),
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
        ordering = ["quantity"]
        constraints = [models.UniqueConstraint(fields=["certificate", "quantity"], name="certificate_quantity_once")]

    def __str__(self) -> str:
        return f"{self.certificate}: {self.get_quantity_display()}"

    def clean(self) -> None:
        super().clean()
        if self.stated_unit and not (self.measures is Quantity.PRESSURE and self.stated_unit in PRESSURE_UNITS):
            raise ValidationError({"stated_unit": _("This quantity cannot be stated in this unit.")})
        try:
            self.points = certificate_rows(self.measures, self.points, self.stated_unit)
            with as_validation_error():
                self.curve()
        except ValidationError as error:
            raise ValidationError({"points": error.error_list}) from error

    @property
    def shown_on(self) -> StandardCertificate:
        return self.certificate

    @property
    def rows(self) -> list[Figures]:
        return figures(self.points, self.stated_unit)

    def curve(self) -> curves.Curve:
        rows = self.rows
        return curves.fit(
            [row["indication"] for row in rows],
            [row["correction"] for row in rows],
            self.degree,
            error_is_stated=self.interpolation_error is not None,
        )
