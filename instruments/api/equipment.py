"""What standards, chambers and generators share, and the dated documents about them."""

from django.db import transaction
from django.http import Http404, HttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from instruments.actions.equipment import set_status
from instruments.models import Status
from lab.api.lists import DayFilter, FlagFilter, Searched
from lab.api.serializers import FileSerializer, ReasonSerializer, RecordSerializer, reason_for_a_change
from lab.api.views import ApiViewSet, RecordViewSet, download
from lab.models.events import ChainHead
from lab.permissions import Can
from lab.views import downloads

IDENTITY = ["id", "code", "description", "maker", "model", "serial", "status"]
DOCUMENT = ["issuer", "number", "measured_on", "valid_until", "document", "is_void", "reason"]


class EquipmentFilters(Searched):
    code = filters.CharFilter(lookup_expr="iexact")
    status = filters.ChoiceFilter(choices=Status.choices)


class StatusSerializer(ReasonSerializer):
    status = serializers.ChoiceField(Status.choices)


class HasStatus(ApiViewSet):
    @extend_schema(request=StatusSerializer)
    @action(["POST"], detail=True, writes=Can.KEEP_EQUIPMENT)
    def status(self, request: Request, pk: str) -> Response:
        """Suspend it, retire it or return it to service.

        Only the quality manager ends a suspension or retires it.
        """
        equipment, given = self.get_object(), self.given(StatusSerializer)
        return self.answer_with(set_status(self.user, equipment, Status(given["status"]), given["reason"]))


class DocumentSerializer(RecordSerializer):
    document = FileSerializer(read_only=True, allow_null=True)
    reason = reason_for_a_change()


class DocumentFilters(filters.FilterSet):
    number = filters.CharFilter(lookup_expr="iexact")
    is_void = FlagFilter()
    valid_until_from = DayFilter("valid_until", "gte")
    valid_until_to = DayFilter("valid_until", "lte")


class PdfSerializer(ReasonSerializer):
    document = serializers.FileField(help_text="A PDF of up to 25 MB.")


class Documents(RecordViewSet):
    writes = Can.KEEP_EQUIPMENT

    @download("application/pdf", parser_classes=[MultiPartParser])
    def document(self, request: Request, pk: str) -> HttpResponse:
        """Download its PDF."""
        if (stored := self.get_object().document) is None:
            raise Http404
        return downloads.download(stored)

    @extend_schema(request=PdfSerializer)
    @document.mapping.put
    def attach_document(self, request: Request, pk: str) -> Response:
        """Attach or replace its PDF."""
        with transaction.atomic():
            ChainHead.take_turn()
            saved = self.save(self.get_object(), self.given(PdfSerializer))
        return self.answer_with(saved)
