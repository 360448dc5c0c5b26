"""Saving a record: validated, compared with what is stored, and written to the audit trail."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.audit.recording import EMPTY, Actor, snapshot
from lab.characters import plain_text, refuse_controls
from lab.errors import Refusal
from lab.models.base import Record, SearchableRecord
from lab.models.events import ChainHead

R = TypeVar("R", bound=Record)

ADDED = gettext_noop("Added")
CHANGED = gettext_noop("Changed")
REMOVED = gettext_noop("Removed")
LONGEST_REASON = 1000


@transaction.atomic
def save_record(
    actor: Actor,
    record: R,
    reason: str = "",
    *,
    action: str = "",
    needs_reason: bool = False,
    validate: bool = True,
) -> R:
    """Validates and saves a record, and writes what changed to the audit trail.

    `needs_reason` is for records that results depend on: filling in an empty field needs no reason, but overwriting a
    value does.
    """
    if validate:
        record.full_clean()
    is_new = record._state.adding
    relations = [field.name for field in record._meta.concrete_fields if field.is_relation]
    stored: dict[str, Any] = {} if is_new else snapshot(locked(record, *relations))
    record.save()
    current = snapshot(record)
    if is_new:
        changed = [name for name in current if current[name] not in EMPTY]
    else:
        changed = [name for name in current if current[name] != stored[name]]
    if needs_reason and any(stored.get(name) not in EMPTY for name in changed):
        explain_change(reason)
    if changed or is_new or action:
        actor.record(
            action or (ADDED if is_new else CHANGED),
            record,
            before={name: stored[name] for name in changed if not is_new},
            after={name: current[name] for name in changed},
            reason=reason.strip(),
        )
    return record


@transaction.atomic
def save_with_parts(
    actor: Actor,
    record: R,
    parts_name: str,
    parts: Sequence[Record],
    reason: str = "",
    *,
    needs_reason: bool = False,
) -> R:
    """Saves a record with one part for each quantity. A stored part that is not among them is removed."""
    if not parts:
        raise Refusal(_("Fill in at least one quantity."))
    save_record(actor, record, reason, needs_reason=needs_reason)
    stored = getattr(record, parts_name)
    for part in stored.exclude(pk__in=[part.pk for part in parts if part.pk]):
        remove_record(actor, part, explain_change(reason) if needs_reason else reason)
    for part in parts:
        setattr(part, stored.field.name, record)
        save_record(actor, part, reason, needs_reason=needs_reason)
    return record


@transaction.atomic(savepoint=False)
def add_records(actor: Actor, *groups: Sequence[Record]) -> None:
    """Stores new records that the caller has validated. Each group is of one model, and owners come before parts."""
    for records in filter(None, groups):
        for record in records:
            if isinstance(record, SearchableRecord):
                record.set_search_text()
        type(records[0])._base_manager.bulk_create(records)
    actor.record_new(ADDED, [record for records in groups for record in records])


@transaction.atomic
def remove_record(actor: Actor, record: Record, reason: str = "") -> None:
    """Deletes a record, and keeps its last values in the audit trail."""
    actor.record(REMOVED, record, before=snapshot(record), reason=reason)
    record.delete()


def locked(record: R, *related: str) -> R:
    """Returns the record as it is stored now. Other writers wait until this transaction ends."""
    ChainHead.take_turn()
    stored = record.__class__._base_manager.all()  # `type` would not see through a request's lazy user
    return (stored.select_related(*related) if related else stored).get(pk=record.pk)


def cleaned_reason(reason: str) -> str:
    """Returns the reason as plain text. Refuses one that is empty, too long or has control characters."""
    reason = plain_text(reason.replace("\x00", "")).strip()
    try:
        refuse_controls(reason)
    except ValidationError as error:
        raise Refusal(f"{_('Reason')}: {error.messages[0]}") from error
    if not reason:
        raise Refusal(_("Give a reason."))
    if len(reason) > LONGEST_REASON:
        raise Refusal(_("A reason may have at most %(count)s characters.") % {"count": LONGEST_REASON})
    return reason


def explain_change(reason: str) -> str:
    """Returns the cleaned reason for a change. A missing one is raised as an error of the `reason` field."""
    if not reason.strip():
        raise ValidationError({"reason": _("Results may depend on this record, so give a reason for the change.")})
    return cleaned_reason(reason)
