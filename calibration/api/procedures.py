from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from lab.api.serializers import Strict
from lab.api.views import ApiViewSet
from metrology.procedure import Procedure
from metrology.procedures import PROCEDURES


class ProcedureSerializer(Strict):
    key = serializers.CharField(help_text="What a run gives as its `procedure`.")
    name = serializers.CharField(source="full_name")
    standards = serializers.IntegerField(help_text="How many for each quantity. 0 where a generator is used.")
    readings_per_point = serializers.IntegerField()
    routines = serializers.ListField(child=serializers.CharField())
    usual_set_points = serializers.SerializerMethodField(help_text="For each quantity that it covers.")

    def get_usual_set_points(self, procedure: Procedure) -> dict[str, list[str]]:
        return {quantity.value: list(map(str, method.usual_points)) for quantity, method in procedure.methods.items()}


class Procedures(ApiViewSet):
    serializer_class = ProcedureSerializer
    pagination_class = None
    filter_backends = ()

    def list(self, request: Request) -> Response:
        return Response(self.get_serializer(PROCEDURES.values(), many=True).data)
