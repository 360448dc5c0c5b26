from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.models.runs import procedure_choices
from lab.models import User
from lab.models.base import Record, RecordQuerySet


class Authorization(Record):
    """A person's permission to perform or sign one procedure, until a given day (ISO/IEC 17025 6.2.6)."""

    class Activity(models.TextChoices):
        PERFORM = "perform", _("Perform")
        SIGN = "sign", _("Sign")

    person = models.ForeignKey(User, models.PROTECT, verbose_name=_("person"), related_name="authorizations")
    procedure = models.CharField(_("procedure"), max_length=20, choices=procedure_choices)
    activity = models.CharField(_("activity"), max_length=10, choices=Activity)
    until = models.DateField(_("until"))

    objects = RecordQuerySet["Authorization"].as_manager()

    class Meta:
        ordering = ["person", "procedure", "activity"]
        constraints = [models.UniqueConstraint(fields=["person", "procedure", "activity"], name="authorization_once")]

    def __str__(self) -> str:
        return f"{self.person}: {self.get_activity_display()} {self.get_procedure_display()}"

    def get_absolute_url(self) -> str:
        return reverse("authorizations")

    @property
    def shown_on(self) -> User:
        return self.person
