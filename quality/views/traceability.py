"""Traceability both ways: from a certificate to the outside laboratories, and from a record to the jobs."""

from typing import Any

from django.db.models import Exists, OuterRef, Prefetch, Q
from django.http import FileResponse, Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _

from calibration.models import Calculation, Job, ReadingChange, Reliance
from calibration.traceability import flattened
from certificates.models import Certificate
from instruments.models import Chamber, Characterization, Generator, Standard, StandardCertificate
from lab.forms.base import PeriodForm
from lab.models import User
from lab.models.base import Record
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from lab.views.lists import list_page
from quality.dossier import dossier_zip
from quality.models import Assessment
from quality.tables import RelianceTable

RELIED_ON: dict[str, type[Record]] = {
    model.route: model for model in (Standard, StandardCertificate, Chamber, Characterization, Generator, User)
}


@allowed(Can.SEE_RECORDS)
def chain(request: Request, pk: int) -> HttpResponse:
    certificate = find(request, Certificate, pk, "calculation__requested_by", "approved_by", "job")
    nodes = certificate.calculation.chain
    job = certificate.job
    changes = ReadingChange.objects.filter(
        Q(reading__job=job) | Q(reading__job=None),
        reading__point__run=job.run_id,
        reading__point__quantity__in=job.quantities,
    ).select_related("reading__point", "reading__job__instrument", "old_entered_by", "changed_by")
    context = {
        "title": _("Traceability"),
        "parent": certificate,
        "nodes": nodes,
        "rows": list(flattened(nodes)),
        "changes": changes,
    }
    return render(request, "quality/chain.html", context)


@allowed(Can.SEE_RECORDS)
def reliance(request: Request, kind: str, pk: int) -> HttpResponse:
    if kind not in RELIED_ON:
        raise Http404
    record = find(request, RELIED_ON[kind], pk)
    form = PeriodForm(request.GET)
    # A calculation counts if a certificate came of it, or if it is its job's latest.
    later = Calculation.objects.filter(job=OuterRef("calculation__job"), pk__gt=OuterRef("calculation"))
    relied = Reliance.objects.filter(Q(calculation__certificate__isnull=False) | ~Exists(later), key=record.key)
    period = form.cleaned_data if form.is_valid() else {}
    if since := period.get("since"):
        relied = relied.filter(day__gte=since)
    if until := period.get("until"):
        relied = relied.filter(day__lte=until)
    certificates = Certificate.objects.select_related("withdrawal", "replaced_by").defer(
        "content", "replaced_by__content"
    )
    jobs = (
        Job.objects.filter(pk__in=relied.values("calculation__job"))
        .for_lists()
        .prefetch_related(Prefetch("certificates", certificates))
    )
    return list_page(
        request,
        jobs,
        RelianceTable,
        title=_("Jobs that relied on this"),
        empty=_("No computed job relied on it in this period."),
        template="quality/reliance.html",
        subject=record,
        form=form,
        assessments=_assessments_of(record),
    )


def _assessments_of(record: Record) -> Any:
    if not isinstance(record, Standard | StandardCertificate):
        return ()
    path = "relied_on__standard" if isinstance(record, Standard) else "relied_on"
    return Assessment.objects.filter(**{path: record}).with_counts()


@allowed(Can.SEE_RECORDS)
def dossier(request: Request, pk: int) -> HttpResponseBase:
    record = find(request, Certificate, pk)
    return FileResponse(dossier_zip(record), as_attachment=True, filename=record.file_name("zip"))
