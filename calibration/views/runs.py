from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration.actions import jobs as job_actions
from calibration.actions.jobs import give_reasons, submit_job
from calibration.actions.orders import leave_points_out
from calibration.actions.runs import take_out_of_run
from calibration.forms.orders import AdjustmentForm, JobPointsForm
from calibration.forms.review import RunReasonsForm
from calibration.forms.runs import RunForm
from calibration.inputs import load_grid
from calibration.models import Job, JobState, Run
from calibration.run_review import RunReview
from calibration.tables import RunTable
from lab.models.work import Work
from lab.permissions import Can, require
from lab.views.base import (
    Link,
    Request,
    allowed,
    find,
    for_each,
    form_page,
    list_page,
    number_in,
    posted,
    reason_page,
    record_page,
)
from metrology.procedures import PROCEDURES
from metrology.quantities import CALIBRATED


@allowed(Can.SEE_RECORDS)
def runs(request: Request) -> HttpResponse:
    return list_page(
        request,
        Run.objects.select_related("chamber", "generator").prefetch_related("jobs"),
        RunTable,
        title=_("Runs"),
        empty=_("A run is one load of the chamber. Set one up for the jobs that are waiting."),
        add=Link(_("Set up run"), reverse("run-add")) if request.user.can(Can.CALIBRATE) else None,
    )


@allowed(Can.SEE_RECORDS)
def run(request: Request, pk: int) -> HttpResponse:
    record = find(request, Run, pk, "chamber", "ambient_monitor", "set_up_by")
    plan = [(quantity, record.standards_for(quantity), record.points_for(quantity)) for quantity in CALIBRATED]
    review = RunReview(load_grid(record.pk))
    form = RunReasonsForm(*posted(request), review=review)
    if form.is_valid():
        require(request.user, Can.CALIBRATE)

        def submit(job: Job) -> None:
            give_reasons(request.user, job, form.reasons_for(job))
            submit_job(request.user, job)

        for_each(request, [one.job for one in review.ready], submit, _("Submitted for review: %(count)s."))
        return redirect(record)
    in_review = [row for row in review.rows if row.job.state == JobState.SUBMITTED and request.user.can(Can.APPROVE)]
    for row in in_review:
        row.approval_obstacle = row.review.approval_obstacle(request.user)
    deviations = [
        (one.key, one.deviation.reason, one.finding)
        for row in in_review
        for one in row.review.findings
        if one.deviation
    ]
    counts, findings = (
        Counter(entry[:2] for entry in deviations),
        {key: finding for key, _reason, finding in deviations},
    )
    context = {
        "record": record,
        "rows": review.rows,
        "ready": review.ready,
        "form": form,
        "plan": plan,
        "is_open": any(not row.job.is_closed for row in review.rows),
        "may_approve": bool(in_review),
        "deviations": [(findings[key], reason, count) for (key, reason), count in counts.items()],
        "progress": _progress(review),
    }
    return render(request, "calibration/run.html", context)


def _progress(review: RunReview) -> dict[str, Any] | None:
    calculations = [one.calculation for one in review.reviews if one.calculation]
    certificates = [one.certificate for one in calculations if hasattr(one, "certificate")]
    stages: list[tuple[str, Sequence[Work]]] = [
        (_("Computed: %(done)s of %(all)s"), calculations),
        (_("Signed: %(done)s of %(all)s"), certificates),
    ]
    for label, works in stages:
        counts = {"done": sum(not work.is_unfinished for work in works), "all": len(works)}
        if counts["done"] < counts["all"]:
            return {**counts, "label": label % counts}
    return None


@allowed(Can.CALIBRATE)
def add_run(request: Request) -> HttpResponse:
    last = Run.objects.values_list("procedure", flat=True).first()
    procedure = PROCEDURES.get(request.GET.get("procedure") or last or "") or next(iter(PROCEDURES.values()))
    order = number_in(request, "order")
    record = Run(
        procedure=procedure.key,
        started_on=request.laboratory.today(),
        rows=procedure.readings_per_point,
        routine=procedure.routines[0].value,
        settling_minutes=procedure.preparation.settling_minutes,
    )
    return record_page(
        request,
        partial(RunForm, order_id=order),
        record,
        title=_("Set up run"),
        back=reverse("runs"),
        tabs=[
            Link(one.full_name, f"?procedure={key}&order={order or ''}", one is procedure)
            for key, one in PROCEDURES.items()
        ],
        intro=f"{_(procedure.principle)}.",
        # Named in the address, so that it is still the one saved if a colleague sets up another run meanwhile.
        post_to=f"?procedure={procedure.key}",
    )


@allowed(Can.CALIBRATE)
def edit_run(request: Request, pk: int) -> HttpResponse:
    record = find(request, Run, pk)
    return record_page(request, RunForm, record, title=_("Edit run"), parent=record)


@allowed(Can.CALIBRATE)
@require_POST
def compute_run(request: Request, pk: int) -> HttpResponse:
    return compute_all(request, find(request, Run, pk))


def compute_all(request: Request, record: Run) -> HttpResponse:
    jobs = job_actions.compute_run(request.user, record)
    return redirect(jobs[0] if len(jobs) == 1 else record)


@allowed(Can.CALIBRATE)
def take_out(request: Request, pk: int) -> HttpResponse:
    intro = _("The job waits for another run. Its readings stay on record.")
    return reason_page(request, find(request, Job, pk), take_out_of_run, _("Take out of the run"), intro)


@allowed(Can.CALIBRATE)
def choose_points(request: Request, pk: int) -> HttpResponse:
    job = find(request, Job, pk)
    form = JobPointsForm(*posted(request), job=job)
    return form_page(
        request,
        form,
        lambda: leave_points_out(request.user, job, form.left_out),
        title=_("Choose points"),
        back=job.get_absolute_url(),
        parent=job,
    )


@allowed(Can.CALIBRATE)
def adjust(request: Request, pk: int) -> HttpResponse:
    job = find(request, Job, pk)
    intro = _("The run gets a second set of points, and the certificate shows the results before and after.")
    return record_page(request, AdjustmentForm, job, title=_("Record an adjustment"), parent=job, intro=intro)
