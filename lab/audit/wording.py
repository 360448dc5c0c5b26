"""Shows the values in an audit event as the pages would: labels for codes, and times for POSIX seconds."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.db.models import Field, Model
from django.utils import timezone
from django.utils.translation import gettext

from lab.numbers import NumberField, marked
from lab.permissions import Role
from lab.wording import QUANTITY_NAMES, say
from metrology.terms import OWNERS
from metrology.wording import Sentence

_FIGURE = re.compile(r"-?[0-9]+\.[0-9]+")
_RECORD_NUMBER = re.compile(r" \[[0-9]+\]\Z")
# The JSON fields that hold codes, and those that hold POSIX seconds.
_LABELS: dict[str, Mapping[Any, Any]] = {"roles": dict(Role.choices), "quantities": QUANTITY_NAMES}
_MOMENTS = ("window", "moments")
# Codes that only repeat what the event's name, or the record that lists it, says in words.
_UNSHOWN = {"calibration.deviation": {"code"}, "instruments.maintenance": {"equipment"}}
_OWNER_MODELS = {"job": "calibration.job", "standard": "instruments.standard"}


def with_owners_named(values: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Returns the values with the owners of a log's channels named, in channel order.

    They are named as the event is written, as related records are.
    """
    if not (owners := values.get("owners")):
        return values
    return {**values, "owners": [_owner_name(owners[position]) for position in sorted(owners, key=int)]}


def _owner_name(key: str) -> str:
    kind, _colon, pk = key.partition(":")
    record = apps.get_model(_OWNER_MODELS[kind])._base_manager.filter(pk=pk).first() if key else None
    if record is None:
        return key or "—"
    return f"{record} · {record.instrument}" if kind == "job" else str(record)


def changes_of(model: type[Model], before: Mapping[str, Any], after: Mapping[str, Any]) -> list[tuple[str, Any, Any]]:
    """Each label with its value before and after: the model's fields in their order, then any other names."""
    fields = {field.name: field for field in model._meta.concrete_fields}
    named = {*before, *after} - _UNSHOWN.get(model._meta.label_lower, set())
    field_names = [name for name in fields if name in named]
    other_names = sorted(named - set(fields), key=_in_natural_order)
    changes = []
    for name in field_names + other_names:
        field = fields.get(name)
        old = _shown_value(field, before.get(name))
        new = _shown_value(field, after.get(name))
        if old == new:  # two records may have one name, and then only their numbers show the change
            old, new = before.get(name), after.get(name)
        label = _label(field) if field else gettext(name)
        changes.append((label, old, new))
    return changes


def _in_natural_order(name: str) -> list[str]:
    return [part.zfill(9) if part.isdigit() else part for part in re.split("([0-9]+)", name)]


def _label(field: "Field[Any, Any]") -> str:
    """A field that no form shows has a label made from its name, which Django does not translate."""
    label = field.verbose_name
    return gettext(label) if isinstance(label, str) else str(label)


def _shown_value(field: "Field[Any, Any] | None", value: Any) -> Any:
    if not value:
        return value
    if field is None or isinstance(field, NumberField):
        return _with_decimal_mark(value)
    if field.is_relation:
        return _RECORD_NUMBER.sub("", str(value))
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if field.name in _LABELS:
        return [str(_LABELS[field.name].get(code, code)) for code in value]
    if field.name in _MOMENTS:
        return [f"{timezone.localtime(datetime.fromtimestamp(entry, UTC)):%Y-%m-%d %H:%M:%S}" for entry in value]
    if field.name == "shifts":
        return [{"level": marked(level), "shift": marked(Decimal(shift).normalize())} for level, shift in value]
    if field.name == "components":
        value = [
            {
                **entry,
                "input": gettext(OWNERS.get(entry["input"], entry["input"])),
                "distribution": gettext(entry["distribution"]),
            }
            for entry in value
        ]
    if field.name == "sentence":
        return say(Sentence(**value))
    return _with_decimal_mark(value) if isinstance(value, list) else value


def _with_decimal_mark(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_decimal_mark(entry) for entry in value]
    if isinstance(value, dict):
        return {name: _with_decimal_mark(entry) for name, entry in value.items()}
    return marked(value) if isinstance(value, str) and _FIGURE.fullmatch(value) else value
