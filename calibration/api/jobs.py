from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.actions import jobs as actions
from calibration.actions.orders import cancel_job, leave_points_out, restore_job
from calibration.actions.runs import take_out_of_run
from calibration.api.results import CalculationSerializer
from calibration.api.review import DeviationsSerializer, ReviewSerializer
from calibration.forms.jobs import AdjustmentForm, JobPointsForm
from calibration.forms.orders import JobForm
from calibration.models import Job, JobState
from calibration.review import Review
from lab.api.forms import check, save_through
from lab.api.lists import LARGEST_ID, IdFilter, Searched
from lab.api.serializers import PersonSerializer, ReasonSerializer, RecordSerializer, Strict
from lab.api.views import RecordViewSet, step
from lab.permissions import Can
from lab.wording import CALIBRATABLE_CHOICES


class JobSerializer(RecordSerializer):
    quantities = serializers.ListField(child=serializers.ChoiceField(CALIBRATABLE_CHOICES), allow_empty=False)
    submitted_by = PersonSerializer(read_only=True, allow_null=True)

    fixed = ("order",)

    class Meta:
        model = Job
        fields = [
            "id",
            "number",
            "state",
            "order",
            "instrument",
            "quantities",
            "condition",
            "batteries",
            "vents",
            "configuration",
            "damage",
            "customer_told",
            "immersion_depth",
            "immersion_agreed",
            "immersion_tested",
            "interval_months",
            "interval_agreement",
            "remarks",
            "run",
            "points_left_out",
            "adjustment",
            "adjustment_consent",
            "comment",
            "amendment_reason",
            "submitted_by",
        ]
        read_only_fields = ["adjustment", "adjustment_consent"]
        extra_kwargs = {"comment": {"help_text": "Why it was returned or cancelled."}}

    def validate_quantities(self, quantities: list[str]) -> list[str]:
        return [quantity for quantity, _name in CALIBRATABLE_CHOICES if quantity in quantities]


class ChosenPointsSerializer(Strict):
    points = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=LARGEST_ID), max_length=200)


class AdjustmentSerializer(RecordSerializer):
    class Meta:
        model = Job
        fields = ["adjustment", "adjustment_consent"]
        extra_kwargs = {name: {"required": True} for name in fields}


class JobFilters(Searched):
    number = filters.CharFilter()
    state = filters.ChoiceFilter(choices=JobState.choices)
    customer = IdFilter("order__customer")
    order = IdFilter()
    instrument = IdFilter()
    run = IdFilter()


class Jobs(RecordViewSet):
    writes = Can.KEEP_CUSTOMERS
    queryset = Job.objects.select_related("submitted_by").prefetch_related("points_left_out")
    serializer_class = JobSerializer
    filterset_class = JobFilters
    form_class = JobForm

    @step(Can.KEEP_CUSTOMERS, ReasonSerializer, JobSerializer)
    def cancel(self, request: Request, pk: str) -> Response:
        """End it with no certificate."""
        return self.answer_with(cancel_job(self.user, self.get_object(), **self.given(ReasonSerializer)))

    @step(Can.KEEP_CUSTOMERS, ReasonSerializer, JobSerializer)
    def restore(self, request: Request, pk: str) -> Response:
        """Undo its cancellation."""
        return self.answer_with(restore_job(self.user, self.get_object(), **self.given(ReasonSerializer)))

    @step(Can.CALIBRATE, ReasonSerializer, JobSerializer)
    def take_out(self, request: Request, pk: str) -> Response:
        """Take it out of its run, to wait for another."""
        return self.answer_with(take_out_of_run(self.user, self.get_object(), **self.given(ReasonSerializer)))

    @step(Can.CALIBRATE, ChosenPointsSerializer, JobSerializer)
    def choose_points(self, request: Request, pk: str) -> Response:
        """Calibrate it at only these of its run's points."""
        job = self.get_object()
        form = JobPointsForm(self.given(ChosenPointsSerializer), job=job)
        check(form)
        return self.answer_with(leave_points_out(self.user, job, form.left_out))

    @step(Can.CALIBRATE, AdjustmentSerializer, JobSerializer)
    def adjustment(self, request: Request, pk: str) -> Response:
        """Record that the instrument was adjusted.

        The run gets a second set of points. With both texts empty, the job is no longer adjusted.
        """
        job = self.get_object()
        return self.answer_with(save_through(AdjustmentForm, job, self.given(AdjustmentSerializer), self.user))

    @step(Can.CALIBRATE, None, CalculationSerializer, 202)
    def compute(self, request: Request, pk: str) -> Response:
        """Freeze its inputs for a worker to compute.

        Read the calculation until its `progress` is `done`. With unchanged inputs, the answer is the same calculation.
        """
        return self.answer(CalculationSerializer, actions.compute_job(self.user, self.get_object()), 202)

    @extend_schema(responses=ReviewSerializer)
    @action(["GET"], detail=True)
    def review(self, request: Request, pk: str) -> Response:
        """Its calculation, its findings, and what holds it up."""
        return self.answer(ReviewSerializer, Review(self.get_object()))

    @step(Can.CALIBRATE, DeviationsSerializer, ReviewSerializer)
    def deviations(self, request: Request, pk: str) -> Response:
        """Accept findings as deviations from the method, each with the reason that the certificate prints."""
        job, given = self.get_object(), self.given(DeviationsSerializer)["deviations"]
        keys = Review(job).keys
        if unknown := [position for position, deviation in enumerate(given) if deviation["finding"] not in keys]:
            message = _("The job's calculation has no finding with this key.")
            raise serializers.ValidationError({f"deviations[{position}].finding": message for position in unknown})
        actions.give_reasons(self.user, job, {deviation["finding"]: deviation["reason"] for deviation in given})
        return self.answer(ReviewSerializer, Review(job))

    @step(Can.CALIBRATE, None, JobSerializer)
    def submit(self, request: Request, pk: str) -> Response:
        """Submit it for review."""
        return self.answer_with(actions.submit_job(self.user, self.get_object()))

    @step(Can.APPROVE, ReasonSerializer, JobSerializer, path="return")
    def send_back(self, request: Request, pk: str) -> Response:
        """Return it to the technician, saying what should be done."""
        job = self.get_object()
        return self.answer_with(actions.return_job(self.user, job, self.given(ReasonSerializer)["reason"]))
