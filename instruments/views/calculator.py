from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from instruments.forms.calculator import CalculatorForm
from instruments.views.chambers import chamber_tabs
from lab.permissions import Can
from lab.views.base import Request, allowed


@allowed(Can.SEE_RECORDS)
def calculator(request: Request) -> HttpResponse:
    form = CalculatorForm(request.GET or None)
    answer = form.cleaned_data["answer"] if form.is_valid() else None
    context = {"title": _("Humidity calculator"), "tabs": chamber_tabs(request), "form": form, "answer": answer}
    return render(request, "instruments/calculator.html", context)
