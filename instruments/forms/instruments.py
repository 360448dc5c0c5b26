from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.actions.instruments import save_instrument
from instruments.models import Instrument, InstrumentChannel
from lab.forms.base import PartForm, ReasonForm, RecordWithPartsForm
from lab.models import Customer, User


class InstrumentChannelForm(PartForm):
    in_unit = ("low", "high", "resolution", "tolerance", "required_accuracy", "influence")

    class Meta:
        model = InstrumentChannel
        fields = ["low", "high", "resolution", "tolerance", "required_accuracy", "influence"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["resolution"].required = True


class InstrumentForm(RecordWithPartsForm):
    part_form = InstrumentChannelForm
    parts_name = "channels"
    parts_note = _("Leave empty if it does not measure this.")

    class Meta:
        model = Instrument
        fields = [
            "description",
            "maker",
            "model",
            "serial",
            "tag",
            "origin",
            "sensor",
            "temperature_sensor",
            "highest_temperature",
            "self_heating",
        ]

    def commit(self, user: User) -> Instrument:
        return save_instrument(user, self.instance, self.filled_parts)


class MoveInstrumentForm(ReasonForm):
    customer = forms.ModelChoiceField(Customer.objects.none(), label=_("It belongs to"))
    field_order = ["customer"]

    def __init__(self, *args: Any, instrument: Instrument, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer("customer", Customer.objects.exclude(pk=instrument.customer_id))
