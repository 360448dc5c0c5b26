"""Limits on the size of any request, and on the rate of those that anyone may make."""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from lab.models import User
from lab.security.counts import SharedCounts
from lab.ui.error_pages import refuse
from lab.ui.middleware import Handler

View = Callable[..., Any]

_COUNTS = SharedCounts(cache)


def limit_size(respond: Handler) -> Handler:
    """Middleware that refuses a request which is too large. It must come before anything that reads the body."""

    def middleware(request: HttpRequest) -> HttpResponse:
        declared = request.META.get("CONTENT_LENGTH", "")
        if str(declared).isdecimal() and int(declared) > settings.LARGEST_REQUEST:
            cause = _("A request can be at most %(size)s MB. Send fewer files at a time.")
            return refuse(request, cause % {"size": settings.LARGEST_REQUEST // 2**20}, 413)
        return respond(request)

    return middleware


def limit_rate(per_minute: int, *, only_posts: bool = False) -> Callable[[View], View]:
    """Limits a view to this many requests a minute from each client address."""

    def decorate(view: View) -> View:
        @wraps(view)
        def limited(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            if request.method == "POST" or not only_posts:
                key = f"rate:{view.__module__}.{view.__name__}:{_client_address(request)}"
                now = time.time()
                recent = [moment for moment in _COUNTS.get(key, []) if now - moment < 60]
                if len(recent) >= per_minute:
                    response = refuse(
                        request, _("Too many requests came from your address. Try again in a minute."), 429
                    )
                    response["Retry-After"] = 60
                    return response
                _COUNTS.set(key, [*recent, now], 60)
            return view(request, *args, **kwargs)

        return limited

    return decorate


def account_tried(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """Returns the user name that was tried, normalized.

    Signing in ignores case, so the count of wrong passwords must too.
    """
    typed = (credentials or request.POST).get("username") or ""
    return User.normalize_username(typed.strip())[:150]


def locked_out(request: HttpRequest, *_details: Any) -> HttpResponse:
    cause = _("There were too many wrong passwords for this account. Try again in %(minutes)s minutes.")
    response = refuse(request, cause % {"minutes": settings.LOCKOUT_MINUTES}, 429)
    response["Retry-After"] = settings.LOCKOUT_MINUTES * 60
    return response


def _client_address(request: HttpRequest) -> str:
    # The proxy appends the address that it saw; whatever precedes that is the visitor's own claim.
    forwarded = request.headers.get("X-Forwarded-For", "") if settings.SECURE_PROXY_SSL_HEADER else ""
    return forwarded.rpartition(",")[2].strip()[:45] or str(request.META.get("REMOTE_ADDR"))
