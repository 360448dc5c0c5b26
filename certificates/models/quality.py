from datetime import date
from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from certificates.models.certificates import Certificate
from instruments.doubts import shifts_of
from instruments.drift import steps
from instruments.models import StandardCertificate
from lab.models import StoredFile, User
from lab.models.base import Record, RecordQuerySet, by_key
from lab.models.measured import Measured
from lab.models.work import Work
from lab.wording import say
from metrology.wording import Sentence


class Assessment(Work, Measured):
    """The effect of new knowledge about a standard on the certificates that relied on it (ISO/IEC 17025 7.10)."""

    relied_on = models.ForeignKey(StandardCertificate, models.PROTECT, related_name="assessments")
    # The key of the certificate or the check that raised it.
    cause = models.CharField(max_length=80, db_index=True)
    sentence = models.JSONField()
    # As in instruments.doubts.Doubt.
    shifts = models.JSONField()
    since = models.DateField(null=True)
    until = models.DateField(null=True)
    raised_at = models.DateTimeField(default=timezone.now)

    objects = RecordQuerySet["Assessment"].as_manager()
    route = "assessment"
    task = "certificates.tasks.assess"

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return say(Sentence(**self.sentence))

    @property
    def is_outdated(self) -> bool:
        """Whether a certificate that its shifts came from has been corrected or voided since."""
        if self.until is None:
            return False
        cause, channel = by_key(self.cause), self.relied_on.standard.channel(self.quantity)
        if not isinstance(cause, StandardCertificate):
            corrections = Assessment.objects.filter(cause=self.relied_on.key, quantity=self.quantity, since=None)
            return corrections.filter(pk__gt=self.pk).exists()
        shifts = [(Decimal(level), Decimal(shift)) for level, shift in self.shifts]
        return not any(
            (step.earlier.certificate, step.later.certificate, shifts_of(step)) == (self.relied_on, cause, shifts)
            and (step.earlier.certificate.measured_on, cause.measured_on) == (self.since, self.until)
            for step in (steps(channel, date.max) if channel else ())
        )

    def fraction_on(self, day: date) -> Decimal:
        """How much of the shift had come about by then, if it grew evenly."""
        if self.since is None or self.until is None or day >= self.until:
            return Decimal(1)
        return Decimal(max(0, (day - self.since).days)) / (self.until - self.since).days


class Impact(Record):
    class Decision(models.TextChoices):
        NONE = "none", _("No action is needed")
        NOTIFY = "notify", _("Send the customer a notice")
        AMEND = "amend", _("Amend the certificate")
        WITHDRAW = "withdraw", _("Withdraw the certificate")

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="impacts", editable=False)
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="impacts", editable=False)
    # For each point: the printed figures and outcome, and those with the new knowledge.
    rows = models.JSONField(editable=False)
    # The largest shift of a correction over its printed U.
    ratio = models.FloatField(editable=False)
    flips = models.BooleanField(editable=False)
    # Whether a statement would flip had the whole shift come at once, before this job.
    could_flip = models.BooleanField(editable=False)

    decision = models.CharField(_("decision"), max_length=10, choices=Decision, blank=True, db_index=True)
    note = models.TextField(_("why"), max_length=1000, blank=True)
    decided_by = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("decided by"), null=True, blank=True, related_name="+"
    )

    objects = RecordQuerySet["Impact"].as_manager()

    class Meta:
        ordering = ["-flips", "-could_flip", "-ratio", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["assessment", "certificate"], name="one_impact_on_a_certificate")
        ]

    def __str__(self) -> str:
        return str(self.certificate)

    @property
    def is_recomputed(self) -> bool:
        return all(row["new"] for row in self.rows)

    @property
    def shown_on(self) -> Assessment:
        return self.assessment


class Validation(Work):
    """One recomputation of the published examples and of every stored result (ISO/IEC 17025 7.11.2)."""

    requested_at = models.DateTimeField(default=timezone.now)
    software_version = models.CharField(max_length=40, blank=True)
    agrees = models.BooleanField(null=True)
    report = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    objects = RecordQuerySet["Validation"].as_manager()
    task = "certificates.tasks.validate"

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"V-{self.pk:04}"

    def get_absolute_url(self) -> str:
        return reverse("validations")
