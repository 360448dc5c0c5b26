from collections.abc import Mapping
from typing import Any

from django.db.models import Prefetch
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.actions.runs import MOST_POINTS, standard_field
from calibration.api.points import GridSerializer
from calibration.forms.runs import RunForm
from calibration.grid import Grid
from calibration.models import Job, Run
from calibration.models.runs import procedure_choices
from instruments.models import Standard
from lab.api.forms import save_through
from lab.api.lists import DayFilter, IdFilter, Searched
from lab.api.serializers import Figure, PersonSerializer, RecordSerializer, Related, reason_for_a_change
from lab.api.views import RecordViewSet
from lab.permissions import Can
from metrology.procedures import PROCEDURES
from metrology.quantities import CALIBRATABLE, Quantity


class _Planned(serializers.ListField):
    """A list that the run holds for one quantity."""

    def __init__(self, quantity: Quantity, **options: Any) -> None:
        super().__init__(required=False, **options)
        self.quantity = quantity


class _Standards(_Planned):
    child = Related(queryset=Standard.objects.all())

    def get_attribute(self, instance: Run) -> list[Standard]:
        return instance.standards_for(self.quantity)


class _SetPoints(_Planned):
    child = Figure()

    def get_attribute(self, instance: Run) -> list[Any]:
        return [point.nominal for point in instance.points_for(self.quantity)]


_IN_ORDER = "In the order of measurement. One that comes again is a repeat."


class RunSerializer(RecordSerializer):
    procedure = serializers.ChoiceField(procedure_choices())
    jobs = Related(
        many=True,
        required=False,
        queryset=Job.objects.all(),
        help_text="All of its jobs. Use `take-out` to remove one.",
    )
    humidity_standards = _Standards(Quantity.HUMIDITY, max_length=2)
    temperature_standards = _Standards(
        Quantity.TEMPERATURE, max_length=2, help_text="The first also reads the air at the humidity points."
    )
    humidity_set_points = _SetPoints(Quantity.HUMIDITY, max_length=MOST_POINTS, help_text=_IN_ORDER)
    temperature_set_points = _SetPoints(Quantity.TEMPERATURE, max_length=MOST_POINTS, help_text=_IN_ORDER)
    set_up_by = PersonSerializer(read_only=True)
    reason = reason_for_a_change("Needed to overwrite a value once there are readings.")

    fixed = ("procedure",)

    class Meta:
        model = Run
        fields = [
            "id",
            "number",
            "procedure",
            "jobs",
            "chamber",
            "generator",
            "humidity_standards",
            "temperature_standards",
            "humidity_set_points",
            "temperature_set_points",
            "rows",
            "routine",
            "load",
            "air_temperature",
            "started_on",
            "finished_on",
            "place",
            "settling_minutes",
            "conditioning_hours",
            "drying_hours",
            "drying_humidity",
            "chamber_inspected",
            "repeat_term",
            "correlation",
            "round_means",
            "uncorrected",
            "ambient_monitor",
            "ambient_temperature_low",
            "ambient_temperature_high",
            "ambient_humidity_low",
            "ambient_humidity_high",
            "set_up_by",
            "reason",
        ]
        extra_kwargs = {
            "rows": {"help_text": "Readings at each point. Left out, it is the procedure's number."},
            "repeat_term": {"help_text": "What a repeated point gives. Empty for the procedure's own choice."},
        }


class RunFilters(Searched):
    number = filters.CharFilter()
    procedure = filters.ChoiceFilter(choices=procedure_choices())
    chamber = IdFilter()
    generator = IdFilter()
    started_on_from = DayFilter("started_on", "gte")
    started_on_to = DayFilter("started_on", "lte")


_API_NAMES = {
    **{f"{quantity}_points": f"{quantity}_set_points" for quantity in CALIBRATABLE},
    **{
        standard_field(quantity, position): f"{quantity}_standards[{position}]"
        for quantity in CALIBRATABLE
        for position in (0, 1)
    },
}


class Runs(RecordViewSet):
    writes = Can.CALIBRATE
    queryset = Run.objects.select_related("set_up_by").prefetch_related(
        Prefetch("jobs", Job.objects.order_by("pk")), "standards__standard", "points"
    )
    serializer_class = RunSerializer
    filterset_class = RunFilters

    def new_record(self, given: Mapping[str, Any]) -> Run:
        return Run.by(PROCEDURES[given["procedure"]])

    def save(self, record: Run, given: Mapping[str, Any]) -> Any:
        typed = {
            **given,
            "jobs": _added_jobs(record, given),
            "repeat_term": given.get("repeat_term", record.repeat_term) or record.method.repeat_term,
        }
        for quantity in CALIBRATABLE:
            typed |= _plan(record, quantity, given)
        return save_through(RunForm, record, typed, self.user, _API_NAMES)

    @extend_schema(responses=GridSerializer)
    @action(["GET"], detail=True)
    def grid(self, request: Request, pk: str) -> Response:
        """Its points, each with the columns that take readings, in the order in which they are read."""
        return self.answer(GridSerializer, Grid(self.get_object()))


def _added_jobs(run: Run, given: Mapping[str, Any]) -> list[int]:
    current = list(run.jobs.all()) if run.pk else []
    wanted = given.get("jobs", current)
    if any(job not in wanted for job in current):
        raise serializers.ValidationError(
            {"jobs": _("List all of the run's jobs. To remove one, use that job's take-out endpoint.")}
        )
    return [job.pk for job in wanted if job not in current]


def _plan(run: Run, quantity: Quantity, given: Mapping[str, Any]) -> dict[str, Any]:
    """One quantity's standards and set points, as the form has them. It has no field for any beyond the procedure."""
    standards = given.get(f"{quantity}_standards", run.standards_for(quantity) if run.pk else [])
    current = [point.nominal for point in run.points_for(quantity)] if run.pk else []
    nominals = given.get(f"{quantity}_set_points", current)
    if len(standards) > run.method.standards:
        message = _("Each standard is used once, and no more than the procedure asks for.")
        raise serializers.ValidationError({f"{quantity}_standards": message})
    if nominals and quantity not in run.method.methods:
        raise serializers.ValidationError({f"{quantity}_set_points": _("The procedure does not cover this quantity.")})
    return {
        f"{quantity}_points": [{"nominal": nominal} for nominal in nominals],
        **{standard_field(quantity, position): standard.pk for position, standard in enumerate(standards)},
    }
