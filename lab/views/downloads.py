"""Answers that are files."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from lab.models import Laboratory, StoredFile
from lab.models.base import Record
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from tabular import export

EXPORTS = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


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
    return [list(map(_cell, row)) for row in rows]


def _cell(value: Any) -> Any:
    return value if value is None or isinstance(value, int | float | Decimal | date) else str(value)


@allowed(Can.SEE_RECORDS)
def attachment(request: Request, pk: int, model: type[Record], field: str) -> HttpResponse:
    """A file that a record holds. The route says which."""
    stored = getattr(find(request, model, pk), field)
    if stored is None:
        raise Http404
    return download(stored)
