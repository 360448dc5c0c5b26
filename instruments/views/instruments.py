from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.actions.instruments import move_instrument, remove_instrument
from instruments.forms.instruments import InstrumentForm, MoveInstrumentForm
from instruments.forms.resolutions import ResolutionsForm
from instruments.models import Instrument
from instruments.tables import InstrumentTable
from lab.models import Customer
from lab.permissions import Can
from lab.views.base import Request, allowed, find, next_page
from lab.views.forms import form_page, posted, reason_page, record_page
from lab.views.lists import list_page


@allowed(Can.SEE_RECORDS)
def instruments(request: Request) -> HttpResponse:
    return list_page(
        request,
        Instrument.objects.select_related("customer"),
        InstrumentTable,
        title=_("Instruments"),
        import_url=request.user.can(Can.KEEP_CUSTOMERS) and reverse("import", args=["instruments"]),
        empty=_("An instrument is added from its customer's page or from its order, or imported from a spreadsheet."),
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


@allowed(Can.KEEP_CUSTOMERS)
def resolutions(request: Request, pk: int) -> HttpResponse:
    customer = find(request, Customer, pk)
    form = ResolutionsForm(*posted(request), customer=customer)
    intro = _(
        "An instrument can be received once its resolution (the smallest step it shows) is known. Each value applies "
        "to all the instruments listed above it. Leave a field empty if it does not apply or is not known."
    )
    if form.has_more:
        intro += " " + _("Other models follow once these are done. Any instrument can also be edited on its own page.")
    return form_page(
        request,
        form,
        lambda: form.commit(request.user),
        title=_("Missing resolutions"),
        back=next_page(request) or customer.get_absolute_url(),
        done=_("Saved."),
        parent=customer,
        intro=intro if form.fields else _("No instrument of this customer lacks a resolution."),
    )


@allowed(Can.KEEP_CUSTOMERS)
def move(request: Request, pk: int) -> HttpResponse:
    record = find(request, Instrument, pk)
    form = MoveInstrumentForm(*posted(request), instrument=record)
    return form_page(
        request,
        form,
        lambda: move_instrument(request.user, record, **form.cleaned_data),
        title=_("Move to another customer"),
        back=record.get_absolute_url(),
        done=_("Saved."),
        parent=record,
    )


@allowed(Can.KEEP_CUSTOMERS)
def remove(request: Request, pk: int) -> HttpResponse:
    record = find(request, Instrument, pk)
    intro = _("Use this for a duplicate or a record entered by mistake. The audit trail keeps its details.")
    return reason_page(
        request,
        record,
        remove_instrument,
        _("Remove"),
        intro,
        then=lambda _done: record.customer.get_absolute_url(),
        done=_("Removed."),
    )
