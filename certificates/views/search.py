from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.models import Job, Order, Run
from certificates.models import Certificate
from instruments.models import Chamber, Generator, Instrument, Standard
from lab.models import Customer
from lab.models.base import RecordQuerySet
from lab.permissions import Can
from lab.views.base import Request, allowed, query_of

SHOWN = 8


@allowed(Can.SIGN_IN)
def search(request: Request) -> HttpResponse:
    query = query_of(request)
    kinds: list[tuple[str, str, RecordQuerySet[Any]]] = [
        (_("Customers"), "customers", Customer.objects.all()),
        (_("Instruments"), "instruments", Instrument.objects.select_related("customer")),
        (_("Certificates"), "certificates", Certificate.objects.for_lists()),
        (_("Orders"), "orders", Order.objects.select_related("customer")),
        (_("Jobs"), "jobs", Job.objects.for_lists()),
        (_("Runs"), "runs", Run.objects.all()),
        (_("Standards"), "standards", Standard.objects.all()),
        (_("Chambers"), "chambers", Chamber.objects.all()),
        (_("Generators"), "generators", Generator.objects.all()),
    ]
    groups: list[dict[str, Any]] = []
    for title, route, records in kinds if query else ():
        if found := list(records.visible_to(request.user).matching(query)[: SHOWN + 1]):
            groups.append(
                {
                    "title": title,
                    "kind": route,
                    "records": found[:SHOWN],
                    "more": len(found) > SHOWN and reverse(route),
                }
            )
    if len(groups) == 1 and len(groups[0]["records"]) == 1:
        return redirect(groups[0]["records"][0])
    return render(request, "certificates/search.html", {"query": query, "groups": groups})
