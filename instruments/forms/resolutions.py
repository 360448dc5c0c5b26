"""The resolutions that an imported list left out, asked once for each model."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from instruments.actions.instruments import give_resolution
from instruments.models import Instrument
from instruments.models.customer_instruments import plain
from lab.forms.base import ActionForm, Section
from lab.models import Customer, User
from lab.numbers import NumberFormField
from lab.wording import QUANTITY_NAMES, unit_of
from metrology.quantities import CALIBRATABLE

MOST_MODELS = 100
_MOST_NAMED = 8


class ResolutionsForm(ActionForm):
    def __init__(self, *args: Any, customer: Customer, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        alike: dict[object, list[Instrument]] = {}
        for instrument in customer.instruments.lacking_resolution().order_by("pk").prefetch_related("channels"):
            known = tuple((channel.quantity, channel.resolution) for channel in instrument.channels.all())
            key = (plain(instrument.maker), plain(instrument.model) or instrument.pk, known)
            alike.setdefault(key, []).append(instrument)
        self.asked: dict[str, tuple[str, list[Instrument]]] = {}
        self.sections = [self._section(group) for group in list(alike.values())[:MOST_MODELS]]
        self.has_more = len(alike) > MOST_MODELS

    def _section(self, group: list[Instrument]) -> Section:
        first, names = group[0], []
        known = {channel.quantity: channel.resolution for channel in first.channels.all()}
        for quantity in CALIBRATABLE:
            if known.get(quantity) is None:
                name = f"{first.pk}-{quantity}"
                names.append(name)
                label = f"{QUANTITY_NAMES[quantity]} ({unit_of(quantity)})"
                hint = _("The list says that it measures this.") if quantity in known else ""
                self.fields[name] = NumberFormField(label=label, required=False, help_text=hint)
                self.asked[name] = quantity.value, group
        listed = ", ".join(instrument.identification for instrument in group[:_MOST_NAMED])
        more = f" … ({len(group)})" if len(group) > _MOST_NAMED else ""
        return Section(" ".join(filter(None, (first.description, first.maker, first.model))), names, listed + more)

    def commit(self, user: User) -> None:
        for name, (quantity, group) in self.asked.items():
            if self.cleaned_data[name] is None:
                continue
            for instrument in group:
                try:
                    give_resolution(user, instrument, quantity, self.cleaned_data[name])
                except ValidationError as error:
                    raise ValidationError({name: error.messages}) from error
