from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from instruments import drift, drift_charts, trends
from instruments.actions.maintenance import accept_interval
from instruments.intervals import advice_on
from instruments.models import Standard
from lab.permissions import Can
from lab.ui.charts import chart_response
from lab.views.base import Request, allowed, find, number_in
from lab.views.forms import run_button_action


@allowed(Can.SEE_RECORDS)
def drift_page(request: Request, pk: int) -> HttpResponse:
    record = Standard.objects.with_history().get(pk=find(request, Standard, pk).pk)
    today = request.laboratory.today()
    channels = []
    for channel in record.channels.all():
        levels = trends.levels_of(channel, today)
        if not levels:
            continue
        checks = record.checks.filter(quantity=channel.quantity).select_related("against", "checked_by", "voiding")
        channels.append(
            {
                "channel": channel,
                "levels": levels,
                "drift": drift.drift_on(channel, today),
                "checks": list(checks[:50]),
                "has_chart": record.checks_of(channel.quantity).exists(),
            }
        )
    context = {
        "title": _("Drift and checks"),
        "parent": record,
        "channels": channels,
        "advice": advice_on(record, today),
    }
    return render(request, "instruments/drift.html", context)


@allowed(Can.SEE_RECORDS)
def chart(request: Request, pk: int, quantity: str, of_checks: bool = False) -> HttpResponse:
    channel, today = find(request, Standard, pk).channel(quantity), request.laboratory.today()
    if channel is None or not (levels := trends.levels_of(channel, today)):
        raise Http404
    return chart_response(
        drift_charts.control_chart(channel) if of_checks else drift_charts.trend_chart(channel, levels)
    )


@allowed(Can.MANAGE_QUALITY)
@require_POST
def accept(request: Request, pk: int) -> HttpResponse:
    standard, months = find(request, Standard, pk), number_in(request, "months") or 0
    return run_button_action(
        request,
        lambda: accept_interval(request.user, standard, months),
        back=reverse("standard-drift", args=[pk]),
        done=_("Saved."),
    )
