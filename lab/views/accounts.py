"""Signing in, and setting a password."""

from typing import Any

from django.conf import settings
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.tokens import default_token_generator
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.decorators import method_decorator
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.actions.people import choose_language, first_account_token, request_password_reset
from lab.forms.people import ChangePasswordForm, FirstAccountForm, ReplacedPasswordForm, ResetForm, SignInForm
from lab.models import User
from lab.operations import mail
from lab.permissions import STAFF, Can
from lab.security.limits import limit_rate
from lab.security.sessions import sign_in
from lab.ui.error_pages import error_page
from lab.views.base import Request, allowed, next_page
from lab.views.forms import form_page, posted
from lab.views.second_factor import admit

DOOR = "layout/auth.html"


@method_decorator(limit_rate(120, only_posts=True), name="dispatch")
class SignIn(LoginView):
    form_class = SignInForm
    template_name = "lab/sign_in.html"

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        return redirect(admit(self.request, form.get_user(), self.get_success_url()))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(
            title=_("Sign in"), submit=_("Sign in"), no_accounts=not User.objects.exists(), **kwargs
        )


@login_not_required
def first_account(request: HttpRequest, token: str) -> HttpResponse:
    expected = first_account_token()
    if expected is None or not constant_time_compare(token, expected):
        return _expired_link_page(request)
    form = FirstAccountForm(*posted(request), initial={"roles": [role.value for role in STAFF]})
    return form_page(
        request,
        form,
        lambda: sign_in(request, form.create()),
        title=_("Create the first account"),
        back=reverse("home"),
        template=DOOR,
        submit=_("Create account"),
    )


@login_not_required
def set_password_by_link(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    person = User.objects.filter(pk=pk, is_active=True).first()
    if person is None or not default_token_generator.check_token(person, token):
        return _expired_link_page(request)
    form = ReplacedPasswordForm(*posted(request), person=person)

    def set_and_sign_in() -> str:
        form.commit()
        return admit(request, person, reverse("home"))

    return form_page(
        request,
        form,
        set_and_sign_in,
        then=str,
        title=_("Choose your password"),
        back=reverse("home"),
        template=DOOR,
        intro=_("Your user name is %(name)s.") % {"name": person.username},
        submit=_("Set password"),
    )


@allowed(Can.SIGN_IN)
def change_password(request: Request) -> HttpResponse:
    form = ChangePasswordForm(*posted(request), request=request, person=request.user)

    def change() -> None:
        form.commit()
        update_session_auth_hash(request, request.user)

    return form_page(
        request, form, change, title=_("Change password"), back=reverse("home"), done=_("Password changed.")
    )


@login_not_required
@limit_rate(5, only_posts=True)
def reset_password(request: HttpRequest) -> HttpResponse:
    title = _("Forgotten password")
    if not mail.can_send_links():
        return error_page(request, 200, _("Ask the laboratory for a new password link."), title)
    form = ResetForm(*posted(request))
    return form_page(
        request,
        form,
        lambda: request_password_reset(form.cleaned_data["email"]),
        title=title,
        back=reverse("sign-in"),
        done=_("If that address has an account, a link is on its way to it."),
        template=DOOR,
        submit=_("Send me a link"),
    )


@login_not_required
@require_POST
def language(request: HttpRequest) -> HttpResponse:
    """Stores the chosen language in the account, and in a cookie for the pages before signing in."""
    response = redirect(next_page(request) or "home")
    chosen = request.POST.get("language", "")
    if chosen in dict(settings.LANGUAGES):
        response.set_cookie(settings.LANGUAGE_COOKIE_NAME, chosen, max_age=365 * 86400, samesite="Lax")
        if isinstance(request.user, User):
            choose_language(request.user, chosen)
    return response


def _expired_link_page(request: HttpRequest) -> HttpResponse:
    cause = _("It has been used, has expired or is incomplete. Sign in, or ask the laboratory for a new one.")
    return error_page(request, 404, cause, _("This link no longer works"))
