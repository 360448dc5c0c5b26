from django.utils.translation import gettext_lazy as _

from instruments.actions.instruments import save_instrument
from instruments.models import Instrument, InstrumentChannel
from lab.forms.base import PartForm, RecordWithPartsForm
from lab.models import User


class InstrumentChannelForm(PartForm):
    in_unit = ("low", "high", "resolution", "tolerance", "required_accuracy", "influence")

    class Meta:
        model = InstrumentChannel
        fields = ["low", "high", "resolution", "tolerance", "required_accuracy", "influence"]


class InstrumentForm(RecordWithPartsForm):
    part_form = InstrumentChannelForm
    parts_name = "channels"
    parts_note = _("Leave empty if it does not measure this.")

    class Meta:
        model = Instrument
        fields = ["description", "maker", "model", "serial", "tag", "origin", "sensor", "self_heating"]

    def commit(self, user: User) -> Instrument:
        return save_instrument(user, self.instance, self.filled_parts)
