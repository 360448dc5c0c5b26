from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from calibration.forms.standing_reasons import StandingReasonForm
from calibration.models import StandingReason
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from lab.views.forms import record_page


@allowed(Can.SEE_RECORDS)
def standing_reasons(request: Request) -> HttpResponse:
    context = {
        "title": _("Standing reasons"),
        "records": StandingReason.objects.select_related("given_by"),
        "today": request.laboratory.today(),
    }
    return render(request, "calibration/standing_reasons.html", context)


@allowed(Can.MANAGE_QUALITY)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    """A finding's link fills in what the new one is about."""
    about = {name: request.GET.get(name, "") for name in ("equipment", "code", "clause")}
    record = find(request, StandingReason, pk) if pk else StandingReason(**about)
    intro = _(
        "The reason applies to every job with this finding, until its last valid day. To end it sooner, "
        "set an earlier day."
    )
    return record_page(request, StandingReasonForm, record, title=_("Standing reason"), intro=intro)
