"""The page that says why something was not done."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _


def error_page(request: HttpRequest, status: int, cause: str, title: str = "") -> HttpResponse:
    context = {"title": title or _("This cannot be done"), "cause": cause}
    return render(request, "layout/error.html", context, status=status)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 403, str(exception), _("Not permitted"))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_page(request, 404, _("There is nothing at this address, or nothing that you may see."), _("Not found"))


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    cause = _("It was opened before you last signed in, or cookies are blocked. Go back, reload it and try again.")
    return error_page(request, 403, cause, _("The form has expired"))
