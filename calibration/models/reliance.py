from django.db import models

from calibration.models.calculations import Calculation


class Reliance(models.Model):
    """A link from a calculation to a record or a person that it depends on, directly or not.

    It answers the question "which jobs relied on this?".
    """

    calculation = models.ForeignKey(Calculation, models.PROTECT, related_name="reliances")
    key = models.CharField(max_length=80)
    # Of the measurement.
    day = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "calculation"], name="reliance_once")]

    def __str__(self) -> str:
        return f"{self.calculation}: {self.key}"
