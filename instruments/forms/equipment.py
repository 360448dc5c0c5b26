from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.actions import equipment
from instruments.models import (
    CertificateTable,
    Chamber,
    Characterization,
    Standard,
    StandardCertificate,
    StandardChannel,
    Status,
)
from instruments.models.equipment import Equipment
from instruments.models.tables import CERTIFICATE_COLUMNS, CHAMBER_COLUMNS
from lab.forms.base import PartForm, ReasonForm, RecordForm, RecordWithPartsForm, Section
from lab.forms.sheets import SheetField
from lab.forms.uploads import StoredFileField, keep_pdf
from lab.models import User
from lab.permissions import Can
from metrology.quantities import Quantity

IDENTITY = ["code", "description", "maker", "model", "serial"]
DOCUMENT = ["issuer", "number", "measured_on", "valid_until", "document", "is_void"]


class StandardChannelForm(PartForm):
    in_unit = StandardChannel.differences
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


class DocumentForm(RecordForm):
    document = StoredFileField(keep_pdf, "application/pdf", label=_("PDF"), help_text=_("Up to 25 MB."))
    asks_reason = True

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.is_new:
            del self.fields["is_void"]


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

    class Meta:
        model = CertificateTable
        fields = ["points", "degree", "interpolation_error"]


class StandardCertificateForm(DocumentForm, RecordWithPartsForm):
    part_form = CertificateTableForm
    parts_name = "tables"
    parts_note = _("Leave empty if the certificate does not cover this.")

    class Meta:
        model = StandardCertificate
        fields = [*DOCUMENT[:4], "k", "traceability", *DOCUMENT[4:]]

    def quantities(self) -> Sequence[str]:
        held = [] if self.is_new else self.instance.tables.all()
        return sorted({part.quantity for part in (*self.instance.standard.channels.all(), *held)})

    def commit(self, user: User) -> StandardCertificate:
        return equipment.save_standard_certificate(user, self.instance, self.filled_parts, self.reason)


class ChamberForm(RecordForm):
    class Meta:
        model = Chamber
        fields = IDENTITY

    def commit(self, user: User) -> Chamber:
        return equipment.save_chamber(user, self.instance)


class CharacterizationForm(DocumentForm):
    points = SheetField(CHAMBER_COLUMNS, label=_("Points"), help_text=_("Type or paste, without the ± sign."))
    in_unit = ("points", "stability_interpolation", "uniformity_interpolation")
    sections = [
        Section(_("Report"), DOCUMENT),
        Section(_("Conditions"), ["air_temperature", "air_tolerance", "load_limit"]),
        Section(_("Figures"), ["width", "points", "stability_interpolation", "uniformity_interpolation"]),
    ]

    class Meta:
        model = Characterization
        fields = [
            *DOCUMENT,
            "air_temperature",
            "air_tolerance",
            "load_limit",
            "width",
            "points",
            "stability_interpolation",
            "uniformity_interpolation",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("air_temperature", "air_tolerance"):
            if self.instance.quantity == Quantity.HUMIDITY:
                self.fields[name].required = True
            else:
                del self.fields[name]

    def commit(self, user: User) -> Characterization:
        return equipment.save_characterization(user, self.instance, self.reason)


class StatusForm(ReasonForm):
    status = forms.ChoiceField(label=_("New status"))
    field_order = ["status"]

    def __init__(self, *args: Any, user: User, subject: Equipment, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = list(Status) if user.can(Can.MANAGE_QUALITY) else [Status.SUSPENDED]
        self.fields["status"].choices = [(one.value, one.label) for one in offered if one != subject.status]  # type: ignore[attr-defined]
