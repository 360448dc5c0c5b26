from functools import partial
from typing import Any

from django import forms
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from lab.actions.laboratory import save_laboratory
from lab.forms.base import RecordForm, Section
from lab.forms.uploads import StoredFileField, keep_logo
from lab.models import Laboratory, User

ROOM = ["room_temperature_low", "room_temperature_high", "room_humidity_low", "room_humidity_high"]


class LaboratoryForm(RecordForm):
    logo = StoredFileField(keep_logo, "image/png,image/jpeg", label=_("Logo"), help_text=_("PNG or JPEG, up to 5 MB."))
    sections = [
        Section(_("On every certificate"), ["name", "contact", "address", "country", "logo"]),
        Section(_("Accreditation"), ["accreditation_body", "accreditation_number"]),
        Section(_("Way of working"), ["time_zone", "language", "decimal_mark", "email", "one_person"]),
        Section(_("Signing in"), ["requires_second_factor"]),
        Section(_("Signed files"), ["timestamp_url", "embeds_worksheets"]),
        Section(_("Limits of the room"), ROOM, _("They apply where a procedure sets none of its own.")),
    ]

    class Meta:
        model = Laboratory
        fields = [
            "name",
            "contact",
            "address",
            "country",
            "logo",
            "accreditation_body",
            "accreditation_number",
            "time_zone",
            "language",
            "decimal_mark",
            "email",
            "one_person",
            "requires_second_factor",
            "timestamp_url",
            "embeds_worksheets",
            *ROOM,
        ]
        field_classes = {"timestamp_url": partial(forms.URLField, assume_scheme="http")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not (self.is_bound or self.instance.name):
            self.initial["language"] = get_language()
            self.fields["time_zone"].widget.attrs["data-guess-zone"] = True

    def commit(self, user: User) -> Laboratory:
        return save_laboratory(user, self.instance)
