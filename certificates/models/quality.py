from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from importlib.metadata import version
from itertools import islice
from typing import Any

from django.db import models
from django.db.models import Count, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from certificates.models.certificates import Certificate
from instruments.doubts import shifts_of
from instruments.drift import steps
from instruments.models import CertificateTable, IntermediateCheck, StandardCertificate
from instruments.worksheets import StandardInUse
from lab.models import StoredFile, User
from lab.models.base import Record, RecordQuerySet, by_key
from lab.models.measured import Measured
from lab.models.work import Progress, Work
from lab.wording import say
from metrology.findings import Finding
from metrology.rounding import to_places
from metrology.wording import Sentence

VERSION = version("rocio")
# Other writers wait meanwhile.
MOST_DECIDED_AT_ONCE = 200


class Way(models.TextChoices):
    """How a certificate rests on the standard in doubt."""

    DIRECT = "direct"
    AIR = "air"
    WORKING_STANDARD = "working_standard"
    CHARACTERIZATION = "characterization"
    ROOM = "room"


def difference_with(check: IntermediateCheck, table: CertificateTable) -> Decimal | None:
    """The check's difference with that table's corrections. None where the records no longer support one."""
    own = replace(StandardInUse.on(check.checked_on, check.standard, check.measures), table=table)
    other = check.against and StandardInUse.on(check.checked_on, check.against, check.measures)
    if not all(one.channel and one.table for one in (own, other) if one):
        return None
    reference = other.sensor.corrected(check.reference_value) if other else float(check.reference_value)
    return to_places(own.sensor.corrected(check.indication) - reference, 4).normalize()


class AssessmentQuerySet(RecordQuerySet["Assessment"]):
    def with_counts(self) -> Any:
        return self.annotate(
            affected=Count("impacts"),
            undecided=Count("impacts", filter=Q(impacts__decision="")),
            flipped=Count("impacts", filter=Q(impacts__flips=True)),
        ).order_by("-pk")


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

    objects = AssessmentQuerySet.as_manager()
    route = "assessment"
    task = "certificates.tasks.assess"

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        said = say(Sentence(**self.sentence))
        # One corrected certificate raises an assessment in each of its quantities.
        return said if self.until else f"{said} ({self.get_quantity_display()})"

    @property
    def changes(self) -> list[tuple[Decimal, Decimal]]:
        return [(Decimal(level), Decimal(shift)) for level, shift in self.shifts]

    @property
    def table(self) -> CertificateTable | None:
        """The figures relied on, as they are now. None where they no longer count."""
        return self.relied_on.tables.filter(quantity=self.quantity, certificate__is_void=False).first()

    @property
    def is_outdated(self) -> bool:
        """Whether a certificate or a check that its figures came from has been corrected or voided since."""
        if self.until is None:
            same = {name: getattr(self, name) for name in ("relied_on_id", "quantity", "cause", "since", "until")}
            return Assessment.objects.filter(pk__gt=self.pk, **same).exists()
        cause, channel = by_key(self.cause), self.relied_on.standard.channel(self.quantity)
        if isinstance(cause, IntermediateCheck):
            # A failure is assessed anew when the pass before it is voided.
            if cause.is_void or cause.assessments_raised.first() != self or (table := self.table) is None:
                return True
            return difference_with(cause, table) != -self.changes[0][1]
        assert isinstance(cause, StandardCertificate)
        return not any(
            (step.earlier.certificate, step.later.certificate, shifts_of(step)) == (self.relied_on, cause, self.changes)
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
        TOLD = "told", _("The customer has been told another way")
        AMEND = "amend", _("Amend the certificate")
        WITHDRAW = "withdraw", _("Withdraw the certificate")

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="impacts", editable=False)
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="impacts", editable=False)
    # Each `Way`, with the key, name and address of the certificate or characterization through which it leads.
    ways = models.JSONField(default=list, editable=False)
    # For each point: the printed figures and outcome, and those with the new knowledge.
    rows = models.JSONField(editable=False)
    # Those that the new knowledge raises, and the certificate does not print.
    findings = models.JSONField(default=list, editable=False)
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
    decided_on = models.DateField(_("decided on"), null=True, blank=True)
    # Where the decision is to amend: the job's latest certificate at that time, which may be later than its own.
    amends = models.ForeignKey(
        Certificate, models.PROTECT, verbose_name=_("certificate"), null=True, blank=True, related_name="+"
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
    def new_findings(self) -> list[Finding]:
        return [Finding.from_data(one) for one in self.findings]

    @property
    def moves_air(self) -> bool:
        return any(
            row["new"] and row["new"].get("air_temperature") != row["old"].get("air_temperature") for row in self.rows
        )

    @property
    def took_its_corrections(self) -> bool:
        """Whether its own worksheets have the standard in doubt. Impacts older than `ways` all do."""
        return not self.ways or any(one["way"] in (Way.DIRECT, Way.AIR) for one in self.ways)

    def lesser(self) -> list["Impact"]:
        """The other undecided ones that cannot flip, and are no worse in shift, U or findings."""
        others = self.assessment.impacts.filter(decision="", could_flip=False, ratio__lte=self.ratio)
        codes = {finding["code"] for finding in self.findings}
        found = (
            one
            for one in others.exclude(pk=self.pk).select_related("certificate").defer("certificate__content")
            if one.is_recomputed and one.widening <= self.widening and all(new["code"] in codes for new in one.findings)
        )
        return list(islice(found, MOST_DECIDED_AT_ONCE))

    @cached_property
    def widening(self) -> float:
        """The largest factor by which a printed U grows."""
        pairs = (
            [float(row[side]["expanded_uncertainty"]) for side in ("old", "new")] for row in self.rows if row["new"]
        )
        return max([1.0, *(new / old for old, new in pairs)])

    @property
    def shown_on(self) -> Assessment:
        return self.assessment


class Validation(Work):
    """One recomputation of the published examples and of every stored result (ISO/IEC 17025 7.11.2)."""

    requested_at = models.DateTimeField(default=timezone.now)
    software_version = models.CharField(max_length=40, blank=True)
    agrees = models.BooleanField(null=True)
    # A stored result may differ because this version mends a fault. A published example cannot.
    examples_agree = models.BooleanField(null=True)
    report = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    objects = RecordQuerySet["Validation"].as_manager()
    task = "certificates.tasks.validate"

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"V-{self.pk:04}"

    def get_absolute_url(self) -> str:
        return reverse("validations")

    @classmethod
    def current(cls) -> "Validation | None":
        """The latest of the installed version."""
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
