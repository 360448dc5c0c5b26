from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.actions import points as actions
from calibration.grid import Grid
from calibration.models import Point, ReadingRole
from lab.api.lists import FlagFilter, IdFilter
from lab.api.serializers import Figure, ReasonSerializer, RecordSerializer, Strict
from lab.api.views import ReadOnlyViewSet, step
from lab.permissions import Can
from lab.wording import CALIBRATABLE_CHOICES, QUANTITY_CHOICES


class PointSerializer(RecordSerializer):
    set_point = Figure(source="nominal")
    is_repeat = serializers.BooleanField(source="repeat")
    is_widened = serializers.BooleanField(source="widened")

    class Meta:
        model = Point
        fields = [
            "id",
            "run",
            "quantity",
            "position",
            "set_point",
            "is_repeat",
            "after_adjustment",
            "is_widened",
            "is_removed",
            "rejected_for",
        ]


class ColumnSerializer(Strict):
    channel = serializers.ChoiceField(ReadingRole.choices)
    job = serializers.IntegerField(source="job.pk", allow_null=True, help_text="Null where all the jobs share it.")
    standard = serializers.IntegerField(source="standard.pk", allow_null=True)
    name = serializers.CharField(help_text="The instrument's serial number, or the standard's code.")
    quantity = serializers.ChoiceField(QUANTITY_CHOICES)
    unit = serializers.CharField(source="quantity.unit")
    is_locked = serializers.BooleanField()


class GridPointSerializer(PointSerializer):
    columns = serializers.SerializerMethodField()

    class Meta(PointSerializer.Meta):
        fields = [*PointSerializer.Meta.fields, "columns"]

    @extend_schema_field(ColumnSerializer(many=True))
    def get_columns(self, point: Point) -> Any:
        grid = self.root.instance
        assert isinstance(grid, Grid)
        return ColumnSerializer(grid.columns(point), many=True).data


class GridSerializer(Strict):
    run = serializers.IntegerField(source="run.pk")
    rows = serializers.IntegerField(source="run.rows")
    points = GridPointSerializer(many=True)


class WideningSerializer(Strict):
    is_widened = serializers.BooleanField()


class PointFilters(filters.FilterSet):
    run = IdFilter()
    quantity = filters.ChoiceFilter(choices=CALIBRATABLE_CHOICES)
    is_removed = FlagFilter()


class Points(ReadOnlyViewSet):
    queryset = Point.objects.all()
    serializer_class = PointSerializer
    filterset_class = PointFilters

    @step(Can.CALIBRATE, ReasonSerializer, PointSerializer, 201)
    def measure_anew(self, request: Request, pk: str) -> Response:
        """Reject its readings, and put an empty point in its place.

        The answer is the new point. The rejected readings stay on record.
        """
        return self.answer_with(actions.measure_anew(self.user, self.get_object(), **self.given(ReasonSerializer)), 201)

    @step(Can.CALIBRATE, WideningSerializer, PointSerializer)
    def widen(self, request: Request, pk: str) -> Response:
        """Widen its budget, where its standards fail the procedure's acceptance criteria."""
        point = self.get_object()
        return self.answer_with(actions.widen_budget(self.user, point, self.given(WideningSerializer)["is_widened"]))
