"""What every view needs: who may see a page, and what its address asks for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypeVar

from django.conf import settings
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from lab.errors import NotPermitted, Refusal
from lab.models import Laboratory, User
from lab.models.base import Record
from lab.numbers import is_whole_number
from lab.permissions import Can, require
from lab.ui.error_pages import error_page

R = TypeVar("R", bound=Record)
View = Callable[..., HttpResponseBase]


class Request(HttpRequest):
    """What a view behind `allowed` receives."""

    user: User
    laboratory: Laboratory


@dataclass(frozen=True)
class Link:
    label: Any
    url: str
    current: bool = False


def allowed(permission: Can) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: Request, *args: Any, **kwargs: Any) -> HttpResponseBase:
            require(request.user, permission)
            try:
                return view(request, *args, **kwargs)
            except NotPermitted:
                raise
            except Refusal as refusal:
                return error_page(request, 409, str(refusal))

        guarded.permission = permission  # type: ignore[attr-defined]
        return guarded

    return decorate


def find(request: Request, model: type[R], pk: int | str, *related: str) -> R:
    """Returns the record, or raises Http404 if it does not exist or the user may not see it."""
    records = model.objects.visible_to(request.user)  # type: ignore[attr-defined]
    found: R = get_object_or_404(records.select_related(*related) if related else records, pk=pk)
    return found


def tabs_of(request: HttpRequest, labels: Mapping[str, Any]) -> list[Link]:
    return [Link(label, reverse(route), reverse(route) == request.path) for route, label in labels.items()]


def query_of(request: HttpRequest) -> str:
    return request.GET.get("q", "").replace("\x00", "").strip()[:200]


def number_in(request: HttpRequest, name: str) -> int | None:
    given = request.GET.get(name, "")
    return int(given) if is_whole_number(given) else None


def next_page(request: HttpRequest) -> str:
    wanted = request.GET.get("next", "")
    return wanted if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None) else ""


def absolute(request: HttpRequest, path: str) -> str:
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
