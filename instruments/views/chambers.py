from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.forms.chambers import ChamberForm, CharacterizationForm
from instruments.models import Chamber, Characterization
from instruments.tables import EquipmentTable
from lab.permissions import Can
from lab.views.base import Link, Request, allowed, find, tabs_of
from lab.views.forms import record_page
from lab.views.lists import list_page
from metrology.quantities import CALIBRATABLE


def chamber_tabs(request: Request) -> list[Link]:
    return tabs_of(
        request, {"chambers": _("Chambers"), "generators": _("Generators"), "calculator": _("Humidity calculator")}
    )


@allowed(Can.SEE_RECORDS)
def chambers(request: Request) -> HttpResponse:
    return list_page(
        request,
        Chamber.objects.prefetch_related("characterizations"),
        EquipmentTable,
        title=_("Chambers"),
        tabs=chamber_tabs(request),
        empty=_("Add the climatic chamber, then the stability and uniformity from its characterization."),
        add=Link(_("Add chamber"), reverse("chamber-add")) if request.user.can(Can.KEEP_EQUIPMENT) else None,
    )


@allowed(Can.SEE_RECORDS)
def chamber(request: Request, pk: int) -> HttpResponse:
    return render(request, "instruments/chamber.html", {"record": find(request, Chamber, pk)})


@allowed(Can.KEEP_EQUIPMENT)
def add_chamber(request: Request) -> HttpResponse:
    return record_page(request, ChamberForm, Chamber(), title=_("Add chamber"), back=reverse("chambers"))


@allowed(Can.KEEP_EQUIPMENT)
def edit_chamber(request: Request, pk: int) -> HttpResponse:
    record = find(request, Chamber, pk)
    return record_page(request, ChamberForm, record, title=_("Edit chamber"), parent=record)


@allowed(Can.SEE_RECORDS)
def characterization(request: Request, pk: int) -> HttpResponse:
    record = find(request, Characterization, pk, "chamber", "document")
    return render(request, "instruments/characterization.html", {"record": record})


@allowed(Can.KEEP_EQUIPMENT)
def add_characterization(request: Request, pk: int, quantity: str) -> HttpResponse:
    owner = find(request, Chamber, pk)
    if quantity not in CALIBRATABLE:
        raise Http404
    record = Characterization(chamber=owner, quantity=quantity)
    title = _("Add characterization: %(quantity)s") % {"quantity": record.get_quantity_display().lower()}
    return record_page(request, CharacterizationForm, record, title=title, back=owner.get_absolute_url(), parent=owner)


@allowed(Can.KEEP_EQUIPMENT)
def edit_characterization(request: Request, pk: int) -> HttpResponse:
    record = find(request, Characterization, pk)
    frozen = _("This comes from an approved study, so it can only be marked as entered in error.")
    return record_page(
        request,
        CharacterizationForm,
        record,
        title=_("Edit characterization"),
        parent=record.chamber,
        intro=hasattr(record, "study") and frozen,
    )
