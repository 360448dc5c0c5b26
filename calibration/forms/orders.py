import json
from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.actions.orders import save_job, save_order
from calibration.models import Job, Order
from calibration.prefill import presets
from lab.forms.base import ActionForm, RecordForm, Section
from lab.models import Customer, User
from lab.numbers import marked
from lab.wording import CALIBRATABLE_CHOICES

ITEM = ["instrument", "quantities", "condition"]
CHECKS = [
    *("batteries", "vents", "configuration", "damage", "customer_told"),
    *("immersion_depth", "immersion_agreed", "immersion_tested"),
]
FOR_THE_CERTIFICATE = ["interval_months", "interval_agreement", "remarks"]


class CustomerChoiceForm(ActionForm):
    customer = forms.ModelChoiceField(Customer.objects.all(), label=_("Customer"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.choose_if_only("customer", Customer.objects.all())


class OrderForm(RecordForm):
    class Meta:
        model = Order
        fields = ["received_on", "contact", "reference", "decision_rule", "is_rule_agreed", "notes"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer("contact", self.instance.customer.contacts.all())

    def commit(self, user: User) -> Order:
        return save_order(user, self.instance)


class JobForm(RecordForm):
    quantities = forms.MultipleChoiceField(
        label=_("To calibrate"), choices=CALIBRATABLE_CHOICES, widget=forms.CheckboxSelectMultiple
    )
    sections = [
        Section(_("Item"), ITEM),
        Section(_("Preliminary checks"), CHECKS),
        Section(_("For the certificate"), FOR_THE_CERTIFICATE),
    ]

    class Meta:
        model = Job
        fields = [*ITEM, *CHECKS, *FOR_THE_CERTIFICATE]
        error_messages = {"instrument": {"invalid_choice": _("This instrument is already in the laboratory.")}}

    def __init__(self, *args: Any, has_added_one: bool = False, **kwargs: Any) -> None:
        """With `has_added_one`, the user has just added an instrument, so the newest is preselected."""
        super().__init__(*args, **kwargs)
        job = self.instance
        free = job.order.receivable_instruments
        self.offer("instrument", free | job.order.customer.instruments.filter(pk=job.instrument_id))
        if not self.is_new:
            return
        if not free.exists():
            self.fields["instrument"].help_text = _("All of this customer's instruments are already in the laboratory.")
        if has_added_one and (newest := free.order_by("-pk").first()):
            self.initial["instrument"] = newest.pk
        by_instrument = {pk: _as_typed(values) for pk, values in presets(free).items()}
        self.fields["instrument"].widget.attrs["data-presets"] = json.dumps(by_instrument)
        self.initial |= by_instrument.get(self.initial["instrument"], {})

    def commit(self, user: User) -> Job:
        return save_job(user, self.instance)


def _as_typed(values: dict[str, Any]) -> dict[str, Any]:
    return {name: marked(value) if isinstance(value, Decimal) else value or "" for name, value in values.items()}
