import json
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from calibration.actions.orders import save_job, save_order
from calibration.actions.points import record_adjustment
from calibration.models import Job, Order, Point
from calibration.returning import presets
from lab.forms.base import ActionForm, RecordForm, Section
from lab.models import Customer, User
from lab.wording import CALIBRATED_CHOICES


class CustomerChoiceForm(ActionForm):
    customer = forms.ModelChoiceField(Customer.objects.all(), label=_("Customer"))


class OrderForm(RecordForm):
    class Meta:
        model = Order
        fields = ["received_on", "contact", "reference", "decision_rule", "notes"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer("contact", self.instance.customer.contacts.all())

    def commit(self, user: User) -> Order:
        return save_order(user, self.instance)


class JobForm(RecordForm):
    quantities = forms.MultipleChoiceField(
        label=_("To calibrate"), choices=CALIBRATED_CHOICES, widget=forms.CheckboxSelectMultiple
    )
    sections = [
        Section(_("Item"), ["instrument", "quantities", "condition"]),
        Section(
            _("Preliminary checks"),
            [
                "batteries",
                "vents",
                "configuration",
                "damage",
                "customer_told",
                "immersion_depth",
                "immersion_agreed",
                "immersion_tested",
            ],
        ),
        Section(_("For the certificate"), ["interval_months", "interval_agreement", "remarks"]),
    ]

    class Meta:
        model = Job
        fields = [
            "instrument",
            "quantities",
            "condition",
            "batteries",
            "vents",
            "configuration",
            "damage",
            "customer_told",
            "immersion_depth",
            "immersion_agreed",
            "immersion_tested",
            "interval_months",
            "interval_agreement",
            "remarks",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        job = self.instance
        busy = Job.objects.in_laboratory().filter(order__customer=job.order.customer).values("instrument")
        free = job.order.customer.instruments.filter(~Q(pk__in=busy) | Q(pk=job.instrument_id))
        self.offer("instrument", free)
        if self.is_new:
            self.fields["instrument"].widget.attrs["data-presets"] = json.dumps(presets(free))
        # One that has just been added is the one that the technician means.
        if self.is_new and (newest := free.filter(jobs=None).order_by("-pk").first()):
            self.initial |= {
                "instrument": newest.pk,
                "quantities": [channel.quantity for channel in newest.channels.all()],
            }
        elif self.is_new:
            self.initial["quantities"] = [quantity for quantity, _name in CALIBRATED_CHOICES]

    def commit(self, user: User) -> Job:
        return save_job(user, self.instance)


class JobPointsForm(ActionForm):
    points = forms.ModelMultipleChoiceField(
        Point.objects.none(), label=_("Calibrate it at"), widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, job: Job, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offered = Point.objects.filter(
            run=job.run_id, quantity__in=job.quantities, is_removed=False, after_adjustment=False
        )
        self.offer("points", self.offered)
        self.initial["points"] = list(self.offered.exclude(pk__in=job.points_left_out.all()))

    @property
    def left_out(self) -> list[Point]:
        return [point for point in self.offered if point not in self.cleaned_data["points"]]


class AdjustmentForm(RecordForm):
    class Meta:
        model = Job
        fields = ["adjustment", "adjustment_consent"]

    def commit(self, user: User) -> Job:
        return record_adjustment(user, self.instance, self.instance.adjustment, self.instance.adjustment_consent)
