from django.conf import settings
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration.models import Job, JobState, Run
from certificates import bundles
from certificates.actions.in_house import adopt_certificate
from certificates.models import Certificate
from certificates.pdf.render import A4_COLUMNS, A4_LABELS, labels_pdf
from certificates.tables import CertificateTable, CustomerCertificateTable
from instruments.models import Standard
from lab.errors import Refusal
from lab.models import Message
from lab.operations import queue
from lab.permissions import Can
from lab.views.base import Request, allowed, find, number_in, query_of
from lab.views.downloads import file_response, spreadsheet
from lab.views.forms import run_button_action
from lab.views.lists import list_page

MOST_IN_A_ZIP = 2000


@allowed(Can.SIGN_IN)
def certificates(request: Request) -> HttpResponse:
    is_staff = request.user.can(Can.SEE_RECORDS)
    return list_page(
        request,
        Certificate.objects.for_lists(),
        CertificateTable if is_staff else CustomerCertificateTable,
        title=_("Certificates") if is_staff else _("Your certificates"),
        empty=_("A certificate appears here when a signatory approves its job."),
        template="certificates/list.html",
    )


def _listed(request: Request) -> list[Certificate]:
    """The signed certificates among those that the list shows."""
    found = Certificate.objects.visible_to(request.user).signed().matching(query_of(request))
    if customer := number_in(request, "customer"):
        found = found.filter(customer=customer)
    if found.count() > MOST_IN_A_ZIP:
        raise Refusal(
            _("A list of more than %(count)s rows cannot be exported. Filter it first.") % {"count": MOST_IN_A_ZIP}
        )
    return list(found.select_related("file", "withdrawal", "replaced_by"))


@allowed(Can.SIGN_IN)
def as_zip(request: Request) -> HttpResponseBase:
    return FileResponse(
        bundles.certificates_zip(_listed(request)), as_attachment=True, filename=f"{_('Certificates')}.zip"
    )


@allowed(Can.SIGN_IN)
def results(request: Request, pk: int | None = None) -> HttpResponse:
    chosen = _listed(request) if pk is None else [find(request, Certificate, pk)]
    return spreadsheet(bundles.result_rows(chosen), f"{_('Results')} {chosen[0] if pk else ''}", "csv")


@allowed(Can.SIGN_IN)
def certificate(request: Request, pk: int) -> HttpResponse:
    record = find(request, Certificate, pk, "job", "signing_key", "file")
    context = {**record.content, "record": record}
    if request.user.can(Can.SEE_RECORDS):
        serial = record.content["item"]["serial"]
        context |= {
            "mail": Message.objects.filter(occasion__in=[f"issued:{pk}", f"withdrawn:{pk}"]),
            "next_job": record.approved_by_id == request.user.pk
            and Job.objects.filter(state=JobState.SUBMITTED).order_by("pk").first(),
            "is_of_a_standard": bool(serial)
            and Standard.objects.filter(serial__iexact=serial).exclude(certificates__issued_here=pk).exists(),
        }
    return render(request, "certificates/certificate.html", context)


@allowed(Can.SIGN_IN)
def download(request: Request, pk: int, field: str) -> HttpResponse:
    record = find(request, Certificate, pk, field)
    if (stored := getattr(record, field)) is None:
        raise Http404
    return file_response(stored.read(), record.download_name(stored.name.rpartition(".")[2]), stored.content_type)


@allowed(Can.SEE_RECORDS)
def label(request: Request, pk: int) -> HttpResponse:
    record = find(request, Certificate, pk)
    return _labels(request, record, Certificate.objects.filter(pk=record.pk))


@allowed(Can.SEE_RECORDS)
def run_labels(request: Request, pk: int) -> HttpResponse:
    run = find(request, Run, pk)
    return _labels(request, run, Certificate.objects.filter(job__run=run).order_by("job_id"))


def _labels(request: Request, parent: Certificate | Run, among: QuerySet[Certificate]) -> HttpResponse:
    candidates = among.select_related("withdrawal", "replaced_by")
    earned = [certificate for certificate in candidates if certificate.earns_label]
    if not earned:
        raise Refusal(
            _(
                "Only a valid certificate gets a label, and not if its instrument fails its tolerance or it is a "
                "calibration report."
            )
        )
    on_a4 = "a4" in request.GET
    first = number_in(request, "a4")
    places = range(1, A4_LABELS + 1)
    if on_a4 and first not in places:
        rows = [places[start : start + A4_COLUMNS] for start in range(0, A4_LABELS, A4_COLUMNS)]
        context = {"title": _("Labels"), "parent": parent, "rows": rows, "count": len(earned)}
        return render(request, "certificates/label_sheet.html", context)
    pdf = labels_pdf(earned, on_a4=on_a4, public_url=settings.PUBLIC_URL, first=first or 1)
    return file_response(pdf, f"{_('Labels')}.pdf", "application/pdf", inline=True)


@allowed(Can.RETRY_WORK)
@require_POST
def retry(request: Request, pk: int) -> HttpResponse:
    record = find(request, Certificate, pk)
    return run_button_action(request, lambda: queue.retry_work(request.user, record), back=record.get_absolute_url())


@allowed(Can.KEEP_EQUIPMENT)
@require_POST
def adopt(request: Request, pk: int) -> HttpResponse:
    certificate = find(request, Certificate, pk)
    done = _("It is now in the standard's history.")
    return run_button_action(
        request, lambda: adopt_certificate(request.user, certificate), back=certificate.get_absolute_url(), done=done
    )
