from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from lab.forms.laboratory import LaboratoryForm
from lab.models import Laboratory
from lab.operations import disk
from lab.operations.backup import daily
from lab.permissions import Can
from lab.views.base import Request, allowed
from lab.views.downloads import download
from lab.views.forms import record_page


@allowed(Can.SEE_RECORDS)
def laboratory(request: Request) -> HttpResponse:
    record = request.laboratory
    backup = daily.status_of(record) if daily.is_automatic(record) else None
    return render(request, "lab/laboratory.html", {"record": record, "backup": backup})


@allowed(Can.ADMINISTER)
def edit_laboratory(request: Request) -> HttpResponse:
    return record_page(request, LaboratoryForm, Laboratory.get(), title=_("Laboratory details"))


@allowed(Can.SEE_RECORDS)
def logo(request: Request) -> HttpResponse:
    if request.laboratory.logo is None:
        raise Http404
    return download(request.laboratory.logo)


@login_not_required
def health(request: HttpRequest) -> HttpResponse:
    """Reaching this means that the middleware could read the migrated database."""
    if disk.is_full(settings.ROCIO_HOME):
        return HttpResponse("The data folder's disk is full.", content_type="text/plain", status=503)
    return HttpResponse("ok", content_type="text/plain")
