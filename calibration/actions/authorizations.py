from collections.abc import Mapping
from datetime import date

from django.db import transaction

from calibration.models import Authorization
from lab.actions.records import remove_record, save_record
from lab.audit.recording import Actor
from lab.models import User
from lab.permissions import Can


@transaction.atomic
def authorize(user: User, person: User, grants: Mapping[tuple[str, str], date | None], reason: str = "") -> None:
    """By procedure and activity: the last day, or None to take it away."""
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    for (procedure, activity), until in grants.items():
        names = {"person": person, "procedure": procedure, "activity": activity}
        held = Authorization.objects.filter(**names).first() or Authorization(**names)
        if until:
            held.until = until
            save_record(actor, held, reason)
        elif held.pk:
            remove_record(actor, held, reason)
