from dataclasses import replace
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext_lazy as _

from calibration.models.orders import Job
from instruments.drift import Drift
from instruments.models import Standard
from instruments.worksheets import StandardInUse
from lab.models.measured import Measured
from metrology.wording import Sentence, gettext_noop

REVISED_DRIFT = gettext_noop("The change found later, whenever in the period it came")
UNCHECKED_DRIFT = gettext_noop("The difference that a failed check found, at the levels that were not checked")


class Revision(Measured):
    """A shift found later in a standard, as it applies on one job's day of measurement.

    Only an amendment stores one. A job with no certificate yet takes whatever the records show (see
    calibration.standard_shifts).
    """

    job = models.ForeignKey(Job, models.PROTECT, related_name="revisions")
    standard = models.ForeignKey(Standard, models.PROTECT, verbose_name=_("standard"), related_name="+")
    # Pairs of a level and the shift of the correction there, as text.
    shifts = models.JSONField(_("shifts"), blank=True)
    least_drift = models.CharField(_("least drift"), max_length=30)
    # For each level that a check speaks for: the level, its shift, and the least drift there, as text.
    checks = models.JSONField(_("checks"), default=list, blank=True)
    # Printed on the certificate.
    sentence = models.JSONField()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["job", "standard", "quantity"], name="one_revision_of_a_standard")
        ]

    def __str__(self) -> str:
        return f"{self.standard.code}: {self.get_quantity_display()}"

    @property
    def shown_on(self) -> Job:
        return self.job

    def applied_to(self, used: StandardInUse) -> StandardInUse:
        least, drift = Decimal(self.least_drift), used.drift
        usual = drift.value if drift else Decimal(0)
        if drift and drift.value < least:
            drift = Drift(least, Sentence.of(REVISED_DRIFT if self.shifts else UNCHECKED_DRIFT))
        return replace(
            used,
            drift=drift,
            shifts=tuple((Decimal(level), Decimal(shift)) for level, shift in self.shifts),
            checks=tuple(
                (Decimal(level), Decimal(shift), max(usual, Decimal(own))) for level, shift, own in self.checks
            ),
            revised_because=self.sentence,
        )
