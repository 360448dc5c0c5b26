"""The readings grid, and the JSON that static/readings.js exchanges with it."""

from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from pydantic import BaseModel, Field, ValidationError

from calibration.actions.readings import Entry, enter_readings
from calibration.grid import Column, Grid
from calibration.models import Reading, ReadingChange, Run
from lab.errors import NotPermitted, Refusal
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from metrology.rounding import text


class Submission(BaseModel):
    entries: list[Entry] = Field(max_length=5000)
    reason: str = ""


@allowed(Can.SEE_RECORDS)
def readings(request: Request, pk: int) -> HttpResponse:
    run = find(request, Run, pk)
    grid = Grid(run)
    sheets = [
        {
            "point": point,
            "columns": grid.columns(point),
            "rows": [(row, [_cell(grid, column, row) for column in grid.columns(point)]) for row in grid.rows],
        }
        for point in grid.points
        if grid.jobs_at(point) or not grid.jobs
    ]
    context = {
        "record": run,
        "sheets": sheets,
        "is_open": any(not job.is_closed for job in grid.jobs),
        "changes": _changes(run),
    }
    # Names what the browser keeps unsaved. The demo and a real laboratory can share an address, and must not share
    # these.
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
        outcomes = enter_readings(request.user, run, submission.entries, submission.reason)
    except ValidationError:
        return JsonResponse({"error": _("The request was not understood. Reload the page.")}, status=400)
    except Refusal as refusal:
        return JsonResponse({"error": str(refusal)}, status=403 if isinstance(refusal, NotPermitted) else 400)
    answers = [
        {"cell": one.cell, "verdict": one.verdict, "message": one.message, **_state(one.reading)} for one in outcomes
    ]
    return JsonResponse({"outcomes": answers})


def _state(reading: Reading | None) -> dict[str, Any]:
    if reading is None:
        return {"value": "", "version": 0}
    return {"value": "" if reading.value is None else text(reading.value), "version": reading.version}


def _cell(grid: Grid, column: Column, row: int) -> dict[str, Any]:
    cell = column.cell(row)
    return {
        "key": str(cell),
        "column": column,
        "label": column.describe(row),
        **_state(grid.readings.get(cell)),
    }


def _changes(run: Run) -> list[ReadingChange]:
    related = ("changed_by", "old_entered_by", "reading__point", "reading__job__instrument")
    return list(ReadingChange.objects.filter(reading__point__run=run).select_related(*related))
