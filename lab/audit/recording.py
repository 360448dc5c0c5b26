"""Writes the audit trail."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db import connection, models, transaction
from django.utils import timezone, translation

from lab.audit.wording import with_owners_named
from lab.models import Event, User
from lab.models.base import Record
from lab.models.events import ChainHead
from lab.models.laboratory import DEMO_DAY
from lab.operations.addresses import without_passwords
from lab.permissions import Can, require
from metrology.rounding import text

Values = Mapping[Any, Any]

EMPTY: tuple[object, ...] = (None, "", [])
_NOT_RECORDED = {"id", "password", "last_login", "search_text", "chain", "finding", "finding_key"}
_via = ContextVar("via", default="")


@contextmanager
def recorded_via(way: str) -> Iterator[None]:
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
        """Returns the user as an actor, or raises NotPermitted. Inside a transaction, it also takes the write lock."""
        role = require(user, permission)
        if connection.in_atomic_block:
            ChainHead.take_turn()
        return cls(user, role)

    def record(
        self,
        action: str,
        subject: Record,
        *,
        before: Values | None = None,
        after: Values | None = None,
        reason: str = "",
    ) -> Event:
        """Appends an event to the audit trail.

        A key or a value may be a record or a lazy string. It is then kept as it reads in each language.
        """
        worded = {language: _in_language(language, subject, before, after) for language, _name in settings.LANGUAGES}
        event = self._event(action, subject, worded, without_passwords(str(reason).replace("\x00", "")))
        _append([event])
        return event

    def record_new(self, action: str, subjects: Sequence[Record]) -> None:
        """Appends an event for each new record, with the fields that are filled in."""
        names = {}
        for language, _name in settings.LANGUAGES:
            with translation.override(language):
                names[language] = [_name_of(subject) for subject in subjects]
        filled = []
        with translation.override(None):
            for subject in subjects:
                filled.append({name: value for name, value in _fields(subject).items() if value not in EMPTY})
        events = []
        for place, subject in enumerate(subjects):
            values = {"before": {}, "after": _as_stored(filled[place])}
            worded = {language: {"record_name": names[language][place], **values} for language in names}
            events.append(self._event(action, subject, worded))
        _append(events)

    def _event(self, action: str, subject: Record, worded: dict[str, dict[str, Any]], reason: str = "") -> Event:
        english = worded.pop("en")
        translations = {}
        for language, parts in worded.items():
            if parts != english:
                translations[language] = {part: words for part, words in parts.items() if words != english[part]}
        return Event(
            actor_id=self.user.pk if self.user else None,
            role=str(self.role),
            via=_via.get(),
            action=action,
            record_type=subject._meta.label_lower,
            record_id=subject.pk,
            listed_under=subject.shown_on.key,
            reason=reason,
            translations=translations,
            **english,
        )


@transaction.atomic(savepoint=False)  # no change may be kept without its event
def _append(events: Sequence[Event]) -> None:
    head = ChainHead.take_turn()
    now = _now()
    for event in events:
        event.sequence, event.at = head.sequence + 1, now
        event.hash = event.hash_after(head.hash)
        head.sequence, head.hash = event.sequence, event.hash
    Event.objects.bulk_create(events)
    ChainHead.objects.update(sequence=head.sequence, hash=head.hash)


SYSTEM = Actor(None)


def history(subject: Record) -> models.QuerySet[Event]:
    return Event.objects.filter(listed_under=subject.key).select_related("actor")


def snapshot(subject: Record, *only: str) -> dict[str, Any]:
    """A record's fields, or only those named, as JSON, with each related record by its name and number."""
    with translation.override(None):
        return _fields(subject, *only)


def _fields(subject: Record, *only: str) -> dict[str, Any]:
    return {
        field.name: _json_value(getattr(subject, field.name))
        for field in subject._meta.concrete_fields
        if (field.name in only if only else field.name not in _NOT_RECORDED)
    }


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _now() -> datetime:
    """Returns the current time or, while the demo builds its past years, the morning of that day in Lima."""
    day = DEMO_DAY.get()
    return datetime.combine(day, time(15), UTC) if day else timezone.now()


def _name_of(subject: Record) -> str:
    return str(subject)[:300]


def _in_language(language: str, subject: Record, before: Values | None, after: Values | None) -> dict[str, Any]:
    with translation.override(language):
        return {"record_name": _name_of(subject), "before": _as_stored(before), "after": _as_stored(after)}


def _as_stored(values: Values | None) -> Any:
    """Returns the values as either database gives them back, so that the hash still matches.

    PostgreSQL has no -0.0, and spells out 1e22.
    """

    def number(written: str) -> float | int:
        return int(Decimal(written)) if "e+" in written else float(written) + 0.0

    named = {str(name): value for name, value in with_owners_named(values or {}).items()}
    return json.loads(without_passwords(json.dumps(named, default=str)), parse_float=number)


def _json_value(value: object) -> object:
    if isinstance(value, models.Model):
        return f"{value} [{value.pk}]"
    if isinstance(value, Decimal):
        return text(value)
    return value.isoformat() if isinstance(value, date) else value
