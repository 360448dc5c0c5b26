from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.actions.authorizations import authorize
from calibration.forms.authorizations import AuthorizationForm
from lab.models import User
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from lab.views.forms import form_page, posted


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
    return form_page(
        request,
        form,
        lambda: authorize(request.user, person, form.grants, form.cleaned_data["reason"]),
        title=_("Authorize %(name)s") % {"name": person},
        back=reverse("authorizations"),
        done=_("Saved."),
        intro=_("Leave a date empty for no authorization."),
    )
