from datetime import date

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from lab.models import User
from lab.models.base import Record, RecordQuerySet, by_key
from lab.wording import cited
from metrology.findings import Finding

# The findings that are about a piece of equipment, whatever was measured with it. No other can have a standing reason.
KINDS = {
    "standard_range": _("A standard's calibrated range"),
    "standard_resolution": _("A standard's resolution"),
    "standard_error": _("A standard's error"),
    "standard_uncertainty": _("A standard's uncertainty"),
    "standard_sensor": _("A standard's sensor"),
    "standard_response": _("A standard's response time"),
    "standard_temperature": _("A standard's air temperature"),
    "curve_strays": _("A standard's correction curve"),
    "extrapolated": _("A point beyond a standard's certificate"),
    "air_extrapolated": _("An air temperature beyond a standard's certificate"),
    "characterization_expired": _("An expired characterization"),
    "outside_characterization": _("A point beyond the characterization"),
    "chamber_temperature": _("An air temperature beyond the characterization"),
    "monitor_uncalibrated": _("An uncalibrated ambient monitor"),
    "monitor_range": _("The ambient monitor's calibrated range"),
}


class StandingReason(Record):
    """The quality manager's reason for a known shortfall of one piece of equipment.

    It is applied to every job that has that finding.
    """

    # The key of a standard or a chamber.
    equipment = models.CharField(_("equipment"), max_length=80)
    clause = models.CharField(_("clause"), max_length=60)
    code = models.CharField(_("finding"), max_length=40, choices=KINDS)
    reason = models.TextField(
        _("reason"), max_length=1000, help_text=_("The customer will read this: it is printed on each certificate.")
    )
    valid_until = models.DateField(_("valid until"), help_text=_("The last day of measurement that it covers."))
    given_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("given by"), editable=False, related_name="+")

    objects = RecordQuerySet["StandingReason"].as_manager()

    class Meta:
        verbose_name = _("standing reason")
        ordering = ["-valid_until", "-pk"]

    def __str__(self) -> str:
        return f"{self.get_code_display()} ({cited(self.clause)})"

    def get_absolute_url(self) -> str:
        return reverse("standing-reasons")

    @property
    def shown_on(self) -> Record:
        return by_key(self.equipment)

    def covers(self, finding: Finding, equipment: str, day: date) -> bool:
        is_same = (self.equipment, self.clause, self.code) == (equipment, finding.clause, finding.code)
        return is_same and day <= self.valid_until
