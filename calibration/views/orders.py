from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.actions.orders import cancel_job
from calibration.forms.orders import CustomerChoiceForm, JobForm, OrderForm
from calibration.models import Job, JobState, Order
from calibration.tables import OrderTable
from lab.models import Customer
from lab.permissions import Can
from lab.views.base import Link, Request, allowed, find, form_page, list_page, posted, reason_page, record_page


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
    waiting = any(job.state == JobState.RECEIVED for job in jobs)
    return render(request, "calibration/order.html", {"record": record, "jobs": jobs, "waiting": waiting})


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
    owner = find(request, Order, pk)
    new_instrument = f"{reverse('instrument-add', args=[owner.customer_id])}?next={request.path}"
    return record_page(
        request,
        JobForm,
        Job(order=owner),
        title=_("Add item"),
        back=owner.get_absolute_url(),
        then=lambda job: owner.get_absolute_url(),
        parent=owner,
        aside=Link(_("Add an instrument that is not listed"), new_instrument),
    )


@allowed(Can.KEEP_CUSTOMERS)
def edit_job(request: Request, pk: int) -> HttpResponse:
    job = find(request, Job, pk)
    return record_page(request, JobForm, job, title=_("Edit item"), parent=job)


@allowed(Can.KEEP_CUSTOMERS)
def cancel(request: Request, pk: int) -> HttpResponse:
    intro = _("It ends with no certificate. Its readings stay on record.")
    return reason_page(request, find(request, Job, pk), cancel_job, _("Cancel job"), intro)
