"""The records of the impact flow, which `quality.impact` describes."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import Count, Exists, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.standard_shifts import share_by
from certificates.models.certificates import Certificate
from instruments.drift import shifts_of, steps
from instruments.intermediate_checks import CheckResult, results_under
from instruments.models import CertificateTable, IntermediateCheck, StandardCertificate
from lab.models import User
from lab.models.base import Record, RecordQuerySet, by_key
from lab.models.measured import Measured
from lab.models.work import Work
from lab.numbers import NumberField
from lab.wording import say
from metrology.findings import Finding
from metrology.quantities import ROOM_AIR, SAME_AIR
from metrology.wording import Sentence
from quality.impact.triggers import checks_until

# The decisions share one transaction, for which other writers wait.
MOST_DECIDED_AT_ONCE = 200


class Dependency(models.TextChoices):
    """How a certificate rests on the standard in doubt."""

    DIRECT = "direct"
    AIR = "air"
    WORKING_STANDARD = "working_standard"
    CHARACTERIZATION = "characterization"
    ROOM = "room"
    # No standard is in doubt: this version of Rocío has corrected a rule.
    RULES = "rules"


class AssessmentQuerySet(RecordQuerySet["Assessment"]):
    def raised_by(self, cause: Record) -> "AssessmentQuerySet":
        """The assessments that a standard's certificate, a check or a sensor's replacement has raised."""
        return self.filter(cause=cause.key)

    def with_counts(self) -> Any:
        same = {name: OuterRef(name) for name in ("relied_on", "quantity", "air_temperature", "until")}
        return self.annotate(
            # The same finding, assessed again with more or better records. Only the last needs decisions.
            is_superseded=Exists(Assessment.objects.filter(pk__gt=OuterRef("pk"), **same)),
            affected=Count("impacts"),
            undecided=Count("impacts", filter=Q(impacts__decision="")),
            flipped=Count("impacts", filter=Q(impacts__flips=True)),
        ).order_by("-pk")


class Assessment(Work, Measured):
    """The effect of new knowledge about a standard on the certificates that relied on it (ISO/IEC 17025 7.10)."""

    # Null where the assessment is about rules that a new version of Rocío has corrected.
    relied_on = models.ForeignKey(StandardCertificate, models.PROTECT, related_name="assessments", null=True)
    # The key of the certificate, the check or the validation that raised it.
    cause = models.CharField(max_length=80, db_index=True)
    sentence = models.JSONField()
    # These five are as in quality.impact.triggers.Trigger.
    shifts = models.JSONField()
    since = models.DateField(null=True)
    until = models.DateField(null=True)
    air_temperature = NumberField(default=ROOM_AIR)
    checks = models.JSONField(default=list)
    raised_at = models.DateTimeField(default=timezone.now)

    objects = AssessmentQuerySet.as_manager()
    route = "assessment"
    task = "certificates.tasks.assess"

    class Meta:
        app_label = "certificates"
        ordering = ["-pk"]

    def __str__(self) -> str:
        description = say(Sentence(**self.sentence))
        # One corrected certificate raises an assessment in each of its quantities.
        return description if self.until or not self.quantity else f"{description} ({self.get_quantity_display()})"

    @property
    def changes(self) -> list[tuple[Decimal, Decimal]]:
        """`shifts` as numbers: each level, and the change in the standard's correction there."""
        return [(Decimal(level), Decimal(shift)) for level, shift in self.shifts]

    @property
    def doubted(self) -> StandardCertificate:
        """`relied_on`, for an assessment that is about a standard."""
        assert self.relied_on
        return self.relied_on

    @property
    def table(self) -> CertificateTable | None:
        """The figures relied on, as they are now. None where they no longer count."""
        tables = self.doubted.tables.filter(quantity=self.quantity, certificate__is_void=False)
        alike = [table for table in tables if abs(table.air - self.air_temperature) <= SAME_AIR]
        return min(alike, key=lambda table: abs(table.air - self.air_temperature), default=None)

    @cached_property
    def check_results(self) -> tuple[CertificateTable | None, list[CheckResult]]:
        """Its table and the checks made under it. They are read once, for all the certificates that it assesses."""
        table = self.table
        return table, results_under(table) if table else []

    @property
    def is_of_a_check(self) -> bool:
        return self.cause.startswith(IntermediateCheck._meta.label_lower)

    @property
    def is_outdated(self) -> bool:
        """Whether a certificate or a check that its figures came from has been added, corrected or voided since."""
        if self.until is None:
            same = {name: getattr(self, name) for name in ("relied_on_id", "quantity", "cause", "since", "until")}
            return Assessment.objects.filter(pk__gt=self.pk, **same).exists()
        if self.is_of_a_check:
            # An assessment raised by version 0.1 lists no checks. It shifted every level, and so is outdated too.
            table = self.table
            return table is None or not self.checks or checks_until(table, self.until) != self.checks
        cause = by_key(self.cause)
        channel = self.doubted.standard.channel(self.quantity)
        assert isinstance(cause, StandardCertificate)
        if channel is None:
            return True
        for step in steps(channel, date.max):
            earlier, later = step.earlier.certificate, step.later.certificate
            is_same_drift = (earlier, later, shifts_of(step)) == (self.relied_on, cause, self.changes)
            if is_same_drift and (earlier.measured_on, cause.measured_on) == (self.since, self.until):
                return False
        return True

    def fraction_on(self, day: date) -> Decimal:
        """How much of the shift had come about by then, if it grew evenly."""
        return share_by(day, self.since, self.until) if self.since and self.until else Decimal(1)


