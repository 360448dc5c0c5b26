from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.actions import equipment
from instruments.forms.equipment import DOCUMENT, IDENTITY, DocumentForm
from instruments.models import (
    CertificateTable,
    Standard,
    StandardCertificate,
    StandardChannel,
)
from instruments.models.standards import MOST_HUMIDITY_TABLES
from instruments.models.tables import CERTIFICATE_COLUMNS
from lab.forms.base import PartForm, ReasonForm, RecordWithPartsForm, Section
from lab.forms.sheets import SheetField
from lab.models import User
from metrology.quantities import Quantity


class StandardChannelForm(PartForm):
    in_unit = StandardChannel.differences
    of_humidity = ("influence_per_kelvin",)
    sections = [
        Section("", ["resolution", "maker_accuracy", "yearly_drift", "permitted_error"]),
        Section(_("Terms that its certificates leave out"), StandardChannel.FURTHER_TERMS, is_folded=True),
    ]

    class Meta:
        model = StandardChannel
        fields = list(StandardChannel.differences)


class StandardForm(RecordWithPartsForm):
    part_form = StandardChannelForm
    parts_name = "channels"
    parts_note = _("Leave empty if it does not measure this.")
    asks_reason = True

    class Meta:
        model = Standard
        fields = [*IDENTITY, "use", "interval_months", "response_seconds", "readout", "external_sensor"]

    def quantities(self) -> Sequence[str]:
        return [quantity.value for quantity in Quantity]

    def commit(self, user: User) -> Standard:
        return equipment.save_standard(user, self.instance, self.filled_parts, self.reason)


class CertificateTableForm(PartForm):
    points = SheetField(
        CERTIFICATE_COLUMNS,
        label=_("Points"),
        help_text=_(
            "Type or paste. Any two of the first three columns are enough; correction = reference − indication. "
            "Fill the last column only if the standard was adjusted."
        ),
    )
    in_unit = ("points", "interpolation_error")
    of_humidity = ("air_temperature",)
    sections = [
        Section("", ["stated_unit", "points", "air_temperature"]),
        Section(_("How its curve is fitted"), ["degree", "interpolation_error"], is_folded=True),
    ]

    class Meta:
        model = CertificateTable
        fields = ["stated_unit", "points", "air_temperature", "degree", "interpolation_error"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        unit: Any = self.fields["stated_unit"]
        if self.instance.quantity == Quantity.PRESSURE:
            unit.choices = [("", Quantity.PRESSURE.unit), *unit.choices[1:]]
            unit.help_text = _("It applies to every column. Pressures must be absolute.")
            self.fields["points"].label = _("Points")
        else:
            unit.widget = forms.HiddenInput()
            self.sections = [Section("", ["points", "air_temperature"]), *self.sections[1:]]


class StandardCertificateForm(DocumentForm, RecordWithPartsForm):
    part_form = CertificateTableForm
    parts_name = "tables"
    parts_note = _("Leave empty if the certificate does not cover this.")
    further_part_title = _("Relative humidity at another air temperature")

    class Meta:
        model = StandardCertificate
        fields = [*DOCUMENT[:4], "k", "traceability", *DOCUMENT[4:]]

    def quantities(self) -> Sequence[str]:
        held = [] if self.is_new else self.instance.tables.all()
        return sorted({part.quantity for part in (*self.instance.standard.channels.all(), *held)})

    def most_parts(self, quantity: str) -> int:
        if quantity != Quantity.HUMIDITY:
            return 1
        return max(MOST_HUMIDITY_TABLES, 0 if self.is_new else len(self.instance.tables.all()))

    def commit(self, user: User) -> StandardCertificate:
        return equipment.save_standard_certificate(user, self.instance, self.filled_parts, self.reason)


class MoveCertificateForm(ReasonForm):
    standard = forms.ModelChoiceField(Standard.objects.none(), label=_("It belongs to"))
    field_order = ["standard"]

    def __init__(self, *args: Any, certificate: StandardCertificate, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer("standard", Standard.objects.exclude(pk=certificate.standard_id))
