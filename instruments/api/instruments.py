from django_filters import rest_framework as filters
from rest_framework import serializers

from instruments.forms.instruments import InstrumentForm
from instruments.models import Instrument, InstrumentChannel
from lab.api.lists import IdFilter, Searched
from lab.api.serializers import RecordSerializer
from lab.api.views import RecordViewSet
from lab.permissions import Can
from lab.wording import CALIBRATABLE_CHOICES


class InstrumentChannelSerializer(RecordSerializer):
    quantity = serializers.ChoiceField(CALIBRATABLE_CHOICES)

    class Meta:
        model = InstrumentChannel
        fields = ["quantity", "low", "high", "resolution", "tolerance", "required_accuracy", "influence"]


class InstrumentSerializer(RecordSerializer):
    channels = InstrumentChannelSerializer(many=True, allow_empty=False, max_length=20)  # type: ignore[call-arg]

    fixed = ("customer",)
    staff_only = ("sensor", "temperature_sensor", "highest_temperature", "self_heating", "channels")

    class Meta:
        model = Instrument
        fields = [
            "id",
            "customer",
            "description",
            "maker",
            "model",
            "serial",
            "laboratory_number",
            "tag",
            "origin",
            "sensor",
            "temperature_sensor",
            "highest_temperature",
            "self_heating",
            "channels",
        ]


class InstrumentFilters(Searched):
    customer = IdFilter()
    serial = filters.CharFilter(lookup_expr="iexact")
    tag = filters.CharFilter(lookup_expr="iexact")


class Instruments(RecordViewSet):
    reads, writes = Can.SIGN_IN, Can.KEEP_CUSTOMERS
    queryset = Instrument.objects.prefetch_related("channels")
    serializer_class = InstrumentSerializer
    filterset_class = InstrumentFilters
    form_class = InstrumentForm
