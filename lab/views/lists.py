"""The skeleton of a list: filtered, sorted, paged and exported."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django_tables2 import RequestConfig, Table

from lab.errors import Refusal
from lab.models import Customer
from lab.models.base import RecordQuerySet
from lab.ui.paging import paginate
from lab.views.base import Link, Request, find, number_in, query_of
from lab.views.downloads import EXPORTS, spreadsheet

PAGE_SIZE = 50
MOST_EXPORTED = 20_000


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
        records = records.filter(customer=customer)
        context["parent"] = find(request, Customer, customer)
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
