from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.actions.capability import save_capability
from calibration.models import AddedTerm, Job, JobState, ScopeRange
from calibration.models.capability import Capability
from lab.forms.base import RecordForm
from lab.models import Laboratory, User


class CapabilityForm(RecordForm):
    since = forms.DateField(
        label=_("Changed figures apply from"),
        required=False,
        help_text=_("Work measured before that day keeps the previous figures. Leave empty to correct a mistake."),
    )

    asks_reason = True

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # While the laboratory is being set up, there is no earlier work to keep apart.
        if Job.objects.filter(state=JobState.APPROVED).exists():
            self.initial["valid_from" if self.is_new else "since"] = Laboratory.get().today()
        if self.is_new:
            del self.fields["since"]

    def commit(self, user: User) -> Capability:
        return save_capability(user, self.instance, self.reason, self.cleaned_data.get("since"))


class ScopeRangeForm(CapabilityForm):
    class Meta:
        model = ScopeRange
        fields = [
            "quantity",
            "procedure",
            "low",
            "high",
            "uncertainty",
            "uncertainty_at_high",
            "air_temperature",
            "air_tolerance",
            "valid_from",
            "valid_until",
        ]


class AddedTermForm(CapabilityForm):
    class Meta:
        model = AddedTerm
        fields = ["name", "quantity", "procedure", "size", "distribution", "valid_from", "valid_until"]
