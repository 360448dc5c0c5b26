from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from lab.forms.laboratory import LaboratoryForm
from lab.models import Laboratory
from lab.permissions import Can
from lab.views.base import Request, allowed
from lab.views.downloads import download
from lab.views.forms import record_page


@allowed(Can.SEE_RECORDS)
def laboratory(request: Request) -> HttpResponse:
    return render(request, "lab/laboratory.html", {"record": request.laboratory})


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
    return HttpResponse("ok", content_type="text/plain")
