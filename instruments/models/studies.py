"""A study: the laboratory's own measurement of a chamber. Once approved, it becomes a characterization."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from instruments.models.chambers import Chamber, Characterization
from instruments.models.equipment import check_dates
from instruments.models.standards import Standard
from lab.models import StoredFile, User
from lab.models.base import Record, RecordQuerySet
from lab.models.measured import Measured
from lab.numbers import NumberField, not_negative, positive
from lab.ui.badges import Badge
from lab.wording import CALIBRATABLE_CHOICES


class Study(Measured):
    """The laboratory's own measurement of a chamber's stability and uniformity in one quantity."""

    number = models.CharField(_("number"), max_length=20, unique=True, editable=False)
    chamber = models.ForeignKey(Chamber, models.PROTECT, verbose_name=_("chamber"), related_name="studies")
    quantity = models.CharField(_("quantity"), max_length=12, choices=CALIBRATABLE_CHOICES)
    measured_on = models.DateField(_("date of measurement"))
    valid_until = models.DateField(_("valid until"))
    volume = NumberField(_("working volume (L)"), validators=[positive])
    load = NumberField(
        _("load during the study (%)"), default=Decimal(0), validators=[not_negative, MaxValueValidator(100)]
    )
    load_limit = NumberField(
        _("largest load (% of the working volume)"),
        null=True,
        blank=True,
        validators=[positive, MaxValueValidator(100)],
    )
    air_tolerance = NumberField(
        _("for humidity, valid within ± (°C)"),
        default=Decimal("1.0"),
        validators=[positive, MaxValueValidator(10)],
        help_text=_("Around the air temperature of the study."),
    )
    remarks = models.TextField(
        _("remarks"), max_length=2000, blank=True, help_text=_("Such as the load, the shelves and the fan's speed.")
    )
    prepared_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("prepared by"), editable=False, related_name="+"
    )

    approved_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("approved by"), null=True, blank=True, editable=False, related_name="+"
    )
    approval_note = models.TextField(_("why its findings are accepted"), blank=True, editable=False)
    characterization = models.OneToOneField(
        Characterization, models.PROTECT, null=True, blank=True, editable=False, related_name="study"
    )

    objects = RecordQuerySet["Study"].as_manager()
    route = "study"

    class Meta:
        verbose_name = _("study")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.number} · {self.get_quantity_display()}"

    def clean(self) -> None:
        check_dates(self.measured_on, self.valid_until)
        if self.pk and self.levels_measured.exists() and Study.objects.get(pk=self.pk).quantity != self.quantity:
            raise ValidationError(
                {"quantity": _("The quantity cannot be changed, because the study already has levels.")}
            )

    @property
    def standing(self) -> Badge:
        return Badge(_("Approved"), "good") if self.approved_by_id else Badge(_("Draft"), "busy")


class StudySensor(Record):
    """A sensor of a study, which is one column of the study's files."""

    class Role(models.TextChoices):
        SENSOR = "sensor", _("Air temperature")
        REFERENCE = "reference", _("Air temperature, the reference")
        DEW_POINT = "dew_point", _("Dew point")
        UNUSED = "unused", _("Not used")

    study = models.ForeignKey(Study, models.PROTECT, related_name="sensors")
    name = models.CharField(_("column"), max_length=200)
    role = models.CharField(_("measures"), max_length=10, choices=Role)
    position = models.CharField(_("position"), max_length=60, blank=True)
    standard = models.ForeignKey(
        Standard,
        models.PROTECT,
        verbose_name=_("corrected by the certificate of"),
        null=True,
        blank=True,
        related_name="+",
    )

    kept_verbatim = ("name",)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="study_column_once")]

    def __str__(self) -> str:
        return f"{self.name} ({self.position})" if self.position else self.name

    @property
    def shown_on(self) -> Study:
        return self.study


class StudyLevel(Record):
    """The readings of a study's sensors at one level, from one file."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="levels_measured")
    file = models.ForeignKey(StoredFile, models.PROTECT, verbose_name=_("file"), related_name="+")
    # By column: each reading as text, or null where the file has none.
    series = models.JSONField()
    seconds = models.JSONField(null=True, blank=True)
    # What the reader left out, as sentences.
    notes = models.JSONField(default=list, blank=True)
    # Frozen on approval.
    worksheet = models.JSONField(null=True, blank=True)
    result = models.JSONField(null=True, blank=True)

    objects = RecordQuerySet["StudyLevel"].as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.file.name

    @property
    def shown_on(self) -> Study:
        return self.study
