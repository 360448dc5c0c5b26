from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from calibration.authorization import PERFORM, SIGN
from lab.actions.records import LONGEST_REASON
from lab.forms.base import ActionForm, DayField, Section
from lab.models import User
from lab.permissions import Can
from metrology.procedures import PROCEDURES


class AuthorizationForm(ActionForm):
    def __init__(self, *args: Any, person: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        last_days = {
            (authorization.procedure, authorization.activity): authorization.until
            for authorization in person.authorizations.all()
        }
        roles = ((PERFORM, Can.CALIBRATE, _("May perform, until")), (SIGN, Can.APPROVE, _("May sign, until")))
        self._grants: dict[str, tuple[str, str]] = {}
        self.sections = []
        for activity, permission, title in roles:
            names = {
                f"{activity}-{key}": (key, activity.value)
                for key in PROCEDURES
                if person.can(permission) or (key, activity) in last_days
            }
            for name, grant in names.items():
                self.fields[name] = DayField(
                    label=PROCEDURES[grant[0]].full_name, required=False, initial=last_days.get(grant)
                )
            self._grants |= names
            self.sections.append(Section(title, list(names)))
        self.fields["reason"] = forms.CharField(label=_("On what evidence"), required=False, max_length=LONGEST_REASON)

    @property
    def grants(self) -> dict[tuple[str, str], date | None]:
        return {grant: self.cleaned_data[name] for name, grant in self._grants.items()}
