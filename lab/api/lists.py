"""Filters and pages."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.pagination import Cursor, CursorPagination
from rest_framework.request import Request

from lab.forms.base import DayField
from lab.models.base import RecordQuerySet
from lab.numbers import is_whole_number

LARGEST_ID = 10**18 - 1


class Pages(CursorPagination):
    """By position and with no count, so that the last page is as quick as the first and no record comes twice."""

    ordering = "-pk"
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 500

    def get_page_size(self, request: Request) -> int:
        given = request.query_params.get("page_size", str(self.page_size))
        if not (is_whole_number(given) and 0 < int(given) <= self.max_page_size):
            raise ValidationError({"page_size": _("Give a number from 1 to %(most)s.") % {"most": self.max_page_size}})
        return int(given)

    def decode_cursor(self, request: Request) -> Cursor | None:
        try:
            cursor = super().decode_cursor(request)
            if cursor is None or cursor.position is None or is_whole_number(str(cursor.position)):
                return cursor
        except NotFound:
            pass
        raise ValidationError({"cursor": _("Use the address in “next” or “previous” as it is.")})


class StrictFilters(filters.DjangoFilterBackend):
    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        """A misspelt filter would otherwise pass for one that every record meets."""
        known = ["cursor", "page_size", *getattr(self.get_filterset_class(view, queryset), "base_filters", ())]
        if unknown := [name for name in request.query_params if name not in known]:
            message = _("There is no such filter. This list takes: %(names)s.") % {"names": ", ".join(known)}
            raise ValidationError(dict.fromkeys(unknown, message))
        return super().filter_queryset(request, queryset, view)


@extend_schema_field({"type": "integer", "minimum": 1})
class IdFilter(filters.Filter):
    """Takes any id: to refuse an unknown one would tell a customer which exist."""

    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, min_value=1, max_value=LARGEST_ID, **kwargs)


class DayFilter(filters.DateFilter):
    field_class = DayField


@extend_schema_field(bool)
class FlagFilter(filters.TypedChoiceFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        choices = [("true", "true"), ("false", "false")]
        super().__init__(*args, choices=choices, coerce=lambda given: given == "true", **kwargs)


class Searched(filters.FilterSet):
    q = filters.CharFilter(method="search", max_length=200, help_text="Words to find, as in the pages' search.")

    def search(self, records: RecordQuerySet[Any], name: str, words: str) -> RecordQuerySet[Any]:
        return records.matching(words)
