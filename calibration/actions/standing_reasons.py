from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibration.models import StandingReason
from lab.actions.records import save_record
from lab.audit.recording import Actor
from lab.models import Laboratory, User
from lab.permissions import Can

LONGEST_DAYS = 5 * 366


def save_standing_reason(user: User, record: StandingReason) -> StandingReason:
    """Saves a standing reason in the user's name. Jobs that have been submitted keep the reason as it then was."""
    actor = Actor.permitted(user, Can.MANAGE_QUALITY)
    if record.valid_until and (record.valid_until - Laboratory.get().today()).days > LONGEST_DAYS:
        raise ValidationError({"valid_until": _("A standing reason must be reviewed within five years.")})
    record.given_by = user
    return save_record(actor, record)
