from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from lab.actions.records import LONGEST_REASON
from lab.forms.base import ActionForm
from quality.models import Impact


class DecisionForm(ActionForm):
    decision = forms.ChoiceField(label=_("Decision"), choices=Impact.Decision.choices, widget=forms.RadioSelect)
    note = forms.CharField(
        label=_("Reason"),
        max_length=LONGEST_REASON,
        widget=forms.Textarea,
        help_text=_("In a notice, an amendment or a withdrawal, the customer reads this."),
    )

    def __init__(self, *args: Any, lesser: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if lesser:
            label = ngettext(
                "Decide the same for the %(count)s other certificate that is affected no more than this",
                "Decide the same for the %(count)s other certificates that are affected no more than this",
                lesser,
            )
            self.fields["also_lesser"] = forms.BooleanField(
                label=label % {"count": lesser},
                required=False,
                help_text=_(
                    "Their shift and their increase in U are no larger, and none of their statements of conformity "
                    "can flip."
                ),
            )

    def clean(self) -> None:
        if self.cleaned_data.get("also_lesser") and self.cleaned_data.get("decision") == Impact.Decision.WITHDRAW:
            self.add_error("also_lesser", _("Certificates are withdrawn one at a time."))


class DayForm(ActionForm):
    day = forms.DateField(label=_("Day"))
