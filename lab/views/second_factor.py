"""Setting up the second factor, and giving its code when signing in."""

import time
from textwrap import wrap
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from lab.forms.people import CodeForm, EnableSecondFactorForm, OwnPasswordForm
from lab.models import User
from lab.permissions import Can
from lab.security import second_factor
from lab.security.sessions import sign_in
from lab.ui.middleware import is_background
from lab.views.base import Request, allowed, find
from lab.views.forms import form_page, posted, reason_page, run_form_action

_WAITING, _WAIT_SECONDS = "awaits second factor", 5 * 60


def admit(request: HttpRequest, person: User, destination: str) -> str:
    """Signs in someone whose password was right, unless they must still give a code. Returns where they go next."""
    if not second_factor.has_second_factor(person):
        sign_in(request, person)
        return destination
    request.session.cycle_key()
    request.session[_WAITING] = [person.pk, person.get_session_auth_hash(), time.time(), destination]
    return reverse("sign-in-code")


@login_not_required
def give_code(request: HttpRequest) -> HttpResponse:
    pk, password, since, destination = request.session.get(_WAITING, [0, "", 0, ""])
    person = User.objects.filter(pk=pk, is_active=True).first()
    if person is None or person.get_session_auth_hash() != password or time.time() - since > _WAIT_SECONDS:
        return redirect("sign-in")
    form = CodeForm(*posted(request))
    if form.is_valid():
        if second_factor.accepts(person, form.cleaned_data["code"]):
            del request.session[_WAITING]
            sign_in(request, person)
            return redirect(destination)
        form.add_error("code", _("The code is wrong or has been used. Wait for the next one."))
    intro = _("Type the code that your authenticator app shows, or one of your recovery codes.")
    context = {"form": form, "title": _("Second factor"), "intro": intro, "submit": _("Sign in")}
    return render(request, "layout/auth.html", context)


@allowed(Can.SIGN_IN)
def own(request: Request) -> HttpResponse:
    return _remove_own(request) if second_factor.has_second_factor(request.user) else _set_up(request)


def _set_up(request: Request) -> HttpResponse:
    form, person = EnableSecondFactorForm(*posted(request), request=request), request.user
    context: dict[str, Any] = {"title": _("Second factor"), "back": reverse("home")}
    if codes := run_form_action(form, lambda: second_factor.enable_second_factor(person, form.cleaned_data["code"])):
        return render(request, "lab/recovery_codes.html", {**context, "codes": codes})
    import segno

    key = second_factor.offered_key(person)
    context |= {
        "form": form,
        "key": " ".join(wrap(key, 4)),
        "picture": segno.make_qr(second_factor.app_address(person, key)).svg_inline(scale=4, light="#fff"),
        "is_required": second_factor.lacks_second_factor(person, request.laboratory),
        "submit": _("Turn on"),
    }
    return render(request, "lab/second_factor.html", context)


def _remove_own(request: Request) -> HttpResponse:
    intro = _(
        "Your second factor is on. Recovery codes left: %(count)s. To change phones or get new codes, "
        "turn it off and set it up again."
    )
    return form_page(
        request,
        OwnPasswordForm(*posted(request), request=request),
        lambda: second_factor.remove_second_factor(request.user, request.user),
        title=_("Second factor"),
        back=reverse("home"),
        then=lambda _done: request.path,
        intro=intro % {"count": second_factor.recovery_codes_left(request.user)},
        submit=_("Turn off"),
    )


@allowed(Can.ADMINISTER)
def remove(request: Request, pk: int) -> HttpResponse:
    person = find(request, User, pk)
    if person == request.user:
        return redirect("second-factor")
    intro = _("Use this when someone has lost their phone and their recovery codes. Confirm their identity first.")
    return reason_page(request, person, second_factor.remove_second_factor, _("Remove the second factor"), intro)


class SecondFactorRequired(MiddlewareMixin):
    """Where the laboratory requires one, staff can do nothing else until they have it."""

    def process_view(self, request: Request, view: Any, *_arguments: Any) -> HttpResponse | None:
        if (
            not request.user.is_authenticated
            or not getattr(view, "login_required", True)
            or request.path in (reverse("second-factor"), reverse("sign-out"))
            or not second_factor.lacks_second_factor(request.user, request.laboratory)
        ):
            return None
        return HttpResponse(status=401) if is_background(request) else redirect("second-factor")