class Impact(Record):
    """The effect of one assessment on one certificate, and the quality manager's decision on it."""

    class Decision(models.TextChoices):
        NONE = "none", _("No action is needed")
        NOTIFY = "notify", _("Send the customer a notice")
        TOLD = "told", _("The customer has been told another way")
        AMEND = "amend", _("Amend the certificate")
        WITHDRAW = "withdraw", _("Withdraw the certificate")

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="impacts", editable=False)
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="impacts", editable=False)
    # Each `Dependency`, with the key, name and address of the certificate or characterization through which it leads.
    ways = models.JSONField(default=list, editable=False)
    # For each point: the printed figures and outcome, and those with the new knowledge.
    rows = models.JSONField(editable=False)
    # The findings that the new knowledge raises, and the certificate does not print.
    findings = models.JSONField(default=list, editable=False)
    # The largest shift of a correction over its printed U.
    ratio = models.FloatField(editable=False)
    # Whether a statement of conformity changes.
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
        app_label = "certificates"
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
    def changes_figures(self) -> bool:
        """Whether any printed result, statement or mark would differ, or can no longer be computed."""
        return any(row["new"] != row["old"] for row in self.rows)

    @property
    def new_findings(self) -> list[Finding]:
        return [Finding.from_data(finding) for finding in self.findings]

    @property
    def moves_air(self) -> bool:
        return any(
            row["new"] and row["new"].get("air_temperature") != row["old"].get("air_temperature") for row in self.rows
        )

    @property
    def took_its_corrections(self) -> bool:
        """Whether the certificate's own worksheets use the standard in doubt. Impacts stored without `ways` all do."""
        return not self.ways or any(way["way"] in (Dependency.DIRECT, Dependency.AIR) for way in self.ways)

    def lesser(self) -> list["Impact"]:
        """The assessment's other undecided impacts that cannot flip, and are no worse in shift, U or findings."""
        others = self.assessment.impacts.filter(decision="", could_flip=False, ratio__lte=self.ratio)
        codes = {finding["code"] for finding in self.findings}
        lesser: list[Impact] = []
        for other in others.exclude(pk=self.pk).select_related("certificate").defer("certificate__content"):
            if len(lesser) == MOST_DECIDED_AT_ONCE:
                break
            is_no_wider = other.is_recomputed and other.widening <= self.widening
            if is_no_wider and all(finding["code"] in codes for finding in other.findings):
                lesser.append(other)
        return lesser

    @cached_property
    def widening(self) -> float:
        """The largest factor by which a printed U grows."""
        factors = [1.0]
        for row in self.rows:
            if row["new"]:
                factors.append(float(row["new"]["expanded_uncertainty"]) / float(row["old"]["expanded_uncertainty"]))
        return max(factors)

    @property
    def shown_on(self) -> Assessment:
        return self.assessment
