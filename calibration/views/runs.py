from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration.actions.jobs import compute_job
from calibration.actions.orders import leave_points_out
from calibration.actions.runs import take_out_of_run
from calibration.forms.orders import AdjustmentForm, JobPointsForm
from calibration.forms.runs import RunForm
from calibration.inputs import load_grid
from calibration.models import Job, Run
from calibration.review import Review
from calibration.tables import RunTable
from lab.errors import Refusal
from lab.forms.base import ReasonForm
from lab.permissions import Can
from lab.views.base import Link, Request, allowed, find, form_page, list_page, number_in, posted, record_page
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
    grid = load_grid(record.pk)
    reviews = [Review(job, grid) for job in grid.jobs]
    context = {
        "record": record,
        "reviews": reviews,
        "plan": plan,
        "is_open": any(not job.is_closed for job in grid.jobs),
        "is_computing": any(review.calculation and review.calculation.is_unfinished for review in reviews),
    }
    return render(request, "calibration/run.html", context)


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
    """One job that is blocked holds up only itself."""
    record = find(request, Run, pk)
    jobs = list(record.jobs.open().order_by("pk"))
    for job in jobs:
        try:
            compute_job(request.user, job)
        except Refusal as refusal:
            if len(jobs) > 1:  # a single job's own page lists what blocks it
                messages.error(request, f"{job}: {refusal}")
    return redirect(jobs[0] if len(jobs) == 1 else record)


@allowed(Can.CALIBRATE)
def take_out(request: Request, pk: int) -> HttpResponse:
    job, form = find(request, Job, pk), ReasonForm(*posted(request))
    return form_page(
        request,
        form,
        lambda: take_out_of_run(request.user, job, form.cleaned_data["reason"]),
        title=_("Take out of the run"),
        back=job.get_absolute_url(),
        parent=job,
        intro=_("The job waits for another run. Its readings stay on record."),
        submit=_("Take out"),
    )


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
