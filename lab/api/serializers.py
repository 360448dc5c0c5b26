"""Serializers give the API's names and types. What a value must satisfy is left to the forms and the actions."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.validators import UniqueValidator

from lab.actions.records import LONGEST_REASON
from lab.api.errors import CODES
from lab.models import StoredFile, User
from lab.numbers import LONGEST, NumberField, parse_number
from lab.permissions import Can
from metrology.rounding import text

MOST_IN_A_LIST = 5000
# Instruments often answer with an exponent. A comma is refused, since a program may mean thousands by it.
_FIGURE = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?$"


@extend_schema_field({"type": "string", "pattern": _FIGURE, "example": "40.10"})
class Figure(serializers.Field[Any, Any, str, Any]):
    """A decimal that keeps its digits."""

    default_error_messages = {
        "invalid": _("Give a number of at most %(count)s characters, with a decimal point, such as “40.10”.")
    }

    def to_internal_value(self, data: Any) -> Decimal:
        typed = str(data) if isinstance(data, str | int | Decimal) else ""
        if not re.fullmatch(_FIGURE, typed) or len(plain := text(Decimal(typed))) > LONGEST:
            raise serializers.ValidationError(self.error_messages["invalid"] % {"count": LONGEST})
        return parse_number(plain)

    def to_representation(self, value: Decimal | str) -> str:
        return text(Decimal(value))


class Related(serializers.PrimaryKeyRelatedField[Any]):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(), **kwargs)  # or 1.5 would name record 1

    def get_queryset(self) -> Any:
        records: Any = super().get_queryset()
        return records.visible_to(self.context["request"].user)


def reason_field(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=LONGEST_REASON, **options)


def reason_for_a_change(when: str = "Needed to change the record.") -> serializers.CharField:
    return reason_field(write_only=True, required=False, allow_blank=True, help_text=when)


class Strict(serializers.Serializer[Any]):
    """Refuses a field that it does not know, which is most often a misspelt one."""

    # Left out of what a customer gets.
    staff_only: ClassVar[tuple[str, ...]] = ()

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            errors: dict[str, Any] = {name: [_("There is no such field.")] for name in data if name not in self.fields}
            for name, field in self.fields.items():
                is_list = isinstance(
                    field, serializers.ListSerializer | serializers.ListField | serializers.ManyRelatedField
                )
                most = getattr(field, "max_length", None) or MOST_IN_A_LIST
                if is_list and isinstance(data.get(name), list) and len(data[name]) > most:
                    errors[name] = [_("This list may have at most %(count)s entries.") % {"count": most}]
            if self.parent is not None:  # a part is given whole, even in a PATCH
                lacking = [name for name, field in self.fields.items() if field.required and name not in data]
                errors |= {name: [self.error_messages["required"]] for name in lacking}
            if errors:
                raise serializers.ValidationError(errors)
        return super().to_internal_value(data)

    def to_representation(self, instance: Any) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if self.staff_only and not self.context["request"].user.can(Can.SEE_RECORDS):
            return {name: value for name, value in shown.items() if name not in self.staff_only}
        return shown


class RecordSerializer(Strict, serializers.ModelSerializer[Any]):
    serializer_field_mapping = {**serializers.ModelSerializer.serializer_field_mapping, NumberField: Figure}
    serializer_related_field = Related

    # Given when the record is added, and never changed.
    fixed: ClassVar[tuple[str, ...]] = ()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        record = self.instance
        if record:
            changed = [name for name in self.fixed if name in attrs and attrs[name] != getattr(record, name)]
            if changed:
                message = _("This cannot change once the record exists.")
                raise serializers.ValidationError(dict.fromkeys(changed, message))
        return attrs

    # Uniqueness is the form's to check, in the laboratory's words and inside the transaction.

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(self, *args: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return {}, {}

    def build_field(self, *args: Any) -> Any:
        kind, options = super().build_field(*args)
        if "validators" in options:
            options["validators"] = [
                validator for validator in options["validators"] if not isinstance(validator, UniqueValidator)
            ]
        return kind, options


class ReasonSerializer(Strict):
    reason = reason_field()


class PersonSerializer(RecordSerializer):
    class Meta:
        model = User
        fields = ["id", "name"]


class FileSerializer(RecordSerializer):
    class Meta:
        model = StoredFile
        fields = ["name", "size", "sha256"]


class ErrorSerializer(Strict):
    def get_fields(self) -> dict[str, Any]:
        # Declared here, since `fields` is taken on the class.
        return {
            "code": serializers.ChoiceField(list(CODES.values())),
            "detail": serializers.CharField(help_text="For people. Its wording may change."),
            "fields": serializers.DictField(
                child=serializers.ListField(child=serializers.CharField()),
                help_text="Messages by the path of each field at fault, such as `channels[0].resolution`.",
            ),
        }
