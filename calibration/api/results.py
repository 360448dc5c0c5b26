from django.db.models import Prefetch
from django.http import HttpResponse
from django_filters import rest_framework as filters
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.models import Calculation, Result
from lab.api.lists import IdFilter
from lab.api.serializers import PersonSerializer, RecordSerializer, Related
from lab.api.views import ReadOnlyViewSet, download, step
from lab.models.work import Progress
from lab.operations import queue
from lab.permissions import Can
from lab.views.downloads import file_response


class CalculationSerializer(RecordSerializer):
    requested_by = PersonSerializer()
    results = Related(many=True, read_only=True)

    class Meta:
        model = Calculation
        fields = ["id", "job", "progress", "error", "requested_by", "requested_at", "results"]


class CalculationFilters(filters.FilterSet):
    job = IdFilter()
    progress = filters.ChoiceFilter(choices=Progress.choices)


class Calculations(ReadOnlyViewSet):
    queryset = (
        Calculation.objects.select_related("requested_by")
        .defer("inputs", "chain", "sensors")
        .prefetch_related(Prefetch("results", Result.objects.only("calculation")))
    )
    serializer_class = CalculationSerializer
    filterset_class = CalculationFilters

    @step(Can.RETRY_WORK, None, CalculationSerializer, 202)
    def retry(self, request: Request, pk: str) -> Response:
        """Queue a failed calculation again."""
        calculation = self.get_object()
        queue.retry_work(self.user, calculation)
        return self.answer_with(calculation, 202)


class ResultSerializer(RecordSerializer):
    job = serializers.IntegerField(source="calculation.job_id")
    after_adjustment = serializers.BooleanField()
    evaluation = serializers.DictField(
        source="data", help_text="As `rocio evaluate --json` prints it: unrounded, with each point's budget."
    )

    class Meta:
        model = Result
        fields = ["id", "job", "calculation", "name", "after_adjustment", "software_version", "evaluation"]


class ResultFilters(filters.FilterSet):
    job = IdFilter("calculation__job")
    calculation = IdFilter()


class Results(ReadOnlyViewSet):
    queryset = Result.objects.select_related("calculation").defer(
        "calculation__inputs", "calculation__chain", "calculation__sensors"
    )
    serializer_class = ResultSerializer
    filterset_class = ResultFilters

    @download("application/json")
    def worksheet(self, request: Request, pk: str) -> HttpResponse:
        """Download the worksheet from which it was computed."""
        content, name = self.get_object().worksheet_file
        return file_response(content, name, "application/json")
