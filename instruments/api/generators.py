from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from instruments.api.equipment import IDENTITY, EquipmentFilters, HasStatus
from instruments.forms.generators import SENSORS, PlainGeneratorForm, ReplacementForm
from instruments.models import Generator, SensorReplacement
from lab.api.forms import save_through
from lab.api.serializers import Figure, RecordSerializer, Strict, reason_field, reason_for_a_change
from lab.api.views import RecordViewSet, step
from lab.permissions import Can
from metrology.budget import Distribution
from metrology.rounding import text
from metrology.worksheet.generator import Input


class StatedComponentSerializer(Strict):
    input = serializers.ChoiceField([name.value for name in Input])
    name = serializers.CharField(help_text="In English, as the generator's page lists it: `saturator efficiency`.")
    distribution = serializers.ChoiceField([shape.value for shape in Distribution])
    standard_uncertainty = Figure(help_text="In Pa, K or %rh. Relative for vapour pressures and enhancement factors.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {**attrs, "standard_uncertainty": text(attrs["standard_uncertainty"])}


class SensorReplacementSerializer(RecordSerializer):
    swap = serializers.BooleanField(
        write_only=True, required=False, help_text="The former sensor took the place that the new one left."
    )
    reason = reason_field(write_only=True)

    class Meta:
        model = SensorReplacement
        fields = ["place", "removed", "fitted", "fitted_on", "swap", "reason"]


class GeneratorSerializer(RecordSerializer):
    components = serializers.ListSerializer[Any](child=StatedComponentSerializer(), required=False, max_length=100)
    replacements = SensorReplacementSerializer(many=True, read_only=True)
    since = serializers.DateField(
        write_only=True, required=False, help_text="The day from which changed `components` apply. Left out, every day."
    )
    reason = reason_for_a_change()

    class Meta:
        model = Generator
        fields = [
            *IDENTITY,
            *SENSORS,
            "ice_below_zero",
            "components",
            "components_since",
            "since",
            "replacements",
            "reason",
        ]


class Generators(HasStatus, RecordViewSet):
    writes = Can.KEEP_EQUIPMENT
    queryset = Generator.objects.prefetch_related("replacements")
    serializer_class = GeneratorSerializer
    filterset_class = EquipmentFilters
    form_class = PlainGeneratorForm

    @step(Can.KEEP_EQUIPMENT, SensorReplacementSerializer, GeneratorSerializer)
    def replace_sensor(self, request: Request, pk: str) -> Response:
        """Replace one of its sensors.

        Runs that began before `fitted_on` keep the former one.
        """
        replacement, given = SensorReplacement(generator=self.get_object()), self.given(SensorReplacementSerializer)
        return self.answer_with(save_through(ReplacementForm, replacement, given, self.user))
