"""Receiving a box of instruments at once, by their serial numbers."""

import re
from collections import Counter
from copy import copy
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.actions.orders import save_job
from calibration.models import Job, Order
from calibration.prefill import presets
from instruments.actions.instruments import save_instrument
from instruments.forms.instruments import InstrumentForm
from instruments.models import Instrument
from lab.forms.base import Section, StyledModelForm
from lab.models import User
from lab.models.base import folded
from lab.wording import CALIBRATABLE_CHOICES

MOST_ITEMS = 200
SHARED = ["quantities", "condition", "batteries", "vents", "configuration", "interval_months", "interval_agreement"]


class SeveralItemsForm(StyledModelForm):
    """Receives several instruments at once.

    Each job is a copy of the form's instance. Each instrument not on record is a copy of the instance of `new_ones`.
    """

    template_name = "calibration/several_items.html"
    serials = forms.CharField(
        label=_("Serial numbers"),
        widget=forms.Textarea,
        help_text=_("One to a line: type, scan or paste them. Those that this customer has on record are recognized."),
    )
    quantities = forms.MultipleChoiceField(
        label=_("To calibrate"),
        choices=CALIBRATABLE_CHOICES,
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_(
            "Leave unticked to calibrate the same quantities as last time, or all of them for a new instrument."
        ),
    )
    sections = [
        Section("", ["serials"]),
        Section(_("For all of them"), SHARED, _("Where one differs, edit its item afterwards.")),
    ]

    class Meta:
        model = Job
        fields = SHARED

    def __init__(self, data: Any = None, files: Any = None, *, order: Order, **kwargs: Any) -> None:
        super().__init__(data, files, instance=Job(order=order), **kwargs)
        self.order = order
        self.fields["serials"].widget.attrs |= {"rows": 6, "spellcheck": "false"}
        self._on_record: dict[str, list[Instrument]] = {}
        for instrument in order.customer.instruments.all():
            self._on_record.setdefault(folded(instrument.identification), []).append(instrument)
        self.new_ones = self._instrument_form(None)

    def _instrument_form(self, data: Any) -> InstrumentForm:
        form = InstrumentForm(data, instance=Instrument(customer=self.order.customer), prefix="new")
        del form.fields["serial"], form.fields["tag"]
        return form

    def clean_serials(self) -> list[str]:
        lines = re.split(r"[\r\n\t]", self.cleaned_data["serials"])
        serials = [line.strip() for line in lines if line.strip()]
        if len(serials) > MOST_ITEMS:
            raise ValidationError(gettext("At most %(count)s can be added at once.") % {"count": MOST_ITEMS})
        if listed := [serial for serial in serials if re.search(r"[,;]", serial) and not self._matches(serial)]:
            raise ValidationError(gettext("Put each on a line of its own: %(serials)s.") % {"serials": listed[0]})
        counts = Counter(map(folded, serials))
        if twice := dict.fromkeys(serial for serial in serials if counts[folded(serial)] > 1):
            raise ValidationError(gettext("Listed twice: %(serials)s.") % {"serials": ", ".join(twice)})
        return serials

    def _matches(self, serial: str) -> list[Instrument]:
        return self._on_record.get(folded(serial), [])

    def clean(self) -> None:
        serials = self.cleaned_data.get("serials", ())
        unknown = [serial for serial in serials if not self._matches(serial)]
        self.new_ones = self._instrument_form(self.data)
        if unknown and not self.new_ones.is_valid():
            message = gettext("Not on record: %(serials)s. Correct them, or describe the new instruments below.")
            self.add_error("serials", message % {"serials": ", ".join(unknown)})
        elif serials and not unknown and not self.new_ones.is_valid():
            self.new_ones = self._instrument_form(None)

    def commit(self, user: User) -> list[Job]:
        """Saves a job for each serial number. If any fails, the caller's transaction undoes them all."""
        jobs, faults = [], []
        for serial in self.cleaned_data["serials"]:
            try:
                jobs.append(self._receive(user, self._instrument(user, serial)))
            except ValidationError as error:
                faults.append(f"{serial}: {' '.join(error.messages)}")
        if faults:
            raise ValidationError({"serials": faults})
        return jobs

    def _instrument(self, user: User, serial: str) -> Instrument:
        if not (matches := self._matches(serial)):
            instrument = copy(self.new_ones.instance)
            instrument.serial = serial
            return save_instrument(user, instrument, [copy(channel) for channel in self.new_ones.filled_parts])
        # Short serial numbers recur from one maker to the next.
        model = folded(self.new_ones["model"].value() or "").strip()
        same_model = [match for match in matches if not model or folded(match.model) == model]
        if len(same_model) != 1:
            message = gettext("It is on record as %(names)s. Add it on its own.")
            raise ValidationError(message % {"names": "; ".join(map(str, matches))})
        return same_model[0]

    def _receive(self, user: User, instrument: Instrument) -> Job:
        job = copy(self.instance)
        usual = presets(Instrument.objects.filter(pk=instrument.pk))[instrument.pk]
        job.instrument, job.immersion_depth = instrument, usual["immersion_depth"]
        job.quantities = job.quantities or usual["quantities"]
        job.configuration = job.configuration or usual["configuration"]
        return save_job(user, job)
