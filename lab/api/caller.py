from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from lab.api.serializers import RecordSerializer
from lab.api.views import ApiViewSet
from lab.models import ApiToken
from lab.permissions import Can, Role


class TokenSerializer(RecordSerializer):
    class Meta:
        model = ApiToken
        fields = ["name", "is_read_only", "valid_until"]


class CallerSerializer(serializers.Serializer[ApiToken]):
    id = serializers.IntegerField(source="user.pk")
    username = serializers.CharField(source="user.username")
    name = serializers.CharField(source="user.name")
    roles = serializers.ListField(source="user.roles", child=serializers.ChoiceField(Role.values))
    customer = serializers.IntegerField(source="user.customer_id", allow_null=True)
    token = TokenSerializer(source="*")


class Caller(ApiViewSet):
    reads = Can.SIGN_IN
    serializer_class = CallerSerializer

    def retrieve(self, request: Request) -> Response:
        """Whose token this is."""
        return self.answer(CallerSerializer, self.token)
