"""An order is what a customer hands in. A job is the calibration of one instrument in it."""

from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from instruments.models import Instrument
from instruments.models.equipment import check_not_in_future
from lab.models import Contact, Customer, User
from lab.models.base import RecordQuerySet, SearchableRecord
from lab.numbers import NumberField, positive
from lab.ui.badges import Badge, Tone
from metrology.conformity import Rule
from metrology.quantities import CALIBRATABLE, Quantity

if TYPE_CHECKING:
    from calibration.models.calculations import Calculation


NO_STATEMENT = "none"
RULE_NAMES = [
    (Rule.GUARDED.value, _("TH-007: |C| + U below the tolerance")),
    (Rule.SIMPLE.value, _("Simple acceptance")),
    (Rule.FOUR_OUTCOMES.value, _("ILAC G8: four outcomes")),
    (NO_STATEMENT, _("No statement of conformity")),
]


class OrderQuerySet(RecordQuerySet["Order"]):
    def shown_to_customer(self, customer_id: int) -> "OrderQuerySet":
        return self.filter(customer=customer_id)


class Order(SearchableRecord):
    """The instruments that a customer hands in together, with the decision rule that applies to them."""

    number = models.CharField(_("order"), max_length=20, unique=True, editable=False)
    customer = models.ForeignKey(Customer, models.PROTECT, verbose_name=_("customer"), related_name="orders")
    contact = models.ForeignKey(
        Contact, models.PROTECT, verbose_name=_("contact"), null=True, blank=True, related_name="+"
    )
    reference = models.CharField(
        _("customer's reference"), max_length=60, blank=True, help_text=_("Such as a purchase order.")
    )
    received_on = models.DateField(_("received on"))
    decision_rule = models.CharField(
        _("decision rule"),
        max_length=10,
        choices=RULE_NAMES,
        default=Rule.GUARDED.value,
        help_text=_("For the statement of conformity of each instrument that has a tolerance."),
    )
    is_rule_agreed = models.BooleanField(
        _("the customer agreed to this rule"),
        default=False,
        help_text=_("ISO/IEC 17025 7.1.3 asks for this. Only then does a certificate call the rule agreed."),
    )
    notes = models.TextField(_("notes"), max_length=2000, blank=True, help_text=_("Only staff see these."))

    objects = OrderQuerySet.as_manager()
    route = "order"
    found_by = ("number", "reference")
    also_found_by = ("customer",)

    class Meta:
        verbose_name = _("order")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        if self.contact and self.customer_id and self.contact.customer_id != self.customer_id:
            raise ValidationError({"contact": _("This contact belongs to another customer.")})
        check_not_in_future(self.received_on, "received_on")

    @property
    def receivable_instruments(self) -> models.QuerySet[Instrument]:
        """The customer's instruments that are not in the laboratory."""
        here = Job.objects.in_laboratory().filter(order__customer=self.customer_id)
        return Instrument.objects.filter(customer=self.customer_id).exclude(pk__in=here.values("instrument"))

    @property
    def standing(self) -> Badge:
        states = [job.state for job in self.jobs.all() if job.state != JobState.CANCELLED]
        approved = states.count(JobState.APPROVED)
        if not states:
            return Badge(JobState.CANCELLED.label if self.jobs.all() else _("No items"))
        if approved == len(states):
            return Badge(_("Complete"), "good")
        return Badge(gettext("%(done)s of %(all)s approved") % {"done": approved, "all": len(states)}, "busy")


class JobState(models.TextChoices):
    """The stages of a job, from its receipt to its approval or cancellation."""

    RECEIVED = "received", _("Received")
    MEASURING = "measuring", _("In progress")
    RETURNED = "returned", _("Returned")
    SUBMITTED = "submitted", _("In review")
    APPROVED = "approved", _("Approved")
    CANCELLED = "cancelled", _("Cancelled")


CLOSED = (JobState.APPROVED, JobState.CANCELLED)


class JobQuerySet(RecordQuerySet["Job"]):
    def open(self) -> "JobQuerySet":
        return self.exclude(state__in=CLOSED)

    def in_laboratory(self) -> "JobQuerySet":
        return self.open().filter(amendment_reason="")

    def for_lists(self) -> "JobQuerySet":
        return self.select_related("instrument", "order__customer", "run")


