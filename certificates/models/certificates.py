from datetime import date
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Max
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.models import Calculation, Job
from certificates.models.keys import SigningKey
from lab.models import Customer, StoredFile, User
from lab.models.base import AppendOnlyRecord, Record, RecordQuerySet, SearchableRecord
from lab.models.work import Progress, Work
from lab.ui.badges import Badge
from metrology.conformity import Outcome, worst


class Series(Record):
    """The one row that says how certificates are numbered. Each year starts again at 1."""

    prefix = models.CharField(
        _("prefix"),
        max_length=20,
        default="LTH",
        validators=[RegexValidator(r"\A[A-Za-z0-9][A-Za-z0-9./-]*\Z", _("Use letters, digits and . / - only."))],
    )
    digits = models.PositiveSmallIntegerField(
        _("digits"), default=3, validators=[MinValueValidator(1), MaxValueValidator(8)]
    )
    first_number = models.PositiveIntegerField(
        _("first number this year"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(10**8)],
        help_text=_("To carry on from the certificates that the laboratory issued before it used Rocío."),
    )
    # The year to which first_number applies; None until the series is set up.
    first_year = models.PositiveSmallIntegerField(_("year"), null=True, blank=True, editable=False)

    class Meta:
        verbose_name = _("certificate series")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_series")]

    def __str__(self) -> str:
        return self.prefix

    def get_absolute_url(self) -> str:
        return reverse("series")

    @classmethod
    def get(cls) -> "Series":
        return cls._default_manager.get_or_create(pk=1)[0]

    def last_in(self, year: int) -> int | None:
        numbered = Certificate.objects.filter(prefix=self.prefix, year=year)
        last: int | None = numbered.aggregate(last=Max("sequence"))["last"]
        return last

    def next_in(self, year: int) -> int:
        if (last := self.last_in(year)) is not None:
            return last + 1
        return self.first_number if year == self.first_year else 1

    def number(self, sequence: int, year: int) -> str:
        return f"{self.prefix}-{sequence:0{self.digits}}-{year}"


class CertificateQuerySet(RecordQuerySet["Certificate"]):
    def signed(self) -> "CertificateQuerySet":
        return self.filter(progress=Progress.DONE)

    def shown_to_customer(self, customer_id: int) -> "CertificateQuerySet":
        return self.signed().filter(customer=customer_id)

    def for_lists(self) -> "CertificateQuerySet":
        return self.select_related("customer", "job__instrument", "job__order", "withdrawal", "replaced_by").defer(
            "content", "replaced_by__content"
        )

    def in_force(self) -> "CertificateQuerySet":
        return self.signed().filter(withdrawal=None).exclude(replaced_by__progress=Progress.DONE)


class Certificate(Work, SearchableRecord):
    """A calibration certificate or report. Approval numbers and freezes it, and a worker then signs it."""

    number = models.CharField(_("certificate"), max_length=40, unique=True)
    prefix = models.CharField(max_length=20)
    year = models.PositiveSmallIntegerField()
    sequence = models.PositiveIntegerField()
    verification_code = models.CharField(_("verification code"), max_length=30, unique=True)

    job = models.ForeignKey(Job, models.PROTECT, verbose_name=_("job"), related_name="certificates")
    calculation = models.OneToOneField(Calculation, models.PROTECT, related_name="certificate")
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="certificates")
    approved_by = models.ForeignKey(User, models.PROTECT, verbose_name=_("approved by"), related_name="+")
    issued_on = models.DateField(_("issued on"), db_index=True)
    due_on = models.DateField(_("agreed due date"), null=True, db_index=True)
    replaces = models.OneToOneField(
        "self", models.PROTECT, verbose_name=_("replaces"), null=True, related_name="replaced_by"
    )
    # All that the PDF prints; see certificates.content.
    content = models.JSONField()

    file = models.ForeignKey(StoredFile, models.PROTECT, verbose_name=_("PDF"), null=True, related_name="+")
    dcc = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    signing_key = models.ForeignKey(
        SigningKey, models.PROTECT, verbose_name=_("signing key"), null=True, related_name="+"
    )

    objects = CertificateQuerySet.as_manager()
    route = "certificate"
    task = "certificates.tasks.issue"
    most_tries = 10**6
    filled_by_worker = ("file", "dcc", "signing_key")
    found_by = ("number", "verification_code", "printed_serial")
    also_found_by = ("job__instrument", "job__order", "customer")

    class Meta:
        verbose_name = _("certificate")
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["prefix", "year", "sequence"], name="sequence_once_in_a_series"),
            models.UniqueConstraint(
                fields=["job"], condition=models.Q(replaces=None), name="one_first_certificate_for_a_job"
            ),
            models.CheckConstraint(
                condition=~models.Q(progress="done") | models.Q(file__isnull=False, signing_key__isnull=False),
                name="issued_certificate_is_signed",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def file_name(self, ending: str = "pdf") -> str:
        return f"{self.number.replace('/', '-')}.{ending}"

    def download_name(self, ending: str = "pdf") -> str:
        """The file's name, marked if the certificate is no longer valid, since the signed file itself cannot change."""
        name = self.file_name(ending)
        return name if self.is_in_force else f"{str(self.standing.label).upper()} {name}"

    @property
    def printed_serial(self) -> str:
        """The serial number as printed. The customer's copy keeps it, even if the instrument's record is corrected."""
        return str(self.content["item"]["serial"])

    @property
    def measured_on(self) -> date:
        return date.fromisoformat(self.content["run"]["started_on"])

    @property
    def replacement(self) -> "Certificate | None":
        """The amendment that replaces it, once that is signed. Until then this certificate stays valid."""
        later: Certificate | None = getattr(self, "replaced_by", None)
        return later if later and later.is_done else None

    @property
    def last_replacement(self) -> "Certificate | None":
        """The end of its chain of amendments."""
        later = self.replacement
        return later and (later.last_replacement or later)

    @property
    def is_withdrawn(self) -> bool:
        return hasattr(self, "withdrawal")

    @property
    def is_in_force(self) -> bool:
        return self.is_done and not self.is_withdrawn and self.replacement is None

    @property
    def standing(self) -> Badge:
        if self.is_withdrawn:
            return Badge(_("Withdrawn"), "bad")
        if self.replacement:
            return Badge(_("Replaced"), "warn")
        return Badge(_("Valid"), "good") if self.is_done else self.work_standing

    @property
    def final_results(self) -> list[dict[str, Any]]:
        """The tables of results for the instrument as it left the laboratory: after its adjustment, if it had one."""
        return [
            result
            for result in self.content["results"]
            if result["after_adjustment"] == bool(self.content["item"]["adjustment"])
        ]

    @property
    def earns_label(self) -> bool:
        outcome = worst(result["conformity"]["outcome"] for result in self.final_results if result["conformity"])
        return (
            self.is_in_force
            and not self.content["is_report"]
            and outcome not in (Outcome.FAIL, Outcome.CONDITIONAL_FAIL)
        )


class Withdrawal(AppendOnlyRecord):
    """The record that a certificate was withdrawn: by whom, when and why."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, related_name="withdrawal")
    reason = models.TextField(_("reason"))
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn_on = models.DateField()

    def __str__(self) -> str:
        return str(self.certificate)
