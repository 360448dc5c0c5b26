"""What the laboratory's standards, chambers and generators have in common, and the dated documents about them."""

from datetime import date
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.models import Laboratory
from lab.models.base import SearchableRecord
from lab.ui.badges import Badge

DUE_SOON_DAYS = 60


class Status(models.TextChoices):
    IN_SERVICE = "in_service", _("In service")
    SUSPENDED = "suspended", _("Suspended")
    RETIRED = "retired", _("Retired")


class Equipment(SearchableRecord):
    """An item of the laboratory's own equipment: a standard, a chamber or a generator."""

    code = models.CharField(_("code"), max_length=30, unique=True, help_text=_("The laboratory's own, such as PAT-01."))
    description = models.CharField(_("description"), max_length=100)
    maker = models.CharField(_("maker"), max_length=100, blank=True)
    model = models.CharField(_("model"), max_length=100, blank=True)
    serial = models.CharField(_("serial number"), max_length=60, blank=True)
    status = models.CharField(_("status"), max_length=12, choices=Status, default=Status.IN_SERVICE, editable=False)

    found_by = ("code", "description", "maker", "model", "serial")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.code} · {self.description}"

    def clean(self) -> None:
        # An import finds a standard by its code, whatever the case.
        others = type(self)._base_manager.exclude(pk=self.pk).exclude(code=self.code)
        if twin := others.filter(code__iexact=self.code).first():
            raise ValidationError({"code": gettext("%(name)s already has this code.") % {"name": twin}})

    @property
    def make(self) -> str:
        return " ".join(filter(None, (self.maker, self.model)))

    @property
    def maintenance(self) -> Any:
        return apps.get_model("instruments.Maintenance").objects.filter(equipment=self.key).select_related("voiding")

    def valid_until(self, day: date) -> date | None:
        """The last day on which all the documents in force on `day` are valid."""
        raise NotImplementedError

    @property
    def standing(self) -> Badge:
        if self.status != Status.IN_SERVICE:
            return Badge(self.get_status_display(), "bad" if self.status == Status.SUSPENDED else "plain")
        today = timezone.localdate()
        until = self.valid_until(today)
        if until is None:
            return Badge(_("Not yet usable"), "warn")
        if until < today:
            return Badge(gettext("Expired %(day)s") % {"day": until}, "bad")
        label = gettext("Valid until %(day)s") % {"day": until}
        return Badge(label, "warn" if (until - today).days <= DUE_SOON_DAYS else "good")


class DatedDocument(models.Model):
    """A certificate or report about equipment, valid from its date of measurement until a stated day."""

    issuer = models.CharField(_("issued by"), max_length=200)
    number = models.CharField(_("number"), max_length=60)
    measured_on = models.DateField(_("date of measurement"))
    valid_until = models.DateField(_("valid until"))
    document = models.ForeignKey(
        "lab.StoredFile", models.PROTECT, verbose_name=_("PDF"), null=True, blank=True, related_name="+"
    )
    is_void = models.BooleanField(
        _("entered in error"), default=False, help_text=_("It stays on record, and no calculation uses it.")
    )

    class Meta:
        abstract = True

    def counts_on(self, day: date) -> bool:
        return not self.is_void and self.measured_on <= day


def check_not_in_future(day: date | None, field: str) -> None:
    if day and day > Laboratory.get().today():
        raise ValidationError({field: _("This date is in the future.")})


def check_dates(measured_on: date | None, valid_until: date | None) -> None:
    check_not_in_future(measured_on, "measured_on")
    if measured_on and valid_until and valid_until <= measured_on:
        raise ValidationError({"valid_until": _("This must be after the date of measurement.")})
