from functools import partial

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration.actions.jobs import compute_run, give_reasons
from calibration.actions.runs import empty_run
from calibration.actions.whole_run import start_computing, start_submitting, submit_with_reasons
from calibration.expected_findings import expected_findings
from calibration.forms.review import RunReasonsForm
from calibration.forms.runs import AmbientForm, RunForm
from calibration.inputs import load_grid
from calibration.models import Job, JobState, Run
from calibration.prefill import last_procedure
from calibration.run_review import RunReview
from calibration.tables import RunTable
from lab.models import User
from lab.models.base import Record
from lab.operations.batches import FEW_JOBS
from lab.permissions import Can, require
from lab.views.base import Link, Request, allowed, find, number_in
from lab.views.forms import posted, reason_page, record_page, run_for_each
from lab.views.lists import list_page
from metrology.procedures import PROCEDURES
from metrology.quantities import CALIBRATABLE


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
    plan = [(quantity, record.standards_for(quantity), record.points_for(quantity)) for quantity in CALIBRATABLE]
    grid = load_grid(record.pk)
    review = RunReview(grid)
    form = RunReasonsForm(*posted(request), review=review)
    if form.is_valid():
        return redirect(_submit_ready(request, record, review, form))
    in_review = [row for row in review.rows if row.job.state == JobState.SUBMITTED and request.user.can(Can.APPROVE)]
    for row in in_review:
        row.approval_obstacle = row.review.approval_obstacle(request.user)
    context = {
        "record": record,
        "review": review,
        "form": form,
        "plan": plan,
        "is_open": grid.is_open,
        "may_approve": any(not row.approval_obstacle for row in in_review),
        "approval_obstacles": dict.fromkeys(row.approval_obstacle for row in in_review if row.approval_obstacle),
        "progress": review.progress,
        "expected": expected_findings(grid, review.reviews) if review.needs_readings or not grid.jobs else [],
    }
    return render(request, "calibration/run.html", context)


def _submit_ready(request: Request, record: Run, review: RunReview, form: RunReasonsForm) -> Record:
    """Returns what to show next. A job that still lacks a reason keeps those that were given."""
    require(request.user, Can.CALIBRATE)
    unanswered = form.unanswered
    reasons = {ready.job: form.reasons_for(ready.job) for ready in review.ready if ready.job not in unanswered}
    shown: Record = record
    if len(reasons) > FEW_JOBS:
        shown = start_submitting(request.user, record, reasons)
    else:
        done = _("Submitted for review: %(count)s.")
        run_for_each(request, reasons, lambda job: submit_with_reasons(request.user, job, reasons[job]), done)
    for job in unanswered:
        give_reasons(request.user, job, form.reasons_for(job))
    if unanswered:
        messages.error(
            request,
            _("Jobs not submitted because a finding below has no reason: %(count)s.") % {"count": len(unanswered)},
        )
    return shown


@allowed(Can.CALIBRATE)
def add_run(request: Request) -> HttpResponse:
    order = number_in(request, "order")
    jobs = _proposed_jobs(order)
    usual = last_procedure(jobs) or Run.objects.values_list("procedure", flat=True).first()
    procedure = PROCEDURES.get(request.GET.get("procedure") or usual or "") or next(iter(PROCEDURES.values()))
    has_waiting_jobs = Job.objects.filter(state=JobState.RECEIVED).exists()
    record = Run.by(procedure)
    record.started_on = request.laboratory.today()
    record.settling_minutes = procedure.preparation.settling_minutes
    return record_page(
        request,
        partial(RunForm, jobs=jobs),
        record,
        title=_("Set up run"),
        back=reverse("runs"),
        tabs=[
            Link(
                option.full_name if option.standards else f"{option.full_name} ({_('generator')})",
                f"?procedure={key}&order={order or ''}",
                option is procedure,
            )
            for key, option in PROCEDURES.items()
        ],
        intro=f"{_(procedure.principle)}. {'' if has_waiting_jobs else _('No job is waiting for a run.')}",
        # Named in the address, so that it is still the one saved if a colleague sets up another run meanwhile.
        post_to=f"?procedure={procedure.key}",
    )


def _proposed_jobs(order_id: int | None) -> list[Job]:
    """The order's waiting jobs; with no order named, all that wait if they are of one order."""
    waiting = list(Job.objects.filter(state=JobState.RECEIVED).select_related("instrument"))
    if order_id is None and len({job.order_id for job in waiting}) == 1:
        return waiting
    return [job for job in waiting if job.order_id == order_id]


@allowed(Can.CALIBRATE)
def edit_run(request: Request, pk: int) -> HttpResponse:
    record = find(request, Run, pk)
    joining = list(Job.objects.filter(Q(pk=number_in(request, "job")) | Q(order=number_in(request, "order"))))
    return record_page(request, partial(RunForm, jobs=joining), record, title=_("Edit run"), parent=record)


@allowed(Can.CALIBRATE)
def empty(request: Request, pk: int) -> HttpResponse:
    intro = _("Its open jobs wait for another run. Their readings stay on record.")
    return reason_page(request, find(request, Run, pk), empty_run, _("Take all jobs out"), intro)


@allowed(Can.CALIBRATE)
@require_POST
def compute(request: Request, pk: int) -> HttpResponse:
    return redirect(computed(request.user, find(request, Run, pk)))


@allowed(Can.CALIBRATE)
def ambient(request: Request, pk: int) -> HttpResponse:
    record = find(request, Run, pk)
    return record_page(
        request,
        AmbientForm,
        record,
        title=_("Ambient conditions"),
        parent=record,
        intro=_(
            "The room's extremes during the run, from %(monitor)s. Apply its corrections: they are printed as typed."
        )
        % {"monitor": record.ambient_monitor.code},
        submit=_("Save and compute"),
        then=lambda saved: computed(request.user, saved),
    )


def computed(user: User, record: Run) -> str:
    """Computes the run's jobs, and gives the address to go on to."""
    if record.lacks_ambient:
        return reverse("run-ambient", args=[record.pk])
    if (count := sum(not job.is_closed for job in record.jobs.all())) > FEW_JOBS:
        return start_computing(user, record, count).get_absolute_url()
    jobs = compute_run(user, record)
    return (jobs[0] if len(jobs) == 1 else record).get_absolute_url()
