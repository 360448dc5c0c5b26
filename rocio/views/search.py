from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.models import Job, Order, Run
from certificates.models import Certificate
from instruments.models import Chamber, Generator, Instrument, Standard, StandardCertificate
from lab.models import Customer
from lab.models.base import Record, RecordQuerySet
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
        (_("Standards' certificates"), "", StandardCertificate.objects.select_related("standard")),
        (_("Chambers"), "chambers", Chamber.objects.all()),
        (_("Generators"), "generators", Generator.objects.all()),
    ]
    is_staff = request.user.can(Can.SEE_RECORDS)
    groups: list[dict[str, Any]] = []
    if query:
        for title, route, records in kinds:
            found = list(records.visible_to(request.user).matching(query)[: SHOWN + 1])
            if not found:
                continue
            more_url = ""
            if len(found) > SHOWN and route:
                more_url = reverse(route if is_staff or route == "certificates" else f"portal-{route}")
            links = [(record, _address(record, is_staff)) for record in found[:SHOWN]]
            groups.append({"title": title, "records": links, "more": more_url})
    if len(groups) == 1 and len(groups[0]["records"]) == 1:
        return redirect(groups[0]["records"][0][1])
    return render(request, "rocio/search.html", {"query": query, "groups": groups})


def _address(record: Record, is_staff: bool) -> str:
    if is_staff or isinstance(record, Certificate):
        return record.get_absolute_url()
    if isinstance(record, Instrument):
        return reverse("portal-instrument", args=[record.pk])
    return f"{reverse('portal-orders')}?q={record}"
