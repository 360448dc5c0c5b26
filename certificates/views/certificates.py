from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration.models import Calculation, Job, Run
from certificates.actions.issue import approve_job, draft_pdf
from certificates.models import Certificate
from certificates.tables import CertificateTable, CustomerCertificateTable
from lab import work
from lab.errors import Refusal
from lab.permissions import Can
from lab.views.base import Request, allowed, download, file_response, find, for_each, list_page, number_in, press


@allowed(Can.SIGN_IN)
def certificates(request: Request) -> HttpResponse:
    is_staff = request.user.can(Can.SEE_RECORDS)
    return list_page(
        request,
        Certificate.objects.for_lists(),
        CertificateTable if is_staff else CustomerCertificateTable,
        title=_("Certificates") if is_staff else _("Your certificates"),
        empty=_("A certificate appears here when a signatory approves its job."),
    )


@allowed(Can.SIGN_IN)
def certificate(request: Request, pk: int) -> HttpResponse:
    record = find(request, Certificate, pk, "job", "signing_key", "file")
    return render(request, "certificates/certificate.html", {**record.content, "record": record})


@allowed(Can.SIGN_IN)
def pdf(request: Request, pk: int) -> HttpResponse:
    stored = find(request, Certificate, pk, "file").file
    if stored is None:
        raise Http404
    return download(stored)


@allowed(Can.SEE_RECORDS)
def draft(request: Request, pk: int) -> HttpResponse:
    job = find(request, Job, pk)
    return file_response(draft_pdf(request.user, job), f"draft-{job}.pdf", "application/pdf", inline=True)


@allowed(Can.APPROVE)
@require_POST
def approve(request: Request, pk: int) -> HttpResponse:
    job = find(request, Job, pk)
    seen = number_in(request, "calculation") or 0
    try:
        return redirect(approve_job(request.user, job, seen))
    except Refusal as refusal:
        # The second half of a double click finds its own certificate.
        if own := job.certificates.filter(calculation=seen, approved_by=request.user).first():
            return redirect(own)
        messages.error(request, str(refusal))
        return redirect(job)


@allowed(Can.RETRY_WORK)
@require_POST
def retry(request: Request, pk: int) -> HttpResponse:
    record = find(request, Certificate, pk)
    return press(request, lambda: work.retry_work(request.user, record), back=record.get_absolute_url())


@allowed(Can.APPROVE)
@require_POST
def approve_run(request: Request, pk: int) -> HttpResponse:
    run = find(request, Run, pk)
    ticked = [
        value
        for value in request.POST.getlist("calculation")
        if value.isascii() and value.isdigit() and len(value) < 18
    ]
    seen = Calculation.objects.filter(job__run=run, pk__in=ticked, certificate=None).order_by("job")
    for_each(request, seen, lambda one: approve_job(request.user, one.job, one.pk), _("Approved: %(count)s."))
    return redirect(run)
