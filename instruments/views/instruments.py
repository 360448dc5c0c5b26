from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.forms.instruments import InstrumentForm
from instruments.models import Instrument
from instruments.tables import InstrumentTable
from lab.models import Customer
from lab.permissions import Can
from lab.views.base import Request, allowed, find, list_page, record_page


@allowed(Can.SEE_RECORDS)
def instruments(request: Request) -> HttpResponse:
    return list_page(
        request,
        Instrument.objects.select_related("customer"),
        InstrumentTable,
        title=_("Instruments"),
        import_url=request.user.can(Can.KEEP_CUSTOMERS) and reverse("import", args=["instruments"]),
        empty=_("An instrument is added from its customer's page, or from the order that brings it in."),
    )


@allowed(Can.SEE_RECORDS)
def instrument(request: Request, pk: int) -> HttpResponse:
    return render(request, "instruments/instrument.html", {"record": find(request, Instrument, pk, "customer")})


@allowed(Can.KEEP_CUSTOMERS)
def add_instrument(request: Request, pk: int) -> HttpResponse:
    owner = find(request, Customer, pk)
    return record_page(
        request,
        InstrumentForm,
        Instrument(customer=owner),
        title=_("Add instrument"),
        back=owner.get_absolute_url(),
        parent=owner,
    )


@allowed(Can.KEEP_CUSTOMERS)
def edit_instrument(request: Request, pk: int) -> HttpResponse:
    record = find(request, Instrument, pk)
    return record_page(request, InstrumentForm, record, title=_("Edit instrument"), parent=record)
