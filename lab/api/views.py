"""One skeleton for the API's routes, so that none can lack a permission, an audit mark or idempotency."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

from django.db import transaction
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.viewsets import GenericViewSet

from lab.api import idempotency
from lab.api.forms import save_through
from lab.audit.recording import recorded_via
from lab.forms.base import RecordForm
from lab.models import ApiToken, User
from lab.models.base import Record
from lab.models.events import ChainHead
from lab.permissions import Can

ID = "[0-9]{1,18}"
SerializerClass = type[Serializer[Any]]


class ApiViewSet(GenericViewSet[Any]):
    # The permissions that the pages ask for the same things.
    reads: Can = Can.SEE_RECORDS
    writes: Can | None = None
    is_slow = False

    http_method_names = ["get", "head", "post", "put", "patch"]
    lookup_value_regex = ID

    @property
    def token(self) -> ApiToken:
        assert isinstance(self.request.auth, ApiToken)
        return self.request.auth

    @property
    def user(self) -> User:
        return self.token.user

    def is_change(self, method: str) -> bool:
        return method not in SAFE_METHODS

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = request.method or ""
        if method in self.allowed_methods and self.is_change(method):
            setattr(self, method.lower(), partial(self._change, getattr(self, method.lower())))

    def _change(self, handler: Callable[..., Response], request: Request, **kwargs: Any) -> Response:
        request.data  # noqa: B018 (read before any lock is taken, so that a slow upload holds up nobody)
        with recorded_via(f"API: {self.token} [{self.token.pk}]"):
            return idempotency.once(request, self.user, lambda: handler(request, **kwargs))

    def get_queryset(self) -> Any:
        records: Any = super().get_queryset()
        return records if getattr(self, "swagger_fake_view", False) else records.visible_to(self.user)

    def get_object(self) -> Any:
        """What the user may not see does not exist."""
        records = self.get_queryset()
        if self.is_change(self.request.method or ""):  # an action must not see stale prefetched records
            records = records.model.objects.visible_to(self.user)
        return get_object_or_404(records, pk=self.kwargs["pk"])

    def given(self, shape: SerializerClass, **options: Any) -> dict[str, Any]:
        serializer = shape(data=self.request.data, context=self.get_serializer_context(), **options)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def answer(self, shape: SerializerClass, subject: Any, status: int = 200) -> Response:
        return Response(shape(subject, context=self.get_serializer_context()).data, status)

    def answer_with(self, record: Record, status: int = 200) -> Response:
        """One of this route's own records, as it now is."""
        return Response(self.get_serializer(self.get_queryset().get(pk=record.pk)).data, status)


class ReadOnlyViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ApiViewSet):
    pass


class RecordViewSet(ReadOnlyViewSet):
    """Records that are added and changed through the form of their page."""

    form_class: ClassVar[type[RecordForm]]
    serializer_class: Any

    def create(self, request: Request) -> Response:
        given = self.given(self.serializer_class)
        with transaction.atomic():
            ChainHead.take_turn()
            saved = self.save(self.new_record(given), given)
        return self.answer_with(saved, 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        with transaction.atomic():
            ChainHead.take_turn()  # or the fields that are not given could undo someone's change of them
            record = self.get_object()
            saved = self.save(record, self.given(self.serializer_class, instance=record, partial=True))
        return self.answer_with(saved)

    def new_record(self, given: Mapping[str, Any]) -> Any:
        shape = self.serializer_class
        return shape.Meta.model(**{name: given[name] for name in shape.fixed})

    def save(self, record: Any, given: Mapping[str, Any]) -> Any:
        return save_through(self.form_class, record, given, self.user)


def step(
    writes: Can, takes: SerializerClass | None, gives: SerializerClass, status: int = 200, *, path: str | None = None
) -> Callable[[Any], Any]:
    """A POST that does one action to a record."""

    def decorate(handler: Any) -> Any:
        name = path or handler.__name__.replace("_", "-")
        routed = action(["POST"], detail=True, url_path=name, url_name=name, writes=writes)(handler)
        return extend_schema(request=takes, responses={status: gives})(routed)

    return decorate


def download(media_type: str, **options: Any) -> Callable[[Any], Any]:
    def decorate(handler: Any) -> Any:
        content = OpenApiTypes.OBJECT if media_type == "application/json" else OpenApiTypes.BINARY
        return extend_schema(responses={(200, media_type): content})(action(["GET"], detail=True, **options)(handler))

    return decorate
