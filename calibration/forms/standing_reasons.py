from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.actions.standing_reasons import save_standing_reason
from calibration.models import StandingReason
from calibration.standing_reasons import clauses
from instruments.models import Chamber, Standard
from lab.forms.base import RecordForm
from lab.models import User
from lab.wording import cited


class StandingReasonForm(RecordForm):
    equipment = forms.ChoiceField(label=_("Equipment"))
    clause = forms.ChoiceField(label=_("Clause"), help_text=_("As the finding cites it."))

    class Meta:
        model = StandingReason
        fields = ["equipment", "code", "clause", "reason", "valid_until"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        equipment = [(record.key, str(record)) for record in (*Standard.objects.all(), *Chamber.objects.all())]
        self.fields["equipment"].choices = [("", "—"), *equipment]  # type: ignore[attr-defined]
        citations = [(clause, cited(clause)) for clause in clauses()]
        self.fields["clause"].choices = [("", "—"), *citations]  # type: ignore[attr-defined]

    def commit(self, user: User) -> StandingReason:
        return save_standing_reason(user, self.instance)
