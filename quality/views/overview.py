"""The dashboard, the validations, and who was authorized on a past day."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from calibration.versions import VERSION
from lab.permissions import Can
from lab.views.base import Request, allowed
from lab.views.forms import run_button_action
from quality import dashboard
from quality.actions.validation import request_validation
from quality.authorization_history import grants_on
from quality.forms import DayForm
from quality.models import Validation


@allowed(Can.SEE_RECORDS)
def overview(request: Request) -> HttpResponse:
    return render(request, "quality/dashboard.html", {"title": _("Quality"), "desk": dashboard.overview()})


@allowed(Can.SEE_RECORDS)
def authorized_on(request: Request) -> HttpResponse:
    form = DayForm(request.GET or {"day": request.laboratory.today()})
    grants = grants_on(form.cleaned_data["day"]) if form.is_valid() else []
    context = {"title": _("Who was authorized"), "form": form, "grants": grants}
    return render(request, "quality/authorized.html", context)


@allowed(Can.SEE_RECORDS)
def validations(request: Request) -> HttpResponse:
    if request.method == "POST":
        return run_button_action(request, lambda: request_validation(request.user), back=request.path)
    return render(
        request,
        "quality/validations.html",
        {
            "title": _("Validation"),
            "records": list(Validation.objects.all()[:50]),
            "standing": dashboard.validation_standing(),
            "version": VERSION,
        },
    )
