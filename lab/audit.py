"""Writes the audit trail."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils import translation

from lab.models import Event, User
from lab.models.base import Record
from lab.permissions import Can, require
from metrology.rounding import text

_NOT_RECORDED = {"id", "password", "last_login", "search_text"}


@dataclass(frozen=True)
class Actor:
    """Who acts, and in which role."""

    user: User | None
    role: str = ""

    @classmethod
    def permitted(cls, user: User, permission: Can) -> "Actor":
        return cls(user, require(user, permission))

    def record(
        self,
        action: str,
        subject: Record,
        *,
        before: Mapping[str, Any] | None = None,
        after: Mapping[str, Any] | None = None,
        reason: str = "",
    ) -> Event:
        return Event.objects.create(
            actor=self.user,
            role=self.role,
            action=action,
            record_type=subject._meta.label_lower,
            record_id=subject.pk,
            record_name=str(subject)[:300],
            listed_under=_key(subject.shown_on),
            before=before or {},
            after=after or {},
            reason=reason,
        )


SYSTEM = Actor(None)


def history(subject: Record) -> models.QuerySet[Event]:
    return Event.objects.filter(listed_under=_key(subject)).select_related("actor")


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


def _plain(value: object) -> object:
    if isinstance(value, models.Model):
        return f"{value} [{value.pk}]"
    if isinstance(value, Decimal):
        return text(value)
    return value.isoformat() if isinstance(value, date) else value


def _key(subject: Record) -> str:
    return f"{subject._meta.label_lower}:{subject.pk}"
