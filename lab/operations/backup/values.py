"""A column's values in the archive, the same from either database.

They go by the kind of column and never through a model, whose code may have changed by the time they are read.
"""

import re
from base64 import b64decode, b64encode
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.models import Field

Convert = Callable[[Any], Any]

_MICROSECOND = timedelta(microseconds=1)
_STRING_OR_LARGE_FLOAT = re.compile(r'"(?:[^"\\]|\\.)*"|([0-9.]+e\+[0-9]+)')

# To the archive, and back. Text and numbers go as they are; so does JSON, as text, which keeps each digit.
_KINDS: dict[str, tuple[Convert, Convert]] = {
    "BinaryField": (lambda value: b64encode(value).decode(), b64decode),
    "BooleanField": (bool, bool),
    "DateField": (date.isoformat, date.fromisoformat),
    # SQLite keeps them in UTC without saying so.
    "DateTimeField": (lambda value: value.replace(tzinfo=value.tzinfo or UTC).isoformat(), datetime.fromisoformat),
    "DecimalField": (str, Decimal),
    "DurationField": (
        lambda value: value // _MICROSECOND if isinstance(value, timedelta) else value,
        lambda value: value * _MICROSECOND,
    ),
    "TimeField": (time.isoformat, time.fromisoformat),
    "UUIDField": (lambda value: str(UUID(str(value))), UUID),
}


def to_archive(field: Field[Any, Any]) -> Convert | None:
    """Returns the function that converts the field's values for the archive, or None if they need no change."""
    kind = _stored_as(field).get_internal_type()
    return _KINDS[kind][0] if kind in _KINDS else None


def to_database(field: Field[Any, Any]) -> Convert | None:
    stored = _stored_as(field)
    kind, is_postgresql = stored.get_internal_type(), connection.vendor == "postgresql"
    if kind == "JSONField" and is_postgresql:
        return _for_jsonb
    if kind not in _KINDS:
        return None
    parse = _KINDS[kind][1]
    return parse if is_postgresql else lambda value: stored.get_db_prep_save(parse(value), connection)


def _stored_as(field: Any) -> Field[Any, Any]:
    return _stored_as(field.target_field) if field.is_relation else field


def _for_jsonb(text: str) -> str:
    """jsonb would give 1e+22 back as an integer, which hashes differently. With a decimal place it stays a float."""
    if "e+" not in text:
        return text
    return _STRING_OR_LARGE_FLOAT.sub(lambda found: f"{Decimal(found[1]):.1f}" if found[1] else found[0], text)
