from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from lab.models.base import by_key
from lab.operations import queue
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from lab.views.forms import form_page, posted, run_button_action
from metrology.conformity import OUTCOMES
from quality.actions import impact as actions
from quality.forms import DecisionForm
from quality.models import Assessment, Impact

PAGE_SIZE = 25


@allowed(Can.SEE_RECORDS)
def assessments(request: Request) -> HttpResponse:
    page = Paginator(Assessment.objects.with_counts(), PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "quality/assessments.html", {"title": _("Impact"), "page": page})


def _with_outcome_labels(impact: Impact) -> Impact:
    for row in impact.rows:
        for figures in (row["old"], row["new"]):
            if figures:
                figures["label"] = figures["outcome"] and OUTCOMES[figures["outcome"]]
    return impact


@allowed(Can.SEE_RECORDS)
def assessment(request: Request, pk: int) -> HttpResponse:
    record = find(request, Assessment, pk, "relied_on__standard")
    impacts = record.impacts.select_related(
        "certificate__customer",
        "certificate__job__instrument",
        "certificate__job__run",
        "certificate__withdrawal",
        "certificate__replaced_by",
        "decided_by",
    )
    page = Paginator(impacts, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "record": record,
        "cause": by_key(record.cause),
        "page": page,
        "impacts": list(map(_with_outcome_labels, page)),
    }
    return render(request, "quality/assessment.html", context)


@allowed(Can.RETRY_WORK)
@require_POST
def retry(request: Request, pk: int) -> HttpResponse:
    record = find(request, Assessment, pk)
    return run_button_action(request, lambda: queue.retry_work(request.user, record), back=record.get_absolute_url())


@allowed(Can.MANAGE_QUALITY)
def decide(request: Request, pk: int) -> HttpResponse:
    impact = find(request, Impact, pk)
    if impact.decision:  # the back button, or a second tab
        messages.info(request, _("This has already been decided."))
        return redirect(impact.assessment)
    lesser = impact.lesser()
    form = DecisionForm(*posted(request), lesser=len(lesser))

    def save() -> None:
        answers = form.cleaned_data
        chosen = [impact, *lesser] if answers.get("also_lesser") else [impact]
        for chosen_impact in chosen:
            actions.decide(request.user, chosen_impact, answers["decision"], answers["note"])

    def reopens_one_job() -> bool:
        return form.cleaned_data["decision"] == Impact.Decision.AMEND and not form.cleaned_data.get("also_lesser")

    return form_page(
        request,
        form,
        save,
        title=_("Decide on %(number)s") % {"number": impact},
        back=impact.get_absolute_url(),
        then=lambda saved: (impact.certificate.job if reopens_one_job() else impact).get_absolute_url(),
        done=_("The decision is recorded."),
        submit=_("Decide"),
        parent=impact.assessment,
        template="quality/decision.html",
        impact=_with_outcome_labels(impact),
        obstacle=actions.amendment_obstacle(impact),
    )