class Job(SearchableRecord):
    """The calibration of one instrument of an order, from its receipt to its approval."""

    class Batteries(models.TextChoices):
        CHARGED = "charged", _("Charged")
        REPLACED = "replaced", _("Replaced with new ones")
        NONE = "none", _("It has none")
        LOW = "low", _("Low, and not replaced")

    class Vents(models.TextChoices):
        CLEAR = "clear", _("Clear")
        NONE = "none", _("It has an external probe")
        BLOCKED = "blocked", _("Blocked, and not cleared")

    number = models.CharField(_("job"), max_length=30, unique=True, editable=False)
    order = models.ForeignKey(Order, models.PROTECT, verbose_name=_("order"), related_name="jobs")
    instrument = models.ForeignKey(Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="jobs")
    quantities = models.JSONField(_("to calibrate"), default=list)

    condition = models.CharField(_("condition on receipt"), max_length=300)
    batteries = models.CharField(_("batteries"), max_length=10, choices=Batteries)
    vents = models.CharField(_("sensor's vents"), max_length=10, choices=Vents)
    damage = models.CharField(_("damage or contamination"), max_length=300, blank=True)
    customer_told = models.BooleanField(_("the customer was told of it"), default=False)
    configuration = models.CharField(
        _("configuration"),
        max_length=300,
        blank=True,
        help_text=_("Offsets or settings that affect what it shows."),
    )
    immersion_depth = NumberField(
        _("partial immersion (mm)"),
        null=True,
        blank=True,
        validators=[positive, MaxValueValidator(5000)],
        help_text=_("Leave empty if the whole probe goes into the chamber."),
    )
    immersion_agreed = models.BooleanField(_("the customer agreed to this depth"), default=False)
    immersion_tested = models.BooleanField(
        _("withdrawing the probe showed that depth to be enough"),
        default=False,
        help_text=_("TH-007 asks for this test."),
    )
    adjustment = models.CharField(_("what was adjusted"), max_length=300, blank=True)
    adjustment_consent = models.CharField(_("who consented for the customer, when and how"), max_length=200, blank=True)
    interval_months = models.PositiveSmallIntegerField(
        _("agreed calibration interval (months)"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(120)],
        help_text=_("A certificate shows a due date only by the customer's agreement."),
    )
    interval_agreement = models.CharField(_("who agreed to it, and how"), max_length=200, blank=True)
    remarks = models.TextField(_("remarks for the certificate"), max_length=2000, blank=True)

    run = models.ForeignKey(
        "calibration.Run",
        models.PROTECT,
        verbose_name=_("run"),
        null=True,
        blank=True,
        editable=False,
        related_name="jobs",
    )
    points_left_out = models.ManyToManyField("calibration.Point", blank=True, editable=False, related_name="+")
    state = models.CharField(
        _("state"), max_length=10, choices=JobState, default=JobState.RECEIVED, editable=False, db_index=True
    )
    # Why it was returned or cancelled.
    comment = models.TextField(_("comment"), blank=True, editable=False)
    # Set while its certificate is being amended.
    amendment_reason = models.TextField(_("reason for the amendment"), blank=True, editable=False)
    submitted_by = models.ForeignKey(
        User,
        models.PROTECT,
        verbose_name=_("submitted by"),
        null=True,
        blank=True,
        editable=False,
        related_name="+",
    )

    objects = JobQuerySet.as_manager()
    route = "job"
    found_by = ("number",)
    also_found_by = ("instrument", "order", "order__customer")

    class Meta:
        verbose_name = _("job")
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["instrument"],
                condition=~models.Q(state__in=CLOSED) & models.Q(amendment_reason=""),
                name="one_open_job_for_an_instrument",
            ),
            models.CheckConstraint(
                condition=~models.Q(state__in=["submitted", "approved"])
                | models.Q(run__isnull=False, submitted_by__isnull=False),
                name="reviewed_job_has_run_and_author",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def clean(self) -> None:
        if (self.interval_months is None) == bool(self.interval_agreement):
            missing = "interval_agreement" if self.interval_months else "interval_months"
            raise ValidationError({missing: _("Give both the interval and the customer's agreement, or neither.")})
        if bool(self.adjustment) != bool(self.adjustment_consent):
            missing = "adjustment_consent" if self.adjustment else "adjustment"
            raise ValidationError(
                {missing: _("An adjustment is made only with the customer's consent. Give both, or neither.")}
            )
        if self.instrument_id is None or self.is_closed:
            return
        if self.instrument.customer_id != self.order.customer_id:
            raise ValidationError({"instrument": _("This instrument belongs to another customer.")})
        if not self.amendment_reason and (other := self.instrument.jobs.in_laboratory().exclude(pk=self.pk).first()):
            raise ValidationError(
                {"instrument": gettext("It is already in the laboratory, as job %(job)s.") % {"job": other}}
            )
        if self.instrument.lacks_resolution:
            raise ValidationError({"instrument": _("Its resolution is missing. Give the missing resolutions first.")})
        if not all(self.instrument.channel(quantity) for quantity in self.quantities):
            raise ValidationError({"quantities": _("The instrument's record does not have this quantity.")})

    @property
    def measures(self) -> list[Quantity]:
        return [quantity for quantity in CALIBRATABLE if quantity in self.quantities]

    @property
    def stages(self) -> list[bool]:
        """Whether each of its calibrations comes after an adjustment."""
        return [False, True] if self.adjustment else [False]

    @property
    def is_closed(self) -> bool:
        return self.state in CLOSED

    @property
    def is_with_technician(self) -> bool:
        return self.state in (JobState.MEASURING, JobState.RETURNED)

    @property
    def calculation(self) -> "Calculation | None":
        """Its latest calculation or, for an approved job, the latest approved one. Earlier ones stay on record."""
        certified = self.calculations.filter(approval__isnull=False)  # an abandoned amendment leaves later ones
        return (certified if self.state == JobState.APPROVED else self.calculations).order_by("-pk").first()

    @property
    def first_certified(self) -> "Calculation | None":
        """While it is being amended: the calculation of its first certificate."""
        if not self.amendment_reason:
            return None
        return self.calculations.filter(approval__isnull=False).order_by("pk").first()

    @property
    def standing(self) -> Badge:
        tones: dict[str, Tone] = {
            "measuring": "busy",
            "submitted": "busy",
            "returned": "warn",
            "approved": "good",
        }
        return Badge(self.get_state_display(), tones.get(self.state, "plain"))
