from django.db import models

from calibration.models.calculations import Calculation


class Reliance(models.Model):
    """That a calculation rests on a record or a person, at whatever depth. It answers "what relied on this?"."""

    calculation = models.ForeignKey(Calculation, models.PROTECT, related_name="reliances")
    key = models.CharField(max_length=80)
    # Of the measurement.
    day = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "calculation"], name="reliance_once")]

    def __str__(self) -> str:
        return f"{self.calculation}: {self.key}"
