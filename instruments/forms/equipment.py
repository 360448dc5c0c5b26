"""What the forms of standards, chambers and generators share."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.models import (
    Status,
)
from instruments.models.equipment import Equipment
from lab.forms.base import ReasonForm, RecordForm
from lab.forms.uploads import StoredFileField, keep_pdf
from lab.models import User
from lab.permissions import Can

IDENTITY = ["code", "description", "maker", "model", "serial"]
DOCUMENT = ["issuer", "number", "measured_on", "valid_until", "document", "is_void"]


class DocumentForm(RecordForm):
    document = StoredFileField(keep_pdf, "application/pdf", label=_("PDF"), help_text=_("Up to 25 MB."))
    asks_reason = True

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.is_new:
            del self.fields["is_void"]


class StatusForm(ReasonForm):
    status = forms.ChoiceField(label=_("New status"))
    field_order = ["status"]

    def __init__(self, *args: Any, user: User, subject: Equipment, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offered = list(Status) if user.can(Can.MANAGE_QUALITY) else [Status.SUSPENDED]
        choices = [(status.value, status.label) for status in offered if status != subject.status]
        self.fields["status"].choices = choices  # type: ignore[attr-defined]
        if offered == [Status.SUSPENDED]:
            self.fields["status"].widget = forms.HiddenInput()
            self.initial["status"] = Status.SUSPENDED.value
