"""How long a session lasts, and how long its password check is good for signing."""

import time
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.contrib.auth import authenticate, login, logout
from django.contrib.auth.models import AnonymousUser
from django.contrib.sessions.backends.base import UpdateError
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from lab.errors import Refusal
from lab.models import User
from lab.operations.database import optional_write
from lab.ui.middleware import Handler, is_background

FRESH_SECONDS = 10 * 60
_SEEN, _CHECKED = "seen at", "password checked at"


def sign_in(request: HttpRequest, person: User) -> None:
    login(request, person, backend="django.contrib.auth.backends.ModelBackend")


def note_sign_in(request: HttpRequest, **_signal: Any) -> None:
    request.session[_SEEN] = request.session[_CHECKED] = time.time()


def end_when_idle(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.user.is_authenticated:
            idle = time.time() - request.session.get(_SEEN, 0)
            if idle > settings.IDLE_MINUTES * 60:
                with optional_write():
                    logout(request)
                request.user = AnonymousUser()
                request.session.modified = False
            # A page that refreshes itself is no sign of anyone at the desk. One write a minute is enough.
            elif abs(idle) > 60 and not (request.method == "GET" and is_background(request)):
                _note_activity(request)
        return respond(request)

    return middleware


def _note_activity(request: HttpRequest) -> None:
    """Saved here, since the session's own middleware would fail the page if it could not write."""
    request.session[_SEEN] = time.time()
    with optional_write(), suppress(UpdateError):
        request.session.save()
    request.session.modified = False


def password_is_fresh(request: HttpRequest) -> bool:
    return bool(0 <= time.time() - request.session.get(_CHECKED, 0) < FRESH_SECONDS)


def is_own_password(request: HttpRequest, password: str) -> bool:
    """Returns whether this is the signed-in person's password.

    A wrong one counts towards the lockout, as it does when signing in. Call it outside any transaction that a wrong one
    would roll back.
    """
    is_right = authenticate(request, username=request.user.get_username(), password=password) is not None
    if is_right:
        request.session[_CHECKED] = time.time()
    return is_right


def require_fresh_password(request: HttpRequest) -> None:
    if typed := request.POST.get("password"):
        if not is_own_password(request, typed):
            raise Refusal(_("This is not your current password."))
    elif not password_is_fresh(request):
        raise Refusal(_("Type your password to sign."))
