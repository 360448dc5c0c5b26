from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django.utils import timezone, translation
from django.utils.cache import add_never_cache_headers

from lab.models import Laboratory
from lab.numbers import decimal_mark

Handler = Callable[[HttpRequest], HttpResponse]

_POLICY = "default-src 'self'; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"


def is_background(request: HttpRequest) -> bool:
    """Made by a page's script, not by going to a page."""
    return "HX-Request" in request.headers or request.headers.get("Accept") == "application/json"


def browser_policy(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        # A browser's own PDF viewer counts as an object.
        if response.get("Content-Type") != "application/pdf":
            response.headers.setdefault("Content-Security-Policy", _POLICY)
        # The back button must not show readings or states as they no longer are.
        if "Cache-Control" not in response:
            add_never_cache_headers(response)
        return response

    return middleware


def laboratory_context(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        laboratory = request.laboratory = Laboratory.get()  # type: ignore[attr-defined]
        language = getattr(request.user, "language", "") or translation.get_language()
        with timezone.override(laboratory.zone), translation.override(language), decimal_mark(laboratory.decimal_mark):
            return respond(request)

    return middleware


class SignInRequired(LoginRequiredMiddleware):
    """Answers a page's own requests with 401, since they cannot follow a redirect to a form."""

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        if is_background(request):
            return HttpResponse(status=401, headers={"HX-Refresh": "true"})
        return super().handle_no_permission(request, view_func)
