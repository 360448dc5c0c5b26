import os
from functools import partial
from pathlib import Path
from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from lab.actions.laboratory import save_laboratory
from lab.forms.base import RecordForm, Section
from lab.forms.uploads import StoredFileField, keep_logo
from lab.models import Laboratory, User
from lab.operations.backup import daily

BACKUPS = ["backup_folder", "backups_kept"]
ROOM = ["room_temperature_low", "room_temperature_high", "room_humidity_low", "room_humidity_high"]


class LaboratoryForm(RecordForm):
    logo = StoredFileField(keep_logo, "image/png,image/jpeg", label=_("Logo"), help_text=_("PNG or JPEG, up to 5 MB."))
    sections = [
        Section(_("On every certificate"), ["name", "contact", "address", "country", "logo"]),
        Section(_("Accreditation"), ["accreditation_body", "accreditation_number"]),
        Section(_("General settings"), ["time_zone", "language", "decimal_mark", "email", "one_person"]),
        Section(_("Signing in"), ["requires_second_factor"]),
        Section(_("Signed files"), ["timestamp_url", "embeds_worksheets"]),
        Section(_("Backups"), BACKUPS, _("They hold the signing keys, so choose a folder that only you can read.")),
        Section(_("Ambient limits"), ROOM, _("They apply where a procedure sets none of its own.")),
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
            *BACKUPS,
            *ROOM,
        ]
        field_classes = {"timestamp_url": partial(forms.URLField, assume_scheme="http")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["backups_kept"].required = False
        if not daily.is_automatic(self.instance):
            self.sections = [section for section in self.sections if section.fields != BACKUPS]
            for name in BACKUPS:
                del self.fields[name]
        if not (self.is_bound or self.instance.name):
            self.initial["language"] = get_language()
            self.fields["time_zone"].widget.attrs["data-guess-zone"] = True

    def clean_backups_kept(self) -> int:
        count = self.cleaned_data["backups_kept"]
        return int(self.instance.backups_kept if count is None else count)

    def clean_backup_folder(self) -> str:
        folder = str(self.cleaned_data["backup_folder"]).strip('"')  # Windows copies a path with quotation marks
        if folder and "backup_folder" in self.changed_data:
            if not (Path(folder).is_absolute() and os.access(folder, os.W_OK) and Path(folder).is_dir()):
                raise forms.ValidationError(
                    _("Give the full path of a folder that exists, and that Rocío may write to.")
                )
            if any(map(Path(folder).resolve().is_relative_to, (settings.ASSETS / "static", settings.FONTS))):
                raise forms.ValidationError(_("This folder is part of the program, and its files may be public."))
        return folder

    def commit(self, user: User) -> Laboratory:
        return save_laboratory(user, self.instance)
