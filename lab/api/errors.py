"""Every error has one shape: a code for programs, a sentence for people, and the fields at fault."""

from collections.abc import Iterator, Mapping
from math import ceil
from typing import Any

from django.core import exceptions as django
from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.response import Response

from lab.errors import Refusal
from lab.wording import say
from tabular import Unreadable

CODES = {
    400: "invalid",
    401: "not_authenticated",
    403: "not_permitted",
    404: "not_found",
    405: "method_not_allowed",
    409: "refused",
    413: "too_large",
    415: "unsupported_media_type",
    422: "key_reused",
    429: "throttled",
    500: "server_error",
    507: "disk_full",
}
_GENERAL = ("non_field_errors", django.NON_FIELD_ERRORS)


class Conflict(exceptions.ValidationError):
    """Fields that are well formed, and at odds with what is stored."""

    status_code = 409


def body(status: int, detail: object, fields: Mapping[str, list[str]] | None = None) -> dict[str, Any]:
    return {"code": CODES[status], "detail": str(detail), "fields": fields or {}}


def answer(error: Exception, context: Mapping[str, Any]) -> Response | None:
    """None for a fault of ours, which is left to be logged as a server error."""
    match error:
        case django.ValidationError():
            return _field_errors_response(400, error.message_dict if hasattr(error, "error_dict") else error.messages)
        case exceptions.ValidationError():
            return _field_errors_response(error.status_code, error.detail)
        case django.PermissionDenied():
            return _error_response(403, error)
        case Refusal():
            return _error_response(409, error)
        case Unreadable():
            return _error_response(409, say(error.sentence))
        case Http404():
            return _error_response(404, _("There is nothing at this address, or nothing that you may see."))
        case django.RequestDataTooBig() | django.TooManyFieldsSent() | django.TooManyFilesSent():
            return _error_response(413, _("The request has too many fields or files, or they are too long."))
        case exceptions.NotAuthenticated():
            return _error_response(
                401, _("Send a token, as “Authorization: Bearer …”."), {"WWW-Authenticate": "Bearer"}
            )
        case exceptions.AuthenticationFailed():
            return _error_response(401, error.detail, {"WWW-Authenticate": "Bearer"})
        case exceptions.Throttled():
            return _error_response(429, error.detail, {"Retry-After": str(ceil(getattr(error, "wait", None) or 1))})
        case exceptions.APIException() if error.status_code in CODES:
            return _error_response(error.status_code, error.detail)
    return None


def _error_response(status: int, detail: object, headers: dict[str, str] | None = None) -> Response:
    return Response(body(status, detail), status, headers=headers)


def _field_errors_response(status: int, detail: Any) -> Response:
    fields: dict[str, list[str]] = {}
    for path, message in _flattened(detail, ""):
        fields.setdefault(path, []).append(message)
    general = " ".join(fields.pop("", [])) or _("Nothing was changed. See the fields that are named.")
    return Response(body(status, general, fields), status)


def _flattened(detail: Any, path: str) -> Iterator[tuple[str, str]]:
    """Each message with its path in the request, such as "channels[0].resolution"."""
    if isinstance(detail, Mapping):
        for key, inner in detail.items():
            if key in _GENERAL:
                step = ""
            elif isinstance(key, int):
                step = f"[{key}]"
            else:
                step = f".{key}" if path else key
            yield from _flattened(inner, path + step)
    elif isinstance(detail, list):
        for position, inner in enumerate(detail):
            yield from _flattened(inner, path if isinstance(inner, str) else f"{path}[{position}]")
    else:
        yield path, str(detail)
