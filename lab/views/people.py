from urllib.parse import urlsplit

from django.http import HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.actions.people import make_password_link
from lab.forms.people import PersonForm
from lab.models import User
from lab.operations import mail
from lab.permissions import Can
from lab.security.second_factor import has_second_factor
from lab.ui.tables import PeopleTable
from lab.views.base import Link, Request, absolute, allowed, find
from lab.views.forms import record_page
from lab.views.lists import list_page


@allowed(Can.ADMINISTER)
def people(request: Request) -> HttpResponse:
    return list_page(
        request,
        User.objects.select_related("customer"),
        PeopleTable,
        title=_("People"),
        empty="",
        template="lab/settings_list.html",
        add=Link(_("Add person"), reverse("person-add")),
    )


@allowed(Can.ADMINISTER)
def person(request: Request, pk: int) -> HttpResponse:
    account = find(request, User, pk)
    return render(request, "lab/person.html", {"record": account, "has_second_factor": has_second_factor(account)})


@allowed(Can.ADMINISTER)
def add_person(request: Request) -> HttpResponse:
    account = User()
    response = record_page(request, PersonForm, account, title=_("Add person"), back=reverse("people"))
    if isinstance(response, HttpResponseRedirect) and account.is_active:
        return link_page(request, account, back=response.url)
    return response


@allowed(Can.ADMINISTER)
def edit_person(request: Request, pk: int) -> HttpResponse:
    return record_page(request, PersonForm, find(request, User, pk), title=_("Edit person"))


@allowed(Can.ADMINISTER)
@require_POST
def password_link(request: Request, pk: int) -> HttpResponse:
    account = find(request, User, pk)
    return link_page(request, account, back=account.get_absolute_url())


def link_page(request: Request, account: User, *, back: str) -> HttpResponse:
    link = absolute(request, make_password_link(request.user, account))
    context = {
        "account": account,
        "link": link,
        "is_mailed": account.email and mail.can_send_links(),
        "is_local": urlsplit(link).hostname in ("localhost", "127.0.0.1", "::1"),
        "back": back,
    }
    return render(request, "lab/password_link.html", context)
