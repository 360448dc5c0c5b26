"""Filters and tags that every template has."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django import template
from django.template import RequestContext
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext

from lab import wording
from lab.audit import recording
from lab.models import Batch
from lab.models.base import Record
from lab.numbers import marked
from lab.security.sessions import password_is_fresh
from lab.ui import extensions
from metrology import rounding
from metrology.quantities import Quantity

register = template.Library()
RECENT_EVENTS = 30


@register.filter
def figure(value: Decimal | str | None) -> str:
    """A number as it was typed or reported, with a true minus sign."""
    if value is None or value == "":
        return "—"
    return marked(value if isinstance(value, Decimal) else str(value)).replace("-", "−")


@register.filter
def uncertainty(value: float | Decimal) -> str:
    return figure(rounding.budget_figure(value))


@register.filter
def estimate(value: float | Decimal) -> str:
    return figure(rounding.estimate_figure(value))


@register.filter
def places(value: float | Decimal, count: int) -> str:
    return figure(rounding.to_places(value, count))


@register.filter
def symbol(name: str) -> str:
    base, _, subscript = name.partition("_")
    return format_html("<i>{}</i><sub>{}</sub>", base, subscript)


@register.filter
def unit(quantity: str) -> str:
    return wording.unit_of(quantity)


@register.filter
def quantity_name(quantity: str) -> str:
    return str(wording.QUANTITY_NAMES[Quantity(quantity)])


@register.filter
def day(value: date | str | None) -> str:
    """ISO 8601, which no reader can take for another day."""
    if isinstance(value, datetime):
        value = timezone.localdate(value)
    return str(value) if value else "—"


@register.filter
def moment(value: datetime) -> str:
    return timezone.localtime(value).strftime("%Y-%m-%d %H:%M")


@register.filter
def translated(message: str) -> str:
    return gettext(message) if message else ""


@register.filter
def recorded(value: Any) -> str:
    """A value from the audit trail."""
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    if isinstance(value, list):
        return "; ".join(recorded(entry) for entry in value) or "—"
    if isinstance(value, dict):
        return ", ".join(f"{wording.say_key(name)} {recorded(entry)}" for name, entry in value.items())
    return "—" if value is None or value == "" else str(value)


@register.inclusion_tag("layout/history.html", takes_context=True)
def history(context: RequestContext, record: Record) -> dict[str, Any]:
    events = recording.history(record)
    show_all = context.request.GET.get("history") == "all"
    return {"events": events if show_all else events[:RECENT_EVENTS], "count": events.count(), "whole": show_all}


@register.inclusion_tag("layout/button.html", takes_context=True)
def button(context: RequestContext, url: str, label: str, style: str = "") -> dict[str, Any]:
    """A button that posts."""
    return {"url": url, "label": label, "style": style, "csrf_token": context.get("csrf_token")}


@register.inclusion_tag("lab/signing_password.html", takes_context=True)
def signing_password(context: RequestContext) -> dict[str, bool]:
    return {"is_asked": not password_is_fresh(context.request)}


@register.simple_tag(takes_context=True)
def nav_link(context: RequestContext, route: str, label: str, *also: str) -> str:
    url = reverse(route)
    path = context.request.path
    here = path == url or path.startswith(also if url == "/" else (url, *also))
    return format_html('<a href="{}" aria-current="{}">{}</a>', url, "page" if here else "false", label)


register.filter("cited", wording.cited)
register.filter("say_reason", wording.say_reason)
register.filter("say", wording.say)
register.filter("say_finding", wording.say_finding)


@register.inclusion_tag("layout/fact.html")
def fact(label: str, value: Any, unit: str = "") -> dict[str, Any]:
    """One entry of a description list. A record is shown as a link to it."""
    if value is None or value == "":
        return {"label": label, "value": "—"}
    if isinstance(value, Record):
        return {"label": label, "value": str(value), "url": value.get_absolute_url()}
    if isinstance(value, Decimal):
        value = figure(value)
    elif isinstance(value, date):
        value = day(value)
    return {"label": label, "value": value, "unit": unit}


@register.simple_tag
def span(low: Decimal | str, high: Decimal | str, quantity: str) -> str:
    """The unit follows each value, as the SI Brochure asks."""
    return gettext("%(low)s %(unit)s to %(high)s %(unit)s") % {
        "low": figure(low),
        "high": figure(high),
        "unit": unit(quantity),
    }


@register.simple_tag
def days(first: date | str, last: date | str) -> str:
    return day(first) if first == last else gettext("%(first)s to %(last)s") % {"first": day(first), "last": day(last)}


@register.filter
def sensitivity(value: float) -> str:
    return figure(rounding.sensitivity_figure(value))


@register.filter
def percent(probability: float) -> str:
    return figure(rounding.percent_figure(probability))


@register.inclusion_tag("layout/batch_notice.html", takes_context=True)
def batch_notice(context: Any) -> dict[str, Batch | None]:
    """This page's latest batch while it is unfinished or failed, and for a day if it left something out."""
    batch = Batch.objects.filter(page=context["request"].path).defer("arguments").first()
    if batch and batch.is_done and not (batch.refusals and timezone.now() - batch.progress_at < timedelta(days=1)):
        batch = None
    return {"batch": batch}


@register.simple_tag(takes_context=True, name="extensions")
def show_extensions(context: RequestContext, place: str, subject: Any = None) -> str:
    """What the apps above add to the page at this place."""
    return extensions.render(place, subject, context)
