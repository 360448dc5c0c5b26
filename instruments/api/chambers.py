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
from instruments.forms.chambers import ChamberForm, CharacterizationForm
from instruments.models import Chamber, Characterization
from lab.api.lists import IdFilter
from lab.api.serializers import Figure, RecordSerializer, Strict
from lab.api.views import RecordViewSet
from lab.forms.sheets import MOST_ROWS
from lab.permissions import Can
from lab.wording import CALIBRATABLE_CHOICES


class ChamberSerializer(RecordSerializer):
    class Meta:
        model = Chamber
        fields = IDENTITY


class Chambers(HasStatus, RecordViewSet):
    writes = Can.KEEP_EQUIPMENT
    queryset = Chamber.objects.all()
    serializer_class = ChamberSerializer
    filterset_class = EquipmentFilters
    form_class = ChamberForm


class CharacterizedPointSerializer(Strict):
    level = Figure()
    stability = Figure()
    uniformity = Figure()


class CharacterizationSerializer(DocumentSerializer):
    quantity = serializers.ChoiceField(CALIBRATABLE_CHOICES)
    points = serializers.ListSerializer[Any](
        child=CharacterizedPointSerializer(), allow_empty=False, max_length=MOST_ROWS
    )

    fixed = ("chamber", "quantity")

    class Meta:
        model = Characterization
        fields = [
            "id",
            "chamber",
            "quantity",
            *DOCUMENT,
            "air_temperature",
            "air_tolerance",
            "load_limit",
            "width",
            "points",
            "stability_interpolation",
            "uniformity_interpolation",
        ]


class CharacterizationFilters(DocumentFilters):
    chamber = IdFilter()
    quantity = filters.ChoiceFilter(choices=CALIBRATABLE_CHOICES)


class Characterizations(Documents):
    queryset = Characterization.objects.select_related("document")
    serializer_class = CharacterizationSerializer
    filterset_class = CharacterizationFilters
    form_class = CharacterizationForm
