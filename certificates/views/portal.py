"""A customer's own orders and instruments. No page here shows anything that only staff wrote."""

from django.core.paginator import Paginator
from django.db.models import Prefetch
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from calibration.models import Job, JobState, Order
from certificates import charts
from certificates.models import Certificate
from instruments.models import Instrument
from lab.permissions import Can
from lab.ui.badges import Badge
from lab.ui.charts import chart_response
from lab.views.base import Request, allowed, find, query_of

PAGE_SIZE = 20


def _progress(job: Job, has_certificate: bool) -> Badge:
    if job.state == JobState.CANCELLED:
        return Badge(_("Not calibrated"))
    if has_certificate:
        return Badge(_("Finished"), "good")
    return Badge(_("Received")) if job.state == JobState.RECEIVED else Badge(_("In calibration"), "busy")


def _issued(request: Request) -> Prefetch:
    return Prefetch(
        "certificates",
        Certificate.objects.visible_to(request.user).signed().for_lists(),
        to_attr="issued",
    )


@allowed(Can.SIGN_IN)
def orders(request: Request) -> HttpResponse:
    jobs = Prefetch("jobs", Job.objects.select_related("instrument").prefetch_related(_issued(request)).order_by("pk"))
    records = Order.objects.visible_to(request.user).matching(query_of(request)).prefetch_related(jobs)
    page = Paginator(records, PAGE_SIZE).get_page(request.GET.get("page"))
    listed = []
    for order in page:
        with_progress = [(job, _progress(job, bool(getattr(job, "issued", ())))) for job in order.jobs.all()]
        listed.append((order, with_progress))
    return render(
        request, "certificates/portal/orders.html", {"title": _("Your orders"), "page": page, "orders": listed}
    )


@allowed(Can.SIGN_IN)
def instruments(request: Request) -> HttpResponse:
    records = Instrument.objects.visible_to(request.user).matching(query_of(request))
    page = Paginator(records, PAGE_SIZE).get_page(request.GET.get("page"))
    in_force = (
        Certificate.objects.visible_to(request.user).in_force().filter(job__instrument__in=list(page)).for_lists()
    )
    latest = {certificate.job.instrument_id: certificate for certificate in in_force.order_by("job_id")}
    listed = [(record, latest.get(record.pk)) for record in page]
    context = {"title": _("Your instruments"), "page": page, "instruments": listed}
    return render(request, "certificates/portal/instruments.html", {**context, "today": request.laboratory.today()})


def _history(request: Request, pk: int) -> tuple[Instrument, list[Certificate]]:
    record = find(request, Instrument, pk)
    issued = Certificate.objects.visible_to(request.user).signed().filter(job__instrument=record)
    return record, list(issued.select_related("withdrawal", "replaced_by").order_by("-job_id", "-pk"))


@allowed(Can.SIGN_IN)
def instrument(request: Request, pk: int) -> HttpResponse:
    record, certificates = _history(request, pk)
    in_force = [certificate for certificate in certificates if certificate.is_in_force]
    quantities = sorted({result["quantity"] for certificate in in_force for result in certificate.final_results})
    context = {
        "record": record,
        "certificates": certificates,
        "latest": in_force[0] if in_force else None,
        "quantities": quantities,
    }
    return render(request, "certificates/portal/instrument.html", context)


@allowed(Can.SIGN_IN)
def chart(request: Request, pk: int, quantity: str) -> HttpResponse:
    _record, certificates = _history(request, pk)
    in_force = [certificate for certificate in certificates if certificate.is_in_force]
    if not any(result["quantity"] == quantity for certificate in in_force for result in certificate.final_results):
        raise Http404
    return chart_response(charts.history_chart(in_force, quantity))
