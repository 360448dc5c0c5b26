from django.utils.translation import gettext as _
from django_filters import rest_framework as filters
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calibration.actions.authorizations import authorize
from calibration.models import Authorization
from lab.api.serializers import ReasonSerializer, RecordSerializer, reason_for_a_change
from lab.api.views import ReadOnlyViewSet, step
from lab.models import User
from lab.permissions import Can


class AuthorizationSerializer(RecordSerializer):
    person = serializers.SlugRelatedField("username", queryset=User.objects.all(), help_text="Their user name.")
    reason = reason_for_a_change("The evidence of competence.")

    class Meta:
        model = Authorization
        fields = ["id", "person", "procedure", "activity", "until", "reason"]

    def validate_person(self, person: User) -> User:
        if not person.can(Can.SEE_RECORDS):
            raise serializers.ValidationError(_("Only staff who may sign in can be authorized."))
        return person


class AuthorizationFilters(filters.FilterSet):
    person = filters.CharFilter("person__username", lookup_expr="iexact")
    procedure = filters.CharFilter()


class Authorizations(ReadOnlyViewSet):
    writes = Can.MANAGE_QUALITY
    queryset = Authorization.objects.select_related("person")
    serializer_class = AuthorizationSerializer
    filterset_class = AuthorizationFilters

    def create(self, request: Request) -> Response:
        """Authorizes a person, or changes the last day of the authorization that they have."""
        given = self.given(AuthorizationSerializer)
        until, reason = given.pop("until"), given.pop("reason", "")
        authorize(self.user, given["person"], {(given["procedure"], given["activity"]): until}, reason)
        return self.answer_with(Authorization.objects.get(**given), 201)

    @step(Can.MANAGE_QUALITY, ReasonSerializer, AuthorizationSerializer)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Takes it away, and answers with it as it was. The audit trail keeps it."""
        authorization, reason = self.get_object(), self.given(ReasonSerializer)["reason"]
        authorize(self.user, authorization.person, {(authorization.procedure, authorization.activity): None}, reason)
        return self.answer(AuthorizationSerializer, authorization)
