"""One skeleton each for lists, forms and buttons, so that every page behaves alike."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import wraps
from typing import Any, TypeVar

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header, url_has_allowed_host_and_scheme
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django_tables2 import RequestConfig, Table

from lab.error_pages import error_page
from lab.errors import NotPermitted, Refusal
from lab.forms.base import ReasonForm, RecordForm, Styled
from lab.models import Customer, Laboratory, StoredFile, User
from lab.models.base import Record, RecordQuerySet
from lab.numbers import is_whole_number
from lab.paging import paginate
from lab.permissions import Can, require
from lab.tabular import Unreadable, export
from lab.wording import say

R = TypeVar("R", bound=Record)
View = Callable[..., HttpResponseBase]

PAGE_SIZE = 50
MOST_EXPORTED = 20_000
EXPORTS = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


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
    """What the user may not see does not exist."""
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


def list_page(
    request: Request,
    records: RecordQuerySet[Any],
    table_class: type[Table],
    *,
    title: str,
    empty: str,
    add: Link | None = None,
    tabs: Sequence[Link] = (),
    template: str = "layout/list.html",
    **context: Any,
) -> HttpResponse:
    query = query_of(request)
    if (customer := number_in(request, "customer")) and hasattr(records.model, "customer_id"):
        records, context["parent"] = records.filter(customer=customer), find(request, Customer, customer)
    table = table_class(records.visible_to(request.user).matching(query))
    RequestConfig(request, paginate=False).configure(table)
    if (kind := request.GET.get("export")) in EXPORTS:
        if len(table.rows) > MOST_EXPORTED:
            raise Refusal(
                _("A list of more than %(count)s rows cannot be exported. Filter it first.") % {"count": MOST_EXPORTED}
            )
        return spreadsheet(table.as_values(), title, kind)
    paginate(table, PAGE_SIZE, number_in(request, "page") or 1)
    return render(
        request,
        template,
        {"title": title, "table": table, "query": query, "empty": empty, "add": add, "tabs": tabs, **context},
    )


def posted(request: HttpRequest) -> tuple[Any, Any]:
    """A form's data and files; neither on a first visit."""
    return (request.POST, request.FILES) if request.method == "POST" else (None, None)


def attempt(form: Styled, action: Callable[[], Any]) -> Any:
    """Runs the action if the form is valid. Whatever it refuses appears on the form, with all that was typed."""
    if not form.is_valid():
        return None
    try:
        with transaction.atomic():
            return action() or True
    except ValidationError as error:
        form.take_error(error)
    except NotPermitted:
        raise
    except Refusal as refusal:
        form.add_error(None, str(refusal))
    except Unreadable as refusal:
        form.add_error(None, say(refusal.sentence))
    return None


def form_page(
    request: HttpRequest,
    form: Styled,
    action: Callable[[], Any],
    *,
    title: str,
    back: str,
    then: Callable[[Any], str] | None = None,
    done: str = "",
    template: str = "layout/form.html",
    **context: Any,
) -> HttpResponse:
    if outcome := attempt(form, action):
        if done:
            messages.success(request, done)
        return redirect(then(outcome) if then else back)
    return render(request, template, {"form": form, "title": title, "back": back, **context})


def record_page(
    request: Request,
    form_class: Callable[..., RecordForm],
    record: Record,
    *,
    title: str,
    back: str = "",
    **options: Any,
) -> HttpResponse:
    form = form_class(*posted(request), instance=record)

    def commit() -> Any:
        form.check_unchanged()
        return form.commit(request.user)

    options.setdefault("then", lambda saved: next_page(request) or saved.get_absolute_url())
    back = next_page(request) or back or record.get_absolute_url()
    return form_page(request, form, commit, title=title, back=back, done=_("Saved."), **options)


def reason_page(
    request: Request, record: R, action: Callable[[User, R, str], Any], title: str, intro: str, **options: Any
) -> HttpResponse:
    """Asks why, and does the action."""
    form, back = ReasonForm(*posted(request)), record.get_absolute_url()
    return form_page(
        request,
        form,
        lambda: action(request.user, record, form.cleaned_data["reason"]),
        title=title,
        back=back,
        parent=record,
        intro=intro,
        submit=title,
        **options,
    )


def press(request: Request, action: Callable[[], Any], *, back: str, done: str = "") -> HttpResponse:
    """For a button: does the action, or says why not, and goes back."""
    try:
        action()
    except NotPermitted:
        raise
    except Refusal as refusal:
        messages.error(request, str(refusal))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    else:
        if done:
            messages.success(request, done)
    return redirect(next_page(request) or back)


def for_each(request: Request, records: Iterable[R], action: Callable[[R], Any], done: str) -> None:
    """Each in a transaction of its own, so that one refusal holds up no other. `done` takes the count."""
    count = 0
    for record in records:
        try:
            action(record)
        except Refusal as refusal:
            messages.error(request, f"{record}: {refusal}")
        else:
            count += 1
    if count:
        messages.success(request, done % {"count": count})


def next_page(request: HttpRequest) -> str:
    wanted = request.GET.get("next", "")
    return wanted if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None) else ""


def absolute(request: HttpRequest, path: str) -> str:
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)


def file_response(content: bytes, name: str, content_type: str, *, inline: bool = False) -> HttpResponse:
    disposition = content_disposition_header(not inline, name) or ""
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def download(stored: StoredFile) -> HttpResponse:
    return file_response(stored.read(), stored.name, stored.content_type)


def spreadsheet(rows: Iterable[Sequence[Any]], title: str, kind: str) -> HttpResponse:
    if kind not in EXPORTS:
        raise Http404
    cells = cells_of(rows)
    content = export.to_csv(cells, Laboratory.get().decimal_mark) if kind == "csv" else export.to_xlsx(cells, title)
    return file_response(content, f"{slugify(title)}.{kind}", EXPORTS[kind])


def cells_of(rows: Iterable[Sequence[Any]]) -> list[list[Any]]:
    return [
        [cell if cell is None or isinstance(cell, int | float | Decimal | date) else str(cell) for cell in row]
        for row in rows
    ]
