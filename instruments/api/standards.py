from typing import Any

from django_filters import rest_framework as filters
from rest_framework import serializers

from instruments.api.equipment import (
    DOCUMENT,
    IDENTITY,
    DocumentFilters,
    Documents,
    DocumentSerializer,
    EquipmentFilters,
    HasStatus,
)
from instruments.forms.standards import StandardCertificateForm, StandardForm
from instruments.models import CertificateTable, Standard, StandardCertificate, StandardChannel
from lab.api.lists import IdFilter
from lab.api.serializers import Figure, RecordSerializer, Strict, reason_for_a_change
from lab.api.views import RecordViewSet
from lab.forms.sheets import MOST_ROWS
from lab.permissions import Can


class StandardChannelSerializer(RecordSerializer):
    class Meta:
        model = StandardChannel
        fields = [
            "quantity",
            "resolution",
            "maker_accuracy",
            "yearly_drift",
            "permitted_error",
            "influence",
            "influence_per_kelvin",
            "readout_uncertainty",
            "readout_drift",
            "repeatability",
            "hysteresis",
        ]


class StandardSerializer(RecordSerializer):
    channels = StandardChannelSerializer(many=True, allow_empty=False, max_length=20)  # type: ignore[call-arg]
    reason = reason_for_a_change()

    class Meta:
        model = Standard
        fields = [
            *IDENTITY,
            "use",
            "interval_months",
            "response_seconds",
            "readout",
            "external_sensor",
            "channels",
            "reason",
        ]


class StandardFilters(EquipmentFilters):
    use = filters.ChoiceFilter(choices=Standard.Use.choices)


class Standards(HasStatus, RecordViewSet):
    writes = Can.KEEP_EQUIPMENT
    queryset = Standard.objects.prefetch_related("channels")
    serializer_class = StandardSerializer
    filterset_class = StandardFilters
    form_class = StandardForm


class CertifiedPointSerializer(Strict):
    indication = Figure(required=False, allow_null=True)
    reference = Figure(required=False, allow_null=True)
    correction = Figure(required=False, allow_null=True, help_text="Reference − indication. Any two give the third.")
    uncertainty = Figure(help_text="Expanded, for the certificate's `k`.")
    as_found = Figure(required=False, allow_null=True, help_text="The correction before an adjustment.")


class CertifiedTableSerializer(RecordSerializer):
    points = serializers.ListSerializer[Any](child=CertifiedPointSerializer(), allow_empty=False, max_length=MOST_ROWS)

    class Meta:
        model = CertificateTable
        fields = ["quantity", "stated_unit", "points", "air_temperature", "degree", "interpolation_error"]
        extra_kwargs = {
            "stated_unit": {"help_text": "Of a pressure's `points`. Empty for Pa."},
            "air_temperature": {"help_text": "In °C, of a humidity table. A certificate may have one table for each."},
        }


class StandardCertificateSerializer(DocumentSerializer):
    tables = CertifiedTableSerializer(many=True, allow_empty=False, max_length=20)  # type: ignore[call-arg]

    fixed = ("standard",)

    class Meta:
        model = StandardCertificate
        fields = ["id", "standard", *DOCUMENT, "k", "traceability", "tables"]


class StandardCertificateFilters(DocumentFilters):
    standard = IdFilter()


class StandardCertificates(Documents):
    queryset = StandardCertificate.objects.select_related("document").prefetch_related("tables")
    serializer_class = StandardCertificateSerializer
    filterset_class = StandardCertificateFilters
    form_class = StandardCertificateForm
