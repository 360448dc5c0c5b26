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
    """Grants, changes or removes a person's authorizations.

    `grants` gives the last day by procedure and activity, or None to remove that authorization.
    """
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    for (procedure, activity), until in grants.items():
        identity = {"person": person, "procedure": procedure, "activity": activity}
        authorization = Authorization.objects.filter(**identity).first() or Authorization(**identity)
        if until:
            authorization.until = until
            save_record(actor, authorization, reason)
        elif authorization.pk:
            remove_record(actor, authorization, reason)
