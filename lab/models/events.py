import hashlib
import json
from collections.abc import Iterable, Iterator
from datetime import UTC
from typing import Any

from django.apps import apps
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.models.base import AppendOnlyQuerySet, AppendOnlyRecord
from lab.permissions import Role
from lab.wording import field_label, say_choices


class ChainHead(models.Model):
    """The newest event's number and hash, in one row."""

    sequence = models.PositiveBigIntegerField(default=0)
    hash = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return f"{self.sequence}:{self.hash}"

    @classmethod
    def take_turn(cls) -> "ChainHead":
        """Writers go one at a time, as the chain needs. Each takes this lock before any other, so none deadlocks."""
        return cls.objects.select_for_update().get_or_create(pk=1)[0]

    @classmethod
    def current_sequence(cls) -> models.Subquery:
        return models.Subquery(cls.objects.values("sequence")[:1])


class Event(AppendOnlyRecord):
    """One change: who, in which role, when, before, after and why."""

    sequence = models.PositiveBigIntegerField(unique=True)
    # Of this event and of the one before it.
    hash = models.CharField(max_length=64)
    at = models.DateTimeField(_("when"), default=timezone.now, db_index=True)
    # None for a worker or a command.
    actor = models.ForeignKey("lab.User", models.PROTECT, verbose_name=_("who"), null=True, related_name="+")
    role = models.CharField(_("role"), max_length=20, choices=Role, blank=True)
    # Empty for the pages. For the API, it names the token.
    via = models.CharField(_("came by"), max_length=100, blank=True)
    # What happened, in English, which is also its key in the translation catalogue.
    action = models.CharField(_("what"), max_length=80)
    record_type = models.CharField(max_length=60)
    record_id = models.BigIntegerField()
    record_name = models.CharField(_("record"), max_length=300)
    # The record in whose history it is listed, such as "lab.customer:7" for one of its contacts.
    listed_under = models.CharField(max_length=80, db_index=True)
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    reason = models.TextField(_("why"), blank=True)

    objects = AppendOnlyQuerySet["Event"].as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{gettext(self.action)}: {self.record_name}"

    def hash_after(self, previous: str) -> str:
        facts = [
            previous,
            self.sequence,
            self.at.astimezone(UTC).isoformat(timespec="microseconds"),
            self.actor_id,
            self.role,
            self.action,
        ]
        facts += [
            self.record_type,
            self.record_id,
            self.record_name,
            self.listed_under,
            self.before,
            self.after,
            self.reason,
        ]
        if self.via:  # so that events older than this field keep their hashes
            facts.append(self.via)
        return hashlib.sha256(json.dumps(facts, sort_keys=True, separators=(",", ":")).encode()).hexdigest()

    @property
    def changes(self) -> list[tuple[str, Any, Any]]:
        """Each changed field's label, with its value before and after."""
        fields = apps.get_model(self.record_type)._meta.concrete_fields
        labels = {field.name: field_label(field) for field in fields}
        order = {name: position for position, name in enumerate(labels)}
        names = sorted({*self.before, *self.after}, key=lambda name: (order.get(name, len(order)), name))
        before, after = say_choices(fields, self.before), say_choices(fields, self.after)
        return [(labels.get(name) or gettext(name), before.get(name), after.get(name)) for name in names]


def event_rows(events: Iterable[Event]) -> Iterator[list[Any]]:
    """For a spreadsheet."""
    yield [
        "#",
        _("When"),
        _("Who"),
        _("Role"),
        _("What"),
        _("Record"),
        _("Before"),
        _("After"),
        _("Why"),
        _("Came by"),
        "SHA-256",
    ]
    for event in events:
        values = (json.dumps(one, ensure_ascii=False)[:32000] if one else "" for one in (event.before, event.after))
        when = timezone.localtime(event.at).isoformat(timespec="seconds")
        yield [
            event.sequence,
            when,
            event.actor or "Rocío",
            event.get_role_display(),
            gettext(event.action),
            event.record_name,
            *values,
            event.reason,
            event.via,
            event.hash,
        ]
