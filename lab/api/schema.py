"""Adds to the OpenAPI schema what every route shares: tokens, roles, errors and idempotency keys."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from lab.api import idempotency
from lab.api.serializers import ErrorSerializer
from lab.permissions import ROLES

_ERRORS = {
    "400": "The request is not valid. `fields` says where.",
    "401": "There is no valid token.",
    "403": "The token's owner lacks the role, or the token may only read.",
    "404": "There is no such record, or none that the caller may see.",
    "409": "The laboratory's rules refuse this as things stand. `detail` says why.",
    "429": "Too many requests. `Retry-After` gives the seconds to wait.",
}
_ERRORS_OF_A_BODY = {
    "413": "The request is too large.",
    "415": "The body is not of the media type that the route takes.",
}
_ERRORS_OF_A_CHANGE = {"422": "The idempotency key was used for a different request."}
_KEY = OpenApiParameter(
    idempotency.HEADER,
    {"type": "string", "pattern": idempotency.KEY_PATTERN},
    OpenApiParameter.HEADER,
    description="A new UUID for each change. A retry with the same key gets the first answer, and does nothing.",
)
# A maximum this large is only the column's, which differs between the databases.
_COLUMN_LIMIT = 2**15 - 1
_SUMMARIES = {"list": "List", "retrieve": "Read", "create": "Add", "partial_update": "Change the fields given"}


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "lab.api.access.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class Schema(AutoSchema):
    view: Any

    def get_summary(self) -> str:
        return self._docstring().partition("\n")[0].rstrip(".") or _SUMMARIES[self.view.action]

    def get_description(self) -> str:  # type: ignore[override]
        permission = self.view.writes if self.view.is_change(self.method) else self.view.reads
        roles = ", ".join(f"`{role.value}`" for role in ROLES[permission])
        rest = " ".join(self._docstring().partition("\n")[2].split())
        return f"{rest}\n\nRoles: {roles}.".strip()

    def _docstring(self) -> str:
        return getattr(self.view, self.view.action).__doc__ or ""

    def get_override_parameters(self) -> list[Any]:
        return [_KEY] if self.view.is_change(self.method) else []

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        errors = _ERRORS | (_ERRORS_OF_A_BODY if self.method != "GET" else {})
        errors |= _ERRORS_OF_A_CHANGE if self.view.is_change(self.method) else {}
        content = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer, "response").ref}}
        described = {status: {"description": errors[status], "content": content} for status in sorted(errors)}
        return {**super()._get_response_bodies(direction), **described}

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        """An answer has every field, except those that a customer does not get."""
        schema = super()._map_basic_serializer(serializer, direction)
        schema.pop("description", None)  # docstrings here are for those who read the code
        for field in schema.get("properties", {}).values():
            if field.get("maximum", 0) >= _COLUMN_LIMIT:
                del field["maximum"]
            if "oneOf" in field:  # an e-mail or nothing: empty text is both, to a validator that skips formats
                field["anyOf"] = field.pop("oneOf")
        if direction == "response":
            hidden = getattr(serializer, "staff_only", ())
            schema["required"] = [name for name in schema["properties"] if name not in hidden]
            for name in hidden:
                field = schema["properties"][name]
                field["description"] = f"{field.get('description', '')} Not sent to customers.".strip()
        return schema
