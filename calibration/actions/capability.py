from datetime import date, timedelta

from django.db import transaction

from calibration.models.capability import Capability
from lab.actions.records import cleaned_reason, explain_change, locked, remove_record, save_record
from lab.audit.recording import Actor, snapshot
from lab.models import User
from lab.permissions import Can


@transaction.atomic
def save_capability(user: User, record: Capability, reason: str = "", since: date | None = None) -> Capability:
    """Saves a range of the scope, or an added term. Results that it changes become stale.

    With `since`, the stored one ends on the day before, and the changed figures become a new one from that day.
    """
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    if since and not record._state.adding:
        former = locked(record)
        if _figures(former) != _figures(record) and former.holds_on(since) and former.valid_from != since:
            former.valid_until = since - timedelta(days=1)
            save_record(actor, former, explain_change(reason))
            record.pk = None
            record._state.adding = True
            record.valid_from = since
    return save_record(actor, record, reason, needs_reason=True)


def _figures(record: Capability) -> dict[str, object]:
    return {**snapshot(record), "valid_from": None, "valid_until": None}


def remove_capability(user: User, record: Capability, reason: str) -> None:
    """Removes a range of the scope, or an added term, that was entered in error."""
    remove_record(Actor.permitted(user, Can.MANAGE_QUALITY), record, cleaned_reason(reason))
