from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from certificates import desk as quality_desk
from certificates.actions import impact as actions
from certificates.forms import DecisionForm
from certificates.models import Assessment, Impact, Validation
from certificates.validation import request_validation
from lab import work
from lab.models.base import by_key
from lab.permissions import Can
from lab.views.base import Request, allowed, find, form_page, posted, press
from metrology.conformity import OUTCOMES

PAGE_SIZE = 25


@allowed(Can.SEE_RECORDS)
def desk(request: Request) -> HttpResponse:
    return render(request, "certificates/quality.html", {"title": _("Quality"), "desk": quality_desk.overview()})


@allowed(Can.SEE_RECORDS)
def assessments(request: Request) -> HttpResponse:
    page = Paginator(quality_desk.with_counts(), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "certificates/assessments.html", {"title": _("Impact"), "page": page})


def _worded(impact: Impact) -> Impact:
    for figures in (row[side] for row in impact.rows for side in ("old", "new") if row[side]):
        figures["label"] = figures["outcome"] and OUTCOMES[figures["outcome"]]
    return impact


@allowed(Can.SEE_RECORDS)
def assessment(request: Request, pk: int) -> HttpResponse:
    record = find(request, Assessment, pk, "relied_on__standard")
    impacts = record.impacts.select_related(
        "certificate__customer", "certificate__job__instrument", "certificate__job__run", "decided_by"
    )
    page = Paginator(impacts, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {"record": record, "cause": by_key(record.cause), "page": page, "impacts": list(map(_worded, page))}
    return render(request, "certificates/assessment.html", context)


@allowed(Can.RETRY_WORK)
@require_POST
def retry(request: Request, pk: int) -> HttpResponse:
    record = find(request, Assessment, pk)
    return press(request, lambda: work.retry_work(request.user, record), back=record.get_absolute_url())


@allowed(Can.MANAGE_QUALITY)
def decide(request: Request, pk: int) -> HttpResponse:
    impact, form = find(request, Impact, pk), DecisionForm(*posted(request))
    return form_page(
        request,
        form,
        lambda: actions.decide(request.user, impact, **form.cleaned_data),
        title=_("Decide on %(number)s") % {"number": impact},
        back=impact.get_absolute_url(),
        parent=impact.assessment,
        template="certificates/decision.html",
        impact=_worded(find(request, Impact, pk)),
    )


@allowed(Can.SEE_RECORDS)
def validations(request: Request) -> HttpResponse:
    if request.method == "POST":
        return press(request, lambda: request_validation(request.user), back=request.path)
    return render(
        request,
        "certificates/validations.html",
        {"title": _("Validation"), "records": list(Validation.objects.all()[:50])},
    )
