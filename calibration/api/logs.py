"""Loggers' files. Each change to one is answered with the new analysis of its run."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.actions.logs import MOST_FILES, add_logs, save_log
from calibration.api.analyses import AnalysedRunSerializer, LoggerAnalysisSerializer
from calibration.forms.logs import LogForm, MappingForm
from calibration.logs.files import answers_for
from calibration.models import RunLog
from lab.api.forms import check
from lab.api.lists import FlagFilter, IdFilter
from lab.api.parsing import ExactJSONParser
from lab.api.serializers import Figure, FileSerializer, RecordSerializer, Strict
from lab.api.views import ReadOnlyViewSet, download, step
from lab.forms.reading import keep_table
from lab.permissions import Can
from lab.views import downloads
from tabular import preview


class LoggerFileSerializer(RecordSerializer):
    file = FileSerializer()

    class Meta:
        model = RunLog
        fields = ["id", "run", "file", "offset_seconds", "is_removed"]


class UploadSerializer(AnalysedRunSerializer):
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False, max_length=MOST_FILES)


class _ForItsModel(Strict):
    for_its_model = serializers.BooleanField(default=False, help_text="Read every file with these headings so.")


class AnswerSerializer(_ForItsModel):
    question = serializers.CharField(max_length=200, help_text="Its `key` in the analysis.")
    answer = serializers.CharField(max_length=200, trim_whitespace=False)


class ColumnMapSerializer(_ForItsModel):
    first_row = serializers.IntegerField(help_text="Of the readings, from 1.")
    columns = serializers.ListField(
        child=serializers.ChoiceField(MappingForm.CONTENTS), help_text="What each holds, from the left."
    )


class ChannelOwnerSerializer(Strict):
    position = serializers.IntegerField(help_text="As the analysis gives it.")
    job = serializers.IntegerField(required=False, allow_null=True)
    standard = serializers.IntegerField(required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        owners = [f"{kind}:{attrs[kind]}" for kind in ("job", "standard") if attrs.get(kind) is not None]
        if len(owners) > 1:
            raise serializers.ValidationError(_("A channel is a job's or a standard's, not both."))
        return {"position": attrs["position"], "owner": "".join(owners)}


class AssignmentSerializer(Strict):
    channels = ChannelOwnerSerializer(
        many=True, required=False, help_text="One with no job or standard is not used. One left out stays as it is."
    )
    offset_minutes = Figure(required=False, allow_null=True, help_text="To add to its clock. Null has it worked out.")


class LoggerFileFilters(filters.FilterSet):
    run = IdFilter()
    is_removed = FlagFilter()


class LoggerFiles(ReadOnlyViewSet):
    writes = Can.CALIBRATE
    queryset = RunLog.objects.select_related("file")
    serializer_class = LoggerFileSerializer
    filterset_class = LoggerFileFilters

    def get_parsers(self) -> list[Any]:
        return [ExactJSONParser() if self.detail else MultiPartParser()]

    @extend_schema(request=UploadSerializer, responses={202: LoggerAnalysisSerializer})
    def create(self, request: Request) -> Response:
        """Add loggers' files to a run, for a worker to analyse.

        A file that the run already has is passed over. Read the analysis until its `progress` is `done`.
        """
        given = self.given(UploadSerializer)
        files = []
        for position, upload in enumerate(given["files"]):
            try:
                files.append(keep_table(upload))
            except ValidationError as error:
                raise serializers.ValidationError({f"files[{position}]": error.messages}) from error
        return self.answer(LoggerAnalysisSerializer, add_logs(self.user, given["run"], files), 202)

    @download("application/octet-stream")
    def content(self, request: Request, pk: str) -> HttpResponse:
        """Download it as it was uploaded."""
        return downloads.download(self.get_object().file)

    @step(Can.CALIBRATE, AnswerSerializer, LoggerAnalysisSerializer, 202, path="answer")
    def answer_question(self, request: Request, pk: str) -> Response:
        """Answer the analysis's question about how to read it."""
        log, given = self.get_object(), self.given(AnswerSerializer)
        answers = answers_for(log, log.file.read())
        try:
            log.answers = answers.with_answer(given["question"], given["answer"]).as_data()
        except ValueError as error:
            raise serializers.ValidationError({"answer": _("Choose one of the answers.")}) from error
        return self._saved(log, for_its_model=given["for_its_model"])

    @step(Can.CALIBRATE, ColumnMapSerializer, LoggerAnalysisSerializer, 202)
    def map_columns(self, request: Request, pk: str) -> Response:
        """Say what each column holds, for a file that the rules cannot read."""
        log, given = self.get_object(), self.given(ColumnMapSerializer)
        content = log.file.read()
        answers = answers_for(log, content)
        typed = {**given, **{f"column-{column}": holds for column, holds in enumerate(given["columns"])}}
        form = MappingForm(typed, log=log, top=preview(content, answers), answers=answers)
        if len(given["columns"]) > len(form.columns):
            message = _("The file has %(count)s columns.") % {"count": len(form.columns)}
            raise serializers.ValidationError({"columns": message})
        check(form)
        return self._saved(form.filled(), for_its_model=given["for_its_model"])

    @step(Can.CALIBRATE, AssignmentSerializer, LoggerAnalysisSerializer, 202)
    def assign(self, request: Request, pk: str) -> Response:
        """Say whose its channels are, or how far off its clock is."""
        log, given = self.get_object(), self.given(AssignmentSerializer)
        typed: dict[str, Any] = {}
        form = LogForm(typed, log=log)
        names = {}
        typed |= {name: form[name].initial for name in form.fields} | given
        # What was said before, which an analysis that is still under way does not show yet.
        typed |= {f"owner-{position}": owner for position, owner in (log.owners or {}).items()}
        for position, channel in enumerate(given.get("channels", ())):
            if (field := f"owner-{channel['position']}") not in form.fields:
                message = _("The last analysis shows no such channel.")
                raise serializers.ValidationError({f"channels[{position}].position": message})
            typed[field], names[field] = channel["owner"], f"channels[{position}]"
        check(form, names)
        return self._saved(form.filled())

    @step(Can.CALIBRATE, None, LoggerAnalysisSerializer, 202)
    def remove(self, request: Request, pk: str) -> Response:
        """Leave it out of the run. It stays on record."""
        log = self.get_object()
        log.is_removed = True
        return self._saved(log)

    def _saved(self, log: RunLog, for_its_model: bool = False) -> Response:
        return self.answer(LoggerAnalysisSerializer, save_log(self.user, log, for_its_model=for_its_model), 202)
