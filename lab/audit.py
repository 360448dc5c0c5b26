"""Writes the audit trail."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db import connection, models, transaction
from django.utils import timezone, translation

from lab.addresses import without_passwords
from lab.event_wording import with_owners_named
from lab.models import Event, User
from lab.models.base import Record
from lab.models.events import ChainHead
from lab.models.laboratory import DEMO_DAY
from lab.permissions import Can, require
from metrology.rounding import text

Values = Mapping[Any, Any]

_NOT_RECORDED = {"id", "password", "last_login", "search_text", "chain", "finding", "finding_key"}
_via = ContextVar("via", default="")


@contextmanager
def coming_by(way: str) -> Iterator[None]:
    """Marks each event that is recorded meanwhile."""
    token = _via.set(way)
    try:
        yield
    finally:
        _via.reset(token)


@dataclass(frozen=True)
class Actor:
    """Who acts, and in which role."""

    user: User | None
    role: str = ""

    @classmethod
    def permitted(cls, user: User, permission: Can) -> "Actor":
        """Inside a transaction, this is also where the action takes its turn to write."""
        role = require(user, permission)
        if connection.in_atomic_block:
            ChainHead.take_turn()
        return cls(user, role)

    @transaction.atomic(savepoint=False)  # no change may be kept without its event
    def record(
        self,
        action: str,
        subject: Record,
        *,
        before: Values | None = None,
        after: Values | None = None,
        reason: str = "",
    ) -> Event:
        """A key or a value may be a record or a lazy string. It is then kept as it reads in each language."""
        worded = {language: _worded(language, subject, before, after) for language, _name in settings.LANGUAGES}
        english = worded.pop("en")
        translations = {
            language: {part: words for part, words in parts.items() if words != english[part]}
            for language, parts in worded.items()
            if parts != english
        }
        head = ChainHead.take_turn()
        event = Event(
            sequence=head.sequence + 1,
            at=_now(),
            actor=self.user,
            role=str(self.role),
            via=_via.get(),
            action=action,
            record_type=subject._meta.label_lower,
            record_id=subject.pk,
            listed_under=subject.shown_on.key,
            reason=without_passwords(str(reason).replace("\x00", "")),
            translations=translations,
            **english,
        )
        event.hash = event.hash_after(head.hash)
        event.save()
        ChainHead.objects.update(sequence=event.sequence, hash=event.hash)
        return event


SYSTEM = Actor(None)


def history(subject: Record) -> models.QuerySet[Event]:
    return Event.objects.filter(listed_under=subject.key).select_related("actor")


def snapshot(subject: Record, *only: str) -> dict[str, Any]:
    """A record's fields, or only those named, as JSON, with each related record by its name and number."""
    with translation.override(None):
        return {
            field.name: _plain(getattr(subject, field.name))
            for field in subject._meta.concrete_fields
            if (field.name in only if only else field.name not in _NOT_RECORDED)
        }


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _now() -> datetime:
    """While the demo builds its past years, the morning of that day in Lima."""
    day = DEMO_DAY.get()
    return datetime.combine(day, time(15), UTC) if day else timezone.now()


def _worded(language: str, subject: Record, before: Values | None, after: Values | None) -> dict[str, Any]:
    with translation.override(language):
        return {"record_name": str(subject)[:300], "before": _as_stored(before), "after": _as_stored(after)}


def _as_stored(values: Values | None) -> Any:
    """As either database gives them back, or the hash would not hold. PostgreSQL has no -0.0, and spells out 1e22."""

    def number(written: str) -> float | int:
        return int(Decimal(written)) if "e+" in written else float(written) + 0.0

    named = {str(name): value for name, value in with_owners_named(values or {}).items()}
    return json.loads(without_passwords(json.dumps(named, default=str)), parse_float=number)


def _plain(value: object) -> object:
    if isinstance(value, models.Model):
        return f"{value} [{value.pk}]"
    if isinstance(value, Decimal):
        return text(value)
    return value.isoformat() if isinstance(value, date) else value
