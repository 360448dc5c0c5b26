from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibration import charts
from calibration.actions import logs as actions
from calibration.forms.logs import LogForm, MappingForm, WindowsForm
from calibration.inputs import load_grid
from calibration.logs.analysis import basis_of, worded
from calibration.logs.files import answers_for
from calibration.models import LogAnalysis, Run, RunLog
from calibration.views.runs import computed
from lab.errors import Refusal
from lab.forms.reading import keep_table
from lab.permissions import Can
from lab.ui.charts import chart_response
from lab.views.base import Request, allowed, find
from lab.views.forms import form_page, posted, run_button_action, run_form_action
from tabular import preview


@allowed(Can.SEE_RECORDS)
def logs(request: Request, pk: int) -> HttpResponse:
    grid = load_grid(find(request, Run, pk).pk)
    run, analysis = grid.run, grid.run.analyses.order_by("-pk").first()
    context: dict[str, Any] = {"record": run, "analysis": analysis, "is_open": grid.is_open}
    if analysis and analysis.is_done:
        files = [{**worded(file), "offset_minutes": file["offset_seconds"] / 60} for file in analysis.data["files"]]
        files.sort(key=lambda file: (not file["problem"], not file["offset_seconds"], file["is_clock_checked"]))
        context |= {
            "files": files,
            "unsettled": sum(bool(file["problem"]) for file in files),
            "is_stale": analysis.basis != basis_of(grid),
        }
        if analysis.data["windows"] or analysis.data.get("typed"):
            form = WindowsForm(*posted(request), analysis=analysis, grid=grid)
            if run_form_action(form, lambda: _confirm(request, analysis, form), is_atomic=False):
                return redirect(computed(request.user, run))
            context |= {"form": form, "plot": charts.LOG_PLOT}
    return render(request, "calibration/logs.html", context)


def _confirm(request: Request, analysis: LogAnalysis, form: WindowsForm) -> None:
    """Confirms the windows, unless there is a newer analysis: their minutes count from the start of the one shown."""
    if request.POST.get("analysis") != str(analysis.pk):
        raise Refusal(_("The files were analysed again while this page was open. Check the windows, and confirm."))
    for replaced in actions.confirm_windows(request.user, analysis, form.windows(), form.cleaned_data["reason"]):
        messages.warning(request, replaced)


@allowed(Can.CALIBRATE)
@require_POST
def add(request: Request, pk: int) -> HttpResponse:
    """Adds the uploaded files. With none, it analyses again those that are there."""
    run = find(request, Run, pk)
    files = []
    for upload in request.FILES.getlist("files"):
        try:
            files.append(keep_table(upload))
        except ValidationError as error:
            messages.error(request, f"{upload.name}: {error.messages[0]}")
    return run_button_action(
        request, lambda: actions.add_logs(request.user, run, files), back=reverse("logs", args=[pk])
    )


@allowed(Can.CALIBRATE)
@require_POST
def answer(request: Request, pk: int) -> HttpResponse:
    log = find(request, RunLog, pk)
    try:
        log.answers = (
            answers_for(log, log.file.read())
            .with_answer(request.POST.get("key", ""), request.POST.get("value", ""))
            .as_data()
        )
    except ValueError:
        messages.error(request, _("Choose one of the answers."))
        return redirect(log)
    return run_button_action(
        request,
        lambda: actions.save_log(request.user, log, for_its_model="for_its_model" in request.POST),
        back=log.get_absolute_url(),
    )


@allowed(Can.CALIBRATE)
@require_POST
def remove(request: Request, pk: int) -> HttpResponse:
    log = find(request, RunLog, pk)
    log.is_removed = True
    return run_button_action(request, lambda: actions.save_log(request.user, log), back=log.get_absolute_url())


@allowed(Can.CALIBRATE)
def edit(request: Request, pk: int) -> HttpResponse:
    log = find(request, RunLog, pk)
    form = LogForm(*posted(request), log=log)
    return form_page(
        request,
        form,
        lambda: actions.save_log(request.user, form.filled()),
        title=str(log),
        back=log.get_absolute_url(),
        parent=log.run,
        intro=_("Say whose readings each column holds."),
    )


@allowed(Can.CALIBRATE)
def map_columns(request: Request, pk: int) -> HttpResponse:
    log = find(request, RunLog, pk)
    content = log.file.read()
    answers = answers_for(log, content)
    top = preview(content, answers)
    form = MappingForm(*posted(request), log=log, top=top, answers=answers)
    return form_page(
        request,
        form,
        lambda: actions.save_log(request.user, form.filled(), for_its_model=form.cleaned_data["for_its_model"]),
        title=str(log),
        back=log.get_absolute_url(),
        parent=log.run,
        template="calibration/log_mapping.html",
        top=top,
    )


@allowed(Can.SEE_RECORDS)
def chart(request: Request, pk: int) -> HttpResponse:
    analysis = find(request, LogAnalysis, pk)
    if not analysis.data.get("span"):
        raise Http404
    return chart_response(charts.logs_chart(analysis.data, request.laboratory.zone))
