from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from instruments.actions.maintenance import alone_suspends, record_check, record_maintenance
from instruments.intermediate_checks import judge_check
from instruments.models import IntermediateCheck, Maintenance, Standard
from lab.errors import Refusal
from lab.forms.base import ReasonForm, RecordForm, Section
from lab.models import User
from lab.numbers import marked
from metrology.rounding import to_significant


class CheckForm(RecordForm):
    # The En of a failure that the user has been shown.
    confirmed = forms.CharField(widget=forms.HiddenInput, required=False)
    sections = [
        Section("", ["checked_on", "quantity", "indication"]),
        Section(_("Reference"), ["against", "reference_name", "reference_value", "reference_uncertainty"]),
    ]

    class Meta:
        model = IntermediateCheck
        fields = [
            "checked_on",
            "quantity",
            "indication",
            "against",
            "reference_name",
            "reference_value",
            "reference_uncertainty",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        standard = self.instance.standard
        self.fields["quantity"].choices = [  # type: ignore[attr-defined]
            (channel.quantity, channel.get_quantity_display()) for channel in standard.channels.all()
        ]
        self.offer("against", Standard.objects.exclude(pk=standard.pk))
        self.fields["against"].empty_label = _("Another reference")  # type: ignore[attr-defined]

    def commit(self, user: User) -> IntermediateCheck:
        check = self.instance
        judge_check(check)
        if check.has_failed and self.cleaned_data["confirmed"] != str(check.en):
            self.data = {**self.data.dict(), "confirmed": str(check.en)}  # type: ignore[attr-defined]
            message = _(
                "This check fails: the difference is %(found)s %(unit)s, where %(limit)s %(unit)s is allowed. "
                "If the readings are right, save again, and the standard will be suspended."
            )
            found = marked(to_significant(check.difference, 3).normalize())
            limit = marked(check.expanded_uncertainty)
            raise Refusal(message % {"found": found, "limit": limit, "unit": check.unit})
        return record_check(user, self.instance)


class VoidCheckForm(ReasonForm):
    ends_suspension = forms.BooleanField(
        label=_("Put the standard back in service"),
        required=False,
        help_text=_("Only if this check is the one reason for its suspension."),
    )

    def __init__(self, *args: Any, check: IntermediateCheck, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not alone_suspends(check):
            del self.fields["ends_suspension"]


class MaintenanceForm(RecordForm):
    class Meta:
        model = Maintenance
        fields = ["done_on", "done_by", "work"]

    def commit(self, user: User) -> Maintenance:
        return record_maintenance(user, self.instance)
