"""The readings grid, and the JSON that static/readings.js exchanges with it."""

from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from pydantic import BaseModel, Field, ValidationError

from calibration.actions.logs import request_analysis
from calibration.actions.points import measure_anew, widen_budget
from calibration.actions.readings import MOST_AT_ONCE, Entry, enter_readings
from calibration.equipment import Bench
from calibration.forms.times import TimesForm
from calibration.grid import Column, Grid
from calibration.inputs import load_grid
from calibration.logs import typed_readings
from calibration.models import Point, Reading, ReadingChange, Run
from lab.errors import NotPermitted, Refusal
from lab.forms.base import ReasonForm
from lab.numbers import marked
from lab.permissions import Can
from lab.views.base import Request, allowed, find, next_page
from lab.views.forms import form_page, posted, run_button_action
from metrology.rounding import apart


class Typed(BaseModel):
    cell: str
    typed: str
    version: int = 0
    still_typing: bool = False


class Submission(BaseModel):
    entries: list[Typed] = Field(max_length=MOST_AT_ONCE)
    reason: str = ""


@allowed(Can.SEE_RECORDS)
def readings(request: Request, pk: int) -> HttpResponse:
    run = find(request, Run, pk)
    grid = load_grid(run.pk)
    shown = [point for point in grid.points if grid.jobs_at(point) or not grid.jobs]
    rejected = [point for point in grid.run.points.all() if point.rejected_for]
    context = {
        "record": run,
        "sheets": [_sheet(grid, point) for point in (*shown, *rejected)],
        "first_adjusted": next((point for point in shown if point.after_adjustment), None),
        "is_open": grid.is_open,
        "changes": _changes(run),
    }
    # The key under which the browser keeps unsaved readings. The demo and a real laboratory can share an address,
    # and must not share drafts.
    context["drafts_key"] = "drafts-" + salted_hmac("drafts", f"{request.user.pk} {run.pk}").hexdigest()[:16]
    return render(request, "calibration/readings.html", context)


@allowed(Can.SEE_RECORDS)
def changes(request: Request, pk: int) -> HttpResponse:
    return render(request, "calibration/reading_changes.html", {"changes": _changes(find(request, Run, pk))})


@allowed(Can.SEE_RECORDS)
def cells(request: Request, pk: int) -> HttpResponse:
    """GET gives every cell's value; POST enters some."""
    run = find(request, Run, pk)
    if request.method != "POST":
        return JsonResponse({"cells": {str(cell): _state(reading) for cell, reading in Grid(run).readings.items()}})
    try:
        submission = Submission.model_validate_json(request.body)
        outcomes = enter_readings(
            request.user, run, [Entry(**dict(typed)) for typed in submission.entries], submission.reason
        )
    except ValidationError:
        return JsonResponse({"error": _("The request was not understood. Reload the page.")}, status=400)
    except Refusal as refusal:
        return JsonResponse({"error": str(refusal)}, status=403 if isinstance(refusal, NotPermitted) else 400)
    answers = [
        {"cell": outcome.cell, "verdict": outcome.verdict, "message": outcome.message, **_state(outcome.reading)}
        for outcome in outcomes
    ]
    return JsonResponse({"outcomes": answers})


@allowed(Can.SEE_RECORDS)
def acceptance(request: Request, pk: int) -> HttpResponse:
    point = find(request, Point, pk)
    return render(
        request,
        "calibration/acceptance.html",
        {"point": point, "acceptance": _acceptance(load_grid(point.run_id), point)},
    )


@allowed(Can.CALIBRATE)
def anew(request: Request, pk: int) -> HttpResponse:
    point, form = find(request, Point, pk), ReasonForm(*posted(request))
    return form_page(
        request,
        form,
        lambda: measure_anew(request.user, point, form.cleaned_data["reason"]),
        title=_("Measure %(point)s anew") % {"point": point},
        back=reverse("readings", args=[point.run_id]),
        then=_point_url,
        parent=point.run,
        intro=_("Its readings are rejected, for every instrument in the run, and stay on record."),
        submit=_("Measure anew"),
    )


@allowed(Can.CALIBRATE)
@require_POST
def widen(request: Request, pk: int) -> HttpResponse:
    point = find(request, Point, pk)
    return run_button_action(
        request, lambda: widen_budget(request.user, point, "undo" not in request.GET), back=_point_url(point)
    )


@allowed(Can.CALIBRATE)
def times(request: Request, pk: int) -> HttpResponse:
    run = find(request, Run, pk)
    form = TimesForm(*posted(request), grid=Grid(run), zone=request.laboratory.zone)

    def save() -> None:
        form.commit(request.user)
        if run.logs.filter(is_removed=False).exists():
            request_analysis(request.user, run)

    intro = _("Loggers' files are read at these moments, so that each reading is compared with a simultaneous one.")
    if typed_readings.moments_per_row(form.grid) == 2:
        intro += " " + _("A cycle has two times: that of its opening readings, and that of its closing ones.")
    return form_page(
        request,
        form,
        save,
        title=_("Times of the typed readings"),
        back=next_page(request) or reverse("readings", args=[pk]),
        done=_("Saved."),
        parent=run,
        intro=intro if form.points else _("This run has no typed readings."),
    )


def _point_url(point: Point) -> str:
    return f"{reverse('readings', args=[point.run_id])}#point-{point.pk}"


def _sheet(grid: Grid, point: Point) -> dict[str, Any]:
    """Returns one point's table. A closed job's column is hidden where it has no readings."""
    columns = [
        column
        for column in grid.columns(point)
        if not (column.job and column.job.is_closed) or grid.series(column, grid.rows)
    ]
    is_locked = bool(columns) and columns[0].is_locked
    return {
        "point": point,
        "columns": columns,
        "can_be_measured_anew": not is_locked and not grid.precedes_an_adjustment(point),
        "rows": [(row, [_cell(grid, column, row) for column in columns]) for row in grid.rows],
        "acceptance": _acceptance(grid, point),
    }


def _acceptance(grid: Grid, point: Point) -> dict[str, Any] | None:
    if grid.run.method.standards < 2 or (judged := Bench.of(grid.run, point.measures).acceptance(grid, point)) is None:
        return None
    named = (
        (_("Standard 1 against standard 2"), judged.agreement),
        (_("Standard 1, first reading against last"), judged.stability),
    )
    criteria = [
        (label, criterion, apart(criterion.difference, criterion.limit)) for label, criterion in named if criterion
    ]
    return {
        "criteria": criteria,
        "fails": any(criterion.fails for _label, criterion, _shown in criteria),
        "can_remedy": not grid.columns(point)[0].is_locked,
    }


def _state(reading: Reading | None) -> dict[str, Any]:
    if reading is None:
        return {"value": "", "version": 0}
    return {"value": "" if reading.value is None else marked(reading.value), "version": reading.version}


def _cell(grid: Grid, column: Column, row: int) -> dict[str, Any]:
    reading = grid.readings.get(cell := column.cell(row))
    return {
        "key": str(cell),
        "column": column,
        "label": column.describe(row),
        "origin": reading and reading.origin,
        "observed_at": reading and reading.observed_at,
        **_state(reading),
    }


def _changes(run: Run) -> list[ReadingChange]:
    related = ("changed_by", "old_entered_by", "reading__point", "reading__job__instrument")
    return list(ReadingChange.objects.filter(reading__point__run=run).select_related(*related))
