from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.actions.readings import MOST_AT_ONCE, Entry, Verdict, enter_readings
from calibration.grid import Cell, Grid, GridPart
from calibration.models import Reading, ReadingChange, ReadingRole, Run
from calibration.models.runs import MOST_ROWS
from lab.actions.records import locked
from lab.api import idempotency
from lab.api.errors import Conflict
from lab.api.lists import IdFilter
from lab.api.serializers import Figure, PersonSerializer, RecordSerializer, Strict, reason_for_a_change
from lab.api.views import ApiViewSet
from lab.permissions import Can
from metrology.rounding import text


class ReadingSerializer(RecordSerializer):
    entered_by = PersonSerializer()
    logger_file = serializers.IntegerField(source="log_id", allow_null=True)
    logger_file_row = serializers.IntegerField(source="log_row", allow_null=True)

    class Meta:
        model = Reading
        fields = [
            "id",
            "point",
            "channel",
            "job",
            "row",
            "value",
            "version",
            "entered_by",
            "entered_at",
            "observed_at",
            "logger_file",
            "logger_file_row",
        ]


class TakenReadingSerializer(Strict):
    point = serializers.IntegerField()
    channel = serializers.ChoiceField(ReadingRole.choices)
    job = serializers.IntegerField(default=None, allow_null=True, help_text="For an instrument's channel.")
    row = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=MOST_ROWS,
        help_text="Left out, it is the row after the column's last reading, and the request needs an idempotency key.",
    )
    value = Figure(allow_null=True, help_text="In the column's unit. Null clears the cell.")
    version = serializers.IntegerField(default=0, min_value=0, help_text="To replace a reading: the version it has.")
    observed_at = serializers.DateTimeField(
        required=False, help_text="When it was shown. Logs are paired with it. Send a saved reading again to add this."
    )

    def validate_observed_at(self, moment: datetime) -> datetime:
        if not 1950 <= moment.year < 2200:
            raise serializers.ValidationError(
                _("These times are not within the run's days. Correct them, or edit the run.")
            )
        return moment


class TakenReadingsSerializer(Strict):
    readings = serializers.ListSerializer[Any](
        child=TakenReadingSerializer(), allow_empty=False, max_length=MOST_AT_ONCE
    )
    reason = reason_for_a_change("Needed to replace a reading.")


class SavedReadingsSerializer(Strict):
    readings = ReadingSerializer(many=True)


class ReadingChangeSerializer(RecordSerializer):
    old_entered_by = PersonSerializer()
    changed_by = PersonSerializer()

    class Meta:
        model = ReadingChange
        fields = [
            "id",
            "reading",
            "old_value",
            "old_entered_by",
            "old_entered_at",
            "new_value",
            "changed_by",
            "changed_at",
            "reason",
        ]


class ReadingFilters(filters.FilterSet):
    point = IdFilter()
    job = IdFilter()
    channel = filters.ChoiceFilter(choices=ReadingRole.choices)


class ReadingChangeFilters(filters.FilterSet):
    reading = IdFilter()


_OF_A_RUN = extend_schema(parameters=[OpenApiParameter("run_id", int, OpenApiParameter.PATH)])


class _OfRun(mixins.ListModelMixin, ApiViewSet):
    """Whoever sees the run sees these."""

    path_to_run: str

    def get_run(self) -> Run:
        return get_object_or_404(Run.objects.visible_to(self.user), pk=self.kwargs["run_id"])

    def get_queryset(self) -> Any:
        records: Any = self.queryset
        is_for_schema = getattr(self, "swagger_fake_view", False)
        return records.none() if is_for_schema else records.filter(**{self.path_to_run: self.get_run()})


@_OF_A_RUN
class ReadingChanges(_OfRun):
    queryset = ReadingChange.objects.select_related("old_entered_by", "changed_by")
    path_to_run = "reading__point__run"
    serializer_class = ReadingChangeSerializer
    filterset_class = ReadingChangeFilters


