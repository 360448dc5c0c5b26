from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.versions import VERSION
from lab.models import StoredFile
from lab.models.base import RecordQuerySet
from lab.models.work import Progress, Work


class Validation(Work):
    """One recomputation of the published examples and of every stored result (ISO/IEC 17025 7.11.2)."""

    requested_at = models.DateTimeField(default=timezone.now)
    software_version = models.CharField(max_length=40, blank=True)
    agrees = models.BooleanField(null=True)
    # A stored result may differ because this version corrects a fault. A published example cannot.
    examples_agree = models.BooleanField(null=True)
    # How many certificates in force a corrected rule gives another result for.
    corrected = models.PositiveIntegerField(default=0)
    report = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    objects = RecordQuerySet["Validation"].as_manager()
    task = "certificates.tasks.validate"

    class Meta:
        app_label = "certificates"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"V-{self.pk:04}"

    def get_absolute_url(self) -> str:
        return reverse("validations")

    @classmethod
    def current(cls) -> "Validation | None":
        """The latest finished validation of the installed version."""
        return cls.objects.filter(progress=Progress.DONE, software_version=VERSION).first()

    @property
    def approval_obstacle(self) -> str:
        if self.examples_agree is not False:
            return ""
        message = _(
            "Rocío %(version)s does not reproduce a published example, so no job can be approved. Have the "
            "installation repaired or another version installed, and then validate again."
        )
        return message % {"version": self.software_version}
