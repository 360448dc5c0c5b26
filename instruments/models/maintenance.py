"""What happens to equipment between calibrations: intermediate checks (ISO/IEC 17025 6.4.10) and maintenance."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext

from instruments.models.equipment import check_not_in_future
from instruments.models.standards import Standard
from lab.models import User
from lab.models.base import AppendOnlyQuerySet, AppendOnlyRecord, Record, by_key
from lab.models.measured import Measured
from lab.numbers import NumberField, not_negative
from lab.ui.badges import Badge


class Entry(AppendOnlyRecord):
    """An entry in the log of a piece of equipment.

    It never changes. One made in error is voided, and stays on record.
    """

    class Meta:
        abstract = True

    @property
    def is_void(self) -> bool:
        return hasattr(self, "voiding")


class IntermediateCheck(Measured, Entry):
    """A comparison of a standard with another reference between calibrations, judged by its En number."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="checks")
    checked_on = models.DateField(_("date"))
    indication = NumberField(_("what the standard showed"))
    against = models.ForeignKey(
        Standard, models.PROTECT, verbose_name=_("compared with"), null=True, blank=True, related_name="+"
    )
    reference_name = models.CharField(
        _("name of the other reference"),
        max_length=120,
        blank=True,
        help_text=_("Such as a salt solution or an ice point."),
    )
    reference_value = NumberField(_("what the reference showed, or its value"))
    reference_uncertainty = NumberField(
        _("further uncertainty, as U for k = 2"),
        null=True,
        blank=True,
        validators=[not_negative],
        help_text=_("That of a stated value, and of the comparison itself. A standard's own comes from its records."),
    )
    checked_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("checked by"), editable=False, related_name="+")
    # Corrected indication less the reference, the U of that difference, and their ratio.
    difference = NumberField(_("difference"), editable=False, default=0)
    expanded_uncertainty = NumberField("U", editable=False, default=0)
    en = NumberField("En", editable=False, default=0)

    objects = AppendOnlyQuerySet["IntermediateCheck"].as_manager()
    levels = ("indication", "reference_value")
    differences = ("reference_uncertainty",)

    class Meta:
        ordering = ["-checked_on", "-pk"]

    def __str__(self) -> str:
        return f"{self.standard.code} · {self.checked_on}"

    def clean(self) -> None:
        super().clean()
        check_not_in_future(self.checked_on, "checked_on")
        if self.against_id == self.standard_id or bool(self.against_id) == bool(self.reference_name):
            raise ValidationError({"against": _("Choose another standard, or name another reference, but not both.")})
        if self.reference_name and not self.reference_uncertainty:
            raise ValidationError({"reference_uncertainty": _("A stated value needs its uncertainty.")})

    @property
    def shown_on(self) -> Standard:
        return self.standard

    @property
    def has_failed(self) -> bool:
        return bool(abs(self.en) > 1)

    @property
    def standing(self) -> Badge:
        if self.is_void:
            return Badge(_("Entered in error"))
        return Badge(pgettext("check", "Failed"), "bad") if self.has_failed else Badge(_("Passed"), "good")


class Maintenance(Entry):
    """A cleaning, repair or other work done on a standard, a chamber or a generator."""

    # The key of a standard, a chamber or a generator.
    equipment = models.CharField(max_length=80, db_index=True, editable=False)
    done_on = models.DateField(_("date"))
    work = models.TextField(_("what was done"), max_length=2000)
    done_by = models.CharField(_("by whom"), max_length=150)

    objects = AppendOnlyQuerySet["Maintenance"].as_manager()

    class Meta:
        ordering = ["-done_on", "-pk"]

    def __str__(self) -> str:
        return self.work[:80]

    def clean(self) -> None:
        check_not_in_future(self.done_on, "done_on")

    @property
    def shown_on(self) -> Record:
        return by_key(self.equipment)


class Voiding(AppendOnlyRecord):
    """The record that a check or a maintenance entry was made in error, with who said so and why."""

    intermediate_check = models.OneToOneField(IntermediateCheck, models.PROTECT, null=True, blank=True)
    maintenance = models.OneToOneField(Maintenance, models.PROTECT, null=True, blank=True)
    reason = models.TextField(_("reason"))
    voided_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    voided_on = models.DateField(_("date"))

    def __str__(self) -> str:
        return str(self.intermediate_check or self.maintenance)
