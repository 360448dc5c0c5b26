"""The page that says why something was not done."""

import sys

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.api import errors
from lab.operations import disk
from lab.operations.database import is_disk_full

_DISK_FULL = gettext_noop(
    "The request was not completed, because the server's disk is full. An administrator must free some space."
)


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


def refuse(request: HttpRequest, cause: str, status: int) -> HttpResponse:
    if is_for_api(request.path):
        return JsonResponse(errors.body(status, cause), status=status)
    return error_page(request, status, cause)


def is_for_api(path: str) -> bool:
    return path.startswith("/api/")


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        cause = _("Rocío does not answer to this host name. Add it to ROCIO_ALLOWED_HOSTS.")
    elif is_disk_full(exception):
        return _bare_error_page(request, 507, _(_DISK_FULL))
    else:
        cause = _("The request could not be read. Go back, reload the page and try again.")
    return _bare_error_page(request, 400, cause)


def server_error(request: HttpRequest) -> HttpResponse:
    if is_disk_full(sys.exception()) or disk.is_full(settings.ROCIO_HOME):
        return _bare_error_page(request, 507, _(_DISK_FULL))
    cause = _("The request was not completed. Go back and try again. The server's log has the cause.")
    return _bare_error_page(request, 500, cause)


def _bare_error_page(request: HttpRequest, status: int, cause: str) -> HttpResponse:
    """Needs no database and no session, either of which may be what failed."""
    if is_for_api(request.path):
        return refuse(request, cause, status)
    return HttpResponse(render_to_string("500.html", {"cause": cause}), status=status)
