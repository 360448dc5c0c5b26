from datetime import date
from typing import Any

import django_tables2 as tables
from django.template import Context, Engine
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from lab.templatetags.lab import day


class CodeColumn(tables.Column):
    """A record's number or code, which must not break at its hyphens."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, attrs={"td": {"class": "nowrap"}}, **options)


class DayColumn(tables.Column):
    def render(self, value: Any) -> str:
        return format_html('<span class="nowrap">{}</span>', day(value))

    def value(self, value: Any) -> Any:
        return date.fromisoformat(day(value))


class StateColumn(tables.Column):
    """Shows a record's `standing` as a badge."""

    def __init__(self, **options: Any) -> None:
        super().__init__(_("State"), accessor="standing", orderable=False, **options)

    def render(self, value: Any) -> str:
        return str(value.__html__())

    def value(self, value: Any) -> str:
        return str(value.label)


class CellColumn(tables.TemplateColumn):
    """Its template gets the page's context. The library's own column runs the context processors for each cell."""

    def render(self, record: Any, table: tables.Table) -> str:
        context = getattr(table, "context", None) or Context()  # an export has no page
        with context.push(record=record):
            return Engine.get_default().get_template(self.template_name).render(context)


class CustomerTable(tables.Table):
    name = tables.Column(linkify=True, order_by="search_text")
    tax_number = tables.Column()
    address = tables.Column(orderable=False)


class PeopleTable(tables.Table):
    name = tables.Column(linkify=True, order_by="search_text")
    username = tables.Column()
    role_names = tables.Column(_("Roles"), orderable=False)
    customer = tables.Column(linkify=True)
    standing = StateColumn()


class MessageTable(tables.Table):
    created_at = DayColumn()
    to = tables.Column()
    subject = tables.Column()
    state = CellColumn(template_name="lab/message_state.html", verbose_name=_("State"), orderable=False)