@_OF_A_RUN
class Readings(_OfRun):
    writes = Can.CALIBRATE
    queryset = Reading.objects.select_related("entered_by")
    path_to_run = "point__run"
    serializer_class = ReadingSerializer
    filterset_class = ReadingFilters

    @extend_schema(request=TakenReadingsSerializer, responses={200: SavedReadingsSerializer})
    def create(self, request: Request, run_id: str) -> Response:
        """Enter readings: all of them, or none.

        A value that its cell already holds changes nothing. To replace one, give its `version` and a `reason`.
        """
        run, given = self.get_run(), self.given(TakenReadingsSerializer)
        if idempotency.HEADER not in request.headers and any("row" not in reading for reading in given["readings"]):
            message = _("A reading without a row needs this header, or a retry would enter it twice.")
            raise serializers.ValidationError({idempotency.HEADER: message})
        # A program may not look past the status, so a success must mean that every reading is saved.
        with transaction.atomic():
            entries = _entries(locked(run), given["readings"])
            outcomes = enter_readings(self.user, run, entries, given.get("reason", ""))
            faults = {}
            for position, outcome in enumerate(outcomes):
                if outcome.verdict == Verdict.NEEDS_REASON:
                    faults["reason"] = outcome.message
                elif outcome.verdict != Verdict.SAVED:
                    faults[f"readings[{position}].value"] = outcome.message
            if faults:
                is_conflict = any(outcome.verdict == Verdict.CONFLICT for outcome in outcomes)
                raise (Conflict if is_conflict else serializers.ValidationError)(faults)
        return self.answer(
            SavedReadingsSerializer, {"readings": [outcome.reading for outcome in outcomes if outcome.reading]}
        )


def _columns_of(grid: Grid) -> set[Cell]:
    return {column.cell(0) for point in grid.points for column in grid.columns(point)}


def _entries(run: Run, readings: Sequence[Mapping[str, Any]]) -> list[Entry]:
    named = {Cell(reading["point"], reading["channel"], reading["job"], 0) for reading in readings}
    grid: Grid = GridPart(run, named)
    columns = _columns_of(grid)
    if not named <= columns:  # the whole grid is needed to say what is wrong
        grid = Grid(run)
        columns = _columns_of(grid)
    last_rows = dict.fromkeys(columns, 0)
    if any("row" not in reading for reading in readings):
        for cell in grid.readings:  # a cleared cell counts, since filling it needs a reason
            last_rows[cell._replace(row=0)] = max(cell.row, last_rows.get(cell._replace(row=0), 0))
    entries: dict[Cell, Entry] = {}
    faults = {}
    for position, reading in enumerate(readings):
        column = Cell(reading["point"], reading["channel"], reading["job"], 0)
        path = f"readings[{position}]"
        if column not in columns:
            name, message = _why_no_column(column, columns)
            faults[f"{path}.{name}"] = message
            continue
        cell = column._replace(row=reading.get("row", last_rows[column] + 1))
        if cell.row not in grid.rows:
            faults[f"{path}.row"] = _("The run has %(count)s rows at each point.") % {"count": grid.run.rows}
        elif cell in entries:
            faults[f"{path}.row"] = _("This cell is given twice.")
        elif reading["value"] is None and "row" not in reading:
            faults[f"{path}.row"] = _("Say which row to clear.")
        last_rows[column] = max(cell.row, last_rows[column])
        entries[cell] = Entry(
            str(cell),
            "" if reading["value"] is None else text(reading["value"]),
            reading["version"],
            observed_at=reading.get("observed_at"),
        )
    if faults:
        raise serializers.ValidationError(faults)
    return list(entries.values())


def _why_no_column(wanted: Cell, columns: set[Cell]) -> tuple[str, str]:
    at_point = [column for column in columns if column.point_id == wanted.point_id]
    if not at_point:
        return "point", _("The run has no such point.")
    if all(column.channel != wanted.channel for column in at_point):
        return "channel", _("This channel is not read at this point.")
    return "job", _(
        "For an instrument's reading, give a job that is calibrated at this point. For a standard's, give none."
    )
