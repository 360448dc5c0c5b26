"""The pages of the scope and of the laboratory's own terms. The route says which form."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from calibration.actions.capability import remove_capability
from calibration.forms.capability import CapabilityForm
from calibration.models import AddedTerm, ScopeRange
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from lab.views.forms import reason_page, record_page


@allowed(Can.SEE_RECORDS)
def scope(request: Request) -> HttpResponse:
    return render(request, "calibration/scope.html", {"title": _("Scope and CMC"), "records": ScopeRange.objects.all()})


@allowed(Can.SEE_RECORDS)
def added_terms(request: Request) -> HttpResponse:
    return render(
        request, "calibration/added_terms.html", {"title": _("Added terms"), "records": AddedTerm.objects.all()}
    )


@allowed(Can.MANAGE_QUALITY)
def edit(request: Request, form: type[CapabilityForm], pk: int | None = None) -> HttpResponse:
    model = form._meta.model
    title = _("Range of the scope") if model is ScopeRange else _("Added term")
    intro = _("Figures are in the quantity's unit: °C or percent relative humidity.")
    return record_page(request, form, find(request, model, pk) if pk else model(), title=title, intro=intro)


@allowed(Can.MANAGE_QUALITY)
def remove(request: Request, form: type[CapabilityForm], pk: int) -> HttpResponse:
    record = find(request, form._meta.model, pk)
    intro = _("Remove it only if it was entered in error. If it has ended, edit it and give its last day.")
    return reason_page(request, record, remove_capability, _("Remove"), intro)
