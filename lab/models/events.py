import hashlib
import json
from collections.abc import Iterable, Iterator
from datetime import UTC
from typing import Any

from django.apps import apps
from django.db import connection, models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from lab.audit.wording import changes_of
from lab.models.base import AppendOnlyQuerySet, AppendOnlyRecord
from lab.operations.addresses import without_passwords
from lab.permissions import Role

# On SQLite a transaction has the lock from its start.
_FOR_UPDATE = {"postgresql": " FOR UPDATE", "sqlite": ""}


class ChainHead(models.Model):
    """The newest event's number and hash, in one row."""

    sequence = models.PositiveBigIntegerField(default=0)
    hash = models.CharField(max_length=64, blank=True)

    def __str__(self) -> str:
        return f"{self.sequence}:{self.hash}"

    @classmethod
    def take_turn(cls) -> "ChainHead":
        """Takes the write lock and returns the chain's head.

        Writers go one at a time, as the chain needs. Each takes this lock before any other, so none deadlocks.
        """
        # Each action comes here several times, and building the query would take longer than running it.
        with connection.cursor() as cursor:
            cursor.execute("SELECT sequence, hash FROM lab_chainhead WHERE id = 1" + _FOR_UPDATE[connection.vendor])
            if row := cursor.fetchone():
                return cls.from_db(connection.alias, ["id", "sequence", "hash"], (1, *row))
        return cls.objects.select_for_update().get_or_create(pk=1)[0]

    @classmethod
    def current_sequence(cls) -> models.Subquery:
        return models.Subquery(cls.objects.values("sequence")[:1])


class Event(AppendOnlyRecord):
    """One entry of the audit trail: who changed what, in which role, when and why, with the values before and after."""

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
    # By language: whichever of record_name, before and after read otherwise in it than in English.
    translations = models.JSONField(default=dict)

    objects = AppendOnlyQuerySet["Event"].as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{gettext(self.action)}: {self.name}"

    def hash_after(self, previous: str) -> str:
        """Returns this event's hash, given the hash of the event before it."""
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
        # Only where they are set, so that events older than these fields keep their hashes.
        facts += filter(None, (self.via, self.translations))
        return hashlib.sha256(json.dumps(facts, sort_keys=True, separators=(",", ":")).encode()).hexdigest()

    @property
    def name(self) -> str:
        return str(self._in_readers_language("record_name"))

    @property
    def changes(self) -> list[tuple[str, Any, Any]]:
        before, after = (
            json.loads(_json_without_passwords(self._in_readers_language(part))) for part in ("before", "after")
        )
        return changes_of(apps.get_model(self.record_type), before, after)

    @property
    def shown_reason(self) -> str:
        return without_passwords(self.reason)

    @property
    def page(self) -> str:
        """The address of the record that lists it, where that has a page that all staff may see."""
        label, _colon, pk = self.listed_under.partition(":")
        route = apps.get_model(label).route
        return reverse(route, args=[pk]) if route and label != "lab.user" else ""

    def _in_readers_language(self, part: str) -> Any:
        return self.translations.get(get_language(), {}).get(part, getattr(self, part))


def _json_without_passwords(values: Any) -> str:
    """Returns the values as JSON with passwords hidden.

    Version 0.1 recorded a password that was part of an address, and an event can never be changed.
    """
    return without_passwords(json.dumps(values, ensure_ascii=False))


def event_rows(events: Iterable[Event]) -> Iterator[list[Any]]:
    """Yields a row of headings and then a row for each event, for a spreadsheet."""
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
        values = (_json_without_passwords(side)[:32000] if side else "" for side in (event.before, event.after))
        when = timezone.localtime(event.at).isoformat(timespec="seconds")
        yield [
            event.sequence,
            when,
            event.actor or "Rocío",
            event.get_role_display(),
            gettext(event.action),
            event.name,
            *values,
            event.shown_reason,
            event.via,
            event.hash,
        ]
