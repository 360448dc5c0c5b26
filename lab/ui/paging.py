"""Pages of a list, such that a long list opens as fast as a short one."""

from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django_tables2 import Table
from django_tables2.rows import BoundRows

PAGES_AHEAD = 20


class NearbyPages(Paginator):
    """Counts only a little beyond the page that is shown."""

    def __init__(self, records: QuerySet[Any], per_page: int, number: int) -> None:
        super().__init__(records, per_page)
        self.records, self.most_counted = records, (number + PAGES_AHEAD) * per_page

    @cached_property
    def count(self) -> int:
        return self.records.order_by()[: self.most_counted].count()

    @property
    def extent(self) -> str:
        return f"{self.num_pages}+" if self.count == self.most_counted else str(self.num_pages)


def paginate(table: Table, per_page: int, number: int) -> None:
    records = table.data.data
    if sorted_by := records.query.order_by:
        records = records.order_by(*sorted_by, "-pk")  # or a tie could show on two pages, or on none
    table.paginator = NearbyPages(records, per_page, number)
    table.page = table.paginator.get_page(number)
    shown = table.page.object_list
    if sorted_by:
        # Such an order may have no index. So the keys are sorted alone, and only the page's rows are read in full.
        shown = records.filter(pk__in=shown.values("pk"))
    table.page.object_list = BoundRows(shown, table)
