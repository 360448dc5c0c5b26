from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _


def _page(request: HttpRequest, status: int, title: str, cause: str) -> HttpResponse:
    return render(request, "layout/error.html", {"title": title, "cause": cause}, status=status)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 403, _("Not permitted"), str(exception))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 404, _("Not found"), _("There is nothing at this address, or nothing that you may see."))


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    cause = _("It was opened before you last signed in, or cookies are blocked. Go back, reload it and try again.")
    return _page(request, 403, _("The form has expired"), cause)
