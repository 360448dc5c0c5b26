from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.actions.authorizations import authorize
from calibration.authorization import PERFORM, SIGN
from lab.actions.records import LONGEST_REASON
from lab.forms.base import ActionForm, DayField, Section
from lab.models import User
from lab.permissions import Can
from lab.views.base import Request, allowed, find, form_page, posted
from metrology.procedures import PROCEDURES


class AuthorizationForm(ActionForm):
    def __init__(self, *args: Any, person: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        held = {(one.procedure, one.activity): one.until for one in person.authorizations.all()}
        roles = ((PERFORM, Can.CALIBRATE, _("May perform, until")), (SIGN, Can.APPROVE, _("May sign, until")))
        self.grants: dict[str, tuple[str, str]] = {}
        self.sections = []
        for activity, permission, title in roles:
            names = {
                f"{activity}-{key}": (key, activity.value)
                for key in PROCEDURES
                if person.can(permission) or (key, activity) in held
            }
            for name, grant in names.items():
                self.fields[name] = DayField(
                    label=PROCEDURES[grant[0]].full_name, required=False, initial=held.get(grant)
                )
            self.grants |= names
            self.sections.append(Section(title, list(names)))
        self.fields["reason"] = forms.CharField(label=_("On what evidence"), required=False, max_length=LONGEST_REASON)


@allowed(Can.SEE_RECORDS)
def authorizations(request: Request) -> HttpResponse:
    people = User.objects.filter(is_active=True).prefetch_related("authorizations")
    staff = [person for person in people if person.can(Can.CALIBRATE) or person.can(Can.APPROVE)]
    return render(
        request,
        "calibration/authorizations.html",
        {"title": _("Authorizations"), "people": staff, "today": request.laboratory.today()},
    )


@allowed(Can.MANAGE_QUALITY)
def edit(request: Request, pk: int) -> HttpResponse:
    person = find(request, User, pk)
    form = AuthorizationForm(*posted(request), person=person)

    def save() -> None:
        authorize(
            request.user,
            person,
            {grant: form.cleaned_data[name] for name, grant in form.grants.items()},
            form.cleaned_data["reason"],
        )

    return form_page(
        request,
        form,
        save,
        title=str(person),
        back=reverse("authorizations"),
        done=_("Saved."),
        intro=_("Leave a date empty for no authorization."),
    )
