"""What a worker made of a run's loggers' files, and confirming it."""

from datetime import UTC, datetime
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.actions.logs import confirm_windows, request_analysis
from calibration.forms.logs import WindowsForm
from calibration.inputs import load_grid
from calibration.logs.analysis import Data, worded
from calibration.logs.entries import say_replacements
from calibration.models import LogAnalysis, Reading, Run
from lab.api.forms import check
from lab.api.serializers import Figure, Related, Strict, reason_for_a_change
from lab.api.views import ApiViewSet, step
from lab.errors import Refusal
from lab.models.work import Progress
from lab.permissions import Can
from lab.wording import QUANTITY_CHOICES
from metrology.logs.plateaus import PlateauStatus
from metrology.rounding import to_places


class LoggedChannelSerializer(Strict):
    position = serializers.IntegerField()
    name = serializers.CharField(allow_blank=True)
    quantity = serializers.ChoiceField(QUANTITY_CHOICES)
    count = serializers.IntegerField(help_text="Of its readings.")
    job = serializers.IntegerField(allow_null=True)
    standard = serializers.IntegerField(allow_null=True)


class OfferedAnswerSerializer(Strict):
    answer = serializers.CharField()
    meaning = serializers.CharField()


class QuestionSerializer(Strict):
    key = serializers.CharField()
    answers = OfferedAnswerSerializer(many=True)


class AnalysedFileSerializer(Strict):
    id = serializers.IntegerField(source="pk", help_text="Of the logger's file.")
    name = serializers.CharField()
    problem = serializers.CharField(allow_null=True, help_text="While there is one, none of its channels is used.")
    question = QuestionSerializer(allow_null=True)
    notes = serializers.ListField(child=serializers.CharField())
    offset_seconds = serializers.IntegerField(help_text="Added to its clock.")
    is_clock_checked = serializers.BooleanField()
    channels = LoggedChannelSerializer(many=True)


class LackingLogSerializer(Strict):
    name = serializers.CharField(source="owner")
    quantity = serializers.ChoiceField(QUANTITY_CHOICES)


class ProposedWindowSerializer(Strict):
    point = serializers.IntegerField()
    outcome = serializers.ChoiceField([outcome.value for outcome in PlateauStatus])
    start_minutes = Figure(allow_null=True, help_text="From the analysis's `starts_at`.")
    length_minutes = Figure(allow_null=True)
    unsettled = serializers.ListField(
        child=serializers.CharField(), default=list, help_text="The instruments that were still moving in it."
    )
    replaces = serializers.CharField(allow_null=True, help_text="The saved readings and jobs that confirming changes.")


class TypedPointSerializer(Strict):
    point = serializers.IntegerField()
    has_times = serializers.BooleanField(help_text="Until it has, no log is paired with its typed readings.")
    replaces = serializers.CharField(allow_null=True)


class LoggerAnalysisSerializer(Strict):
    id = serializers.IntegerField()
    run = serializers.IntegerField()
    progress = serializers.ChoiceField(Progress.choices)
    error = serializers.CharField(allow_blank=True)
    starts_at = serializers.DateTimeField(allow_null=True, help_text="When the standard's log begins.")
    files = AnalysedFileSerializer(many=True, help_text="Empty until it is done, and once a newer analysis is.")
    lacking = LackingLogSerializer(many=True, help_text="Instruments and standards that have no usable log.")
    windows = ProposedWindowSerializer(many=True)
    typed = TypedPointSerializer(many=True, help_text="Points whose logs are read at the times of typed readings.")

    def to_representation(self, instance: LogAnalysis) -> dict[str, Any]:
        data = instance.data
        origin = data["span"][0] if data.get("span") else None
        return super().to_representation(
            {
                "id": instance.pk,
                "run": instance.run_id,
                "progress": instance.progress,
                "error": instance.error,
                "starts_at": None if origin is None else datetime.fromtimestamp(origin, UTC),
                "files": [_with_owners(worded(file)) for file in data.get("files", ())],
                "lacking": data.get("lacking", []),
                "windows": [_worded(_in_minutes(window, origin or 0)) for window in data.get("windows", ())],
                "typed": [_worded({**point, "has_times": bool(point["span"])}) for point in data.get("typed", ())],
            }
        )


def _with_owners(file: Data) -> Data:
    """Gives each channel a `job` or a `standard` key, from an owner such as "job:7" or "standard:2"."""
    channels = []
    for channel in file["channels"]:
        kind, _colon, pk = channel["owner"].partition(":")
        channels.append({**channel, kind: pk})
    return {**file, "channels": channels}


def _worded(point: Data) -> Data:
    return {**point, "replaces": say_replacements(point["replaces"]) if point.get("replaces") else None}


def _in_minutes(proposal: Data, origin: float) -> Data:
    if not proposal["window"]:
        return proposal
    start, end = proposal["window"]
    spans = {"start_minutes": start - origin, "length_minutes": end - start}
    return {**proposal, **{name: to_places(seconds / 60, 2) for name, seconds in spans.items()}}


class AnalysedRunSerializer(Strict):
    run = Related(queryset=Run.objects.all())


class WindowSerializer(Strict):
    point = serializers.IntegerField()
    start_minutes = Figure()
    length_minutes = Figure()


class ConfirmationSerializer(Strict):
    windows = WindowSerializer(
        many=True, required=False, help_text="Left out, each point takes the window that it has, or else the proposed."
    )
    reason = reason_for_a_change("Needed where saved readings are replaced.")


class ConfirmedSerializer(Strict):
    points = serializers.ListField(child=serializers.IntegerField(), help_text="Those whose windows were confirmed.")
    readings = serializers.IntegerField(help_text="How many of the run's readings now come from files.")


class LoggerAnalyses(mixins.RetrieveModelMixin, ApiViewSet):
    writes = Can.CALIBRATE
    queryset = LogAnalysis.objects.all()
    serializer_class = LoggerAnalysisSerializer

    @extend_schema(request=AnalysedRunSerializer, responses={202: LoggerAnalysisSerializer})
    def create(self, request: Request) -> Response:
        """Analyse a run's files again."""
        return self.answer_with(request_analysis(self.user, **self.given(AnalysedRunSerializer)), 202)

    @step(Can.CALIBRATE, ConfirmationSerializer, ConfirmedSerializer)
    def confirm(self, request: Request, pk: str) -> Response:
        """Enter the readings in each point's window, and confirm the clock offsets that the analysis shows."""
        analysis, given = self.get_object(), self.given(ConfirmationSerializer)
        if not (analysis.data.get("windows") or analysis.data.get("typed")):
            raise Refusal(_("This analysis has no windows: it is unfinished or replaced, or the standard has no log."))
        typed: dict[str, Any] = {}
        form = WindowsForm(typed, analysis=analysis, grid=load_grid(analysis.run_id))
        names = {}
        if "windows" not in given:
            typed |= form.initial
        for position, window in enumerate(given.get("windows", ())):
            for name in ("start", "length"):
                if (field := f"{name}-{window['point']}") not in form.fields or field in typed:
                    message = _("This point is given twice, or is not in the analysis.")
                    raise serializers.ValidationError({f"windows[{position}].point": message})
                typed[field], names[field] = window[f"{name}_minutes"], f"windows[{position}].{name}_minutes"
        check(form, names)
        windows = form.windows()
        confirm_windows(self.user, analysis, windows, given.get("reason", ""))
        from_files = Reading.objects.filter(point__run=analysis.run_id, log__isnull=False).count()
        return self.answer(ConfirmedSerializer, {"points": [*windows, *form.paired_points], "readings": from_files})
