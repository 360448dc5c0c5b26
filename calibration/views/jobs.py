from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration import charts
from calibration.actions.jobs import compute_job, give_reasons, return_job, submit_job
from calibration.actions.orders import cancel_job, leave_points_out, restore_job
from calibration.actions.runs import take_out_of_run
from calibration.actions.simulations import request_simulation
from calibration.forms.jobs import AdjustmentForm, JobPointsForm
from calibration.forms.review import ReasonsForm
from calibration.models import Calculation, Job, JobState, Result, Run, Simulation
from calibration.presentation import budget_rows, laid_out
from calibration.review import Review
from calibration.tables import JobTable
from lab.forms.base import ReasonForm
from lab.operations import queue
from lab.permissions import Can
from lab.ui.charts import chart_response
from lab.views.base import Link, Request, allowed, find
from lab.views.downloads import file_response, spreadsheet
from lab.views.forms import form_page, posted, reason_page, record_page, run_button_action, run_form_action
from lab.views.lists import list_page


@allowed(Can.SEE_RECORDS)
def jobs(request: Request) -> HttpResponse:
    state = request.GET.get("state", "")
    records = Job.objects.for_lists()
    tabs = [Link(label, f"?state={value}", value == state) for value, label in (("", _("All")), *JobState.choices)]
    return list_page(
        request,
        records.filter(state=state) if state in JobState.values else records,
        JobTable,
        title=_("Jobs"),
        empty=_("No jobs here. Each item of an order becomes a job."),
        tabs=tabs,
    )


@allowed(Can.SEE_RECORDS)
def job(request: Request, pk: int) -> HttpResponse:
    record = find(request, Job, pk, "instrument", "order__customer", "run", "submitted_by")
    review = Review(record)
    form = ReasonsForm(*posted(request), review=review)
    if run_form_action(form, lambda: give_reasons(request.user, record, form.reasons)):
        if "submit" in request.POST:
            return run_button_action(
                request,
                lambda: submit_job(request.user, record),
                back=request.path,
                done=_("Submitted for review."),
            )
        messages.success(request, _("Reasons saved."))
        return redirect(record)
    calculation = review.calculation
    context = {
        "record": record,
        "review": review,
        "calculation": calculation,
        "results": [laid_out(result) for result in calculation.results.all()] if calculation else [],
        "form": form,
        "may_give_reasons": record.is_with_technician and request.user.can(Can.CALIBRATE),
        "open_runs": [] if record.run or record.is_closed else Run.objects.joinable(),
    }
    if record.state == JobState.SUBMITTED and request.user.can(Can.APPROVE):
        context["approval_obstacle"] = review.approval_obstacle(request.user)
    return render(request, "calibration/job.html", context)


@allowed(Can.CALIBRATE)
@require_POST
def compute(request: Request, pk: int) -> HttpResponse:
    record = find(request, Job, pk)
    return run_button_action(request, lambda: compute_job(request.user, record), back=record.get_absolute_url())


@allowed(Can.RETRY_WORK)
@require_POST
def retry(request: Request, pk: int) -> HttpResponse:
    calculation = find(request, Calculation, pk)
    return run_button_action(
        request, lambda: queue.retry_work(request.user, calculation), back=calculation.get_absolute_url()
    )


@allowed(Can.APPROVE)
def return_to_technician(request: Request, pk: int) -> HttpResponse:
    record, form = find(request, Job, pk), ReasonForm(*posted(request))
    form.fields["reason"].label = _("What should be done")
    return form_page(
        request,
        form,
        lambda: return_job(request.user, record, form.cleaned_data["reason"]),
        title=_("Return to the technician"),
        back=record.get_absolute_url(),
        parent=record,
        submit=_("Return"),
    )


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
        intro=_("Untick those outside its range, or that it did not complete. The other jobs keep them."),
        back=job.get_absolute_url(),
        parent=job,
    )


@allowed(Can.CALIBRATE)
def adjust(request: Request, pk: int) -> HttpResponse:
    job = find(request, Job, pk)
    intro = _("The run gets a second set of points, and the certificate shows the results before and after.")

    def then(saved: Job) -> str:
        return (
            reverse("readings", args=[saved.run_id]) + "#after-adjustment"
            if saved.adjustment
            else job.get_absolute_url()
        )

    return record_page(
        request, AdjustmentForm, job, title=_("Record an adjustment"), parent=job, intro=intro, then=then
    )


@allowed(Can.KEEP_CUSTOMERS)
def cancel(request: Request, pk: int) -> HttpResponse:
    intro = _("It ends with no certificate. Its readings stay on record.")
    return reason_page(request, find(request, Job, pk), cancel_job, _("Cancel job"), intro)


@allowed(Can.KEEP_CUSTOMERS)
def restore(request: Request, pk: int) -> HttpResponse:
    intro = _("The job resumes where it left off, and keeps its readings.")
    return reason_page(request, find(request, Job, pk), restore_job, _("Undo the cancellation"), intro)


@allowed(Can.SEE_RECORDS)
def chart(request: Request, pk: int) -> HttpResponse:
    return chart_response(charts.corrections_chart(find(request, Result, pk)))


@allowed(Can.SEE_RECORDS)
def worksheet(request: Request, pk: int) -> HttpResponse:
    result = find(request, Result, pk)
    return file_response(*result.worksheet_file, "application/json")


@allowed(Can.SEE_RECORDS)
@require_POST
def simulate(request: Request, pk: int) -> HttpResponse:
    result = find(request, Result, pk)
    back = f"{result.calculation.get_absolute_url()}#result-{result.pk}"
    return run_button_action(request, lambda: request_simulation(request.user, result), back=back)


@allowed(Can.SEE_RECORDS)
def histogram(request: Request, pk: int, position: int) -> HttpResponse:
    simulation = find(request, Simulation, pk)
    if position >= len(simulation.points):
        raise Http404
    return chart_response(charts.histogram(simulation, position))


@allowed(Can.SEE_RECORDS)
def export_budgets(request: Request, pk: int, kind: str) -> HttpResponse:
    result = find(request, Result, pk)
    return spreadsheet(budget_rows(result), f"{_('Budgets')} {result.calculation.job} {result.name}", kind)
