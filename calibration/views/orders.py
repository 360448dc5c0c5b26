from functools import partial

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.forms.orders import CustomerChoiceForm, JobForm, OrderForm
from calibration.forms.several_items import SeveralItemsForm
from calibration.models import Job, JobState, Order, Run
from calibration.tables import OrderTable
from lab.models import Customer
from lab.permissions import Can
from lab.views.base import Link, Request, allowed, find, number_in
from lab.views.forms import form_page, posted, record_page
from lab.views.lists import list_page


@allowed(Can.SEE_RECORDS)
def orders(request: Request) -> HttpResponse:
    return list_page(
        request,
        Order.objects.select_related("customer").prefetch_related("jobs"),
        OrderTable,
        title=_("Orders"),
        empty=_("When a customer hands instruments in, receive them as an order."),
        add=Link(_("Receive order"), reverse("order-start")) if request.user.can(Can.KEEP_CUSTOMERS) else None,
    )


@allowed(Can.SEE_RECORDS)
def order(request: Request, pk: int) -> HttpResponse:
    record = find(request, Order, pk, "customer", "contact")
    jobs = list(record.jobs.for_lists().order_by("pk"))
    has_choice = record.receivable_instruments.exists()
    context = {
        "record": record,
        "jobs": jobs,
        "waiting": any(job.state == JobState.RECEIVED for job in jobs),
        "open_runs": Run.objects.joinable(),
        "add_url": reverse("job-add", args=[pk]) if has_choice else _new_instrument_url(record),
    }
    return render(request, "calibration/order.html", context)


@allowed(Can.KEEP_CUSTOMERS)
def start_order(request: Request) -> HttpResponse:
    form = CustomerChoiceForm(*posted(request))
    return form_page(
        request,
        form,
        lambda: form.cleaned_data["customer"],
        title=_("Receive order"),
        back=reverse("orders"),
        then=lambda customer: reverse("order-add", args=[customer.pk]),
        submit=_("Continue"),
        aside=Link(_("Add a new customer"), reverse("customer-add")),
    )


@allowed(Can.KEEP_CUSTOMERS)
def add_order(request: Request, pk: int) -> HttpResponse:
    customer = find(request, Customer, pk)
    record = Order(customer=customer, received_on=request.laboratory.today())
    if last := customer.orders.first():
        record.contact, record.decision_rule = last.contact, last.decision_rule
    return record_page(
        request,
        OrderForm,
        record,
        title=_("Receive order"),
        back=customer.get_absolute_url(),
        parent=customer,
    )


@allowed(Can.KEEP_CUSTOMERS)
def edit_order(request: Request, pk: int) -> HttpResponse:
    record = find(request, Order, pk)
    return record_page(request, OrderForm, record, title=_("Edit order"), parent=record)


@allowed(Can.KEEP_CUSTOMERS)
def add_job(request: Request, pk: int) -> HttpResponse:
    record = find(request, Order, pk)
    return record_page(
        request,
        partial(JobForm, has_added_one=_has_added_one(request, record)),
        Job(order=record),
        title=_("Add item"),
        template="instruments/reception.html",
        back=record.get_absolute_url(),
        then=lambda job: record.get_absolute_url(),
        parent=record,
        aside=Link(_("Add an instrument that is not listed"), _new_instrument_url(record)),
    )


def _new_instrument_url(order: Order) -> str:
    """Returns the address for adding an instrument on the way to the item's form.

    That form tells by the count in `had` whether one was added.
    """
    back = reverse("job-add", args=[order.pk], query={"had": order.customer.instruments.count()})
    return reverse("instrument-add", args=[order.customer_id], query={"next": back})


def _has_added_one(request: Request, order: Order) -> bool:
    had = number_in(request, "had")
    return had is not None and order.customer.instruments.count() > had


@allowed(Can.KEEP_CUSTOMERS)
def add_jobs(request: Request, pk: int) -> HttpResponse:
    record = find(request, Order, pk)
    others = Job.objects.filter(order__customer=record.customer_id, instrument__in=record.receivable_instruments)
    jobs_to_copy = others.filter(order=number_in(request, "like")).select_related("instrument").order_by("pk")
    serials = "\n".join(dict.fromkeys(job.instrument.identification for job in jobs_to_copy))
    earlier = None if serials else Order.objects.filter(pk__in=others.values("order")).exclude(pk=pk).first()
    form = SeveralItemsForm(*posted(request), order=record, initial={"serials": serials})
    return form_page(
        request,
        form,
        lambda: form.commit(request.user),
        title=_("Add several items"),
        template="instruments/reception.html",
        back=record.get_absolute_url(),
        done=_("Saved."),
        parent=record,
        aside=earlier
        and Link(_("The same instruments as in %(earlier)s") % {"earlier": earlier}, f"?like={earlier.pk}"),
    )


@allowed(Can.KEEP_CUSTOMERS)
def edit_job(request: Request, pk: int) -> HttpResponse:
    job = find(request, Job, pk)
    return record_page(request, JobForm, job, title=_("Edit item"), parent=job)
