from calibration.models.capability import Capability
from lab.actions.records import remove_record, save_record, stated
from lab.audit import Actor
from lab.models import User
from lab.permissions import Can


def save_capability(user: User, record: Capability, reason: str = "") -> Capability:
    """A range of the scope, or an added term. Results that it changes become stale."""
    return save_record(Actor.permitted(user, Can.MANAGE_QUALITY), record, reason, needs_reason=True)


def remove_capability(user: User, record: Capability, reason: str) -> None:
    remove_record(Actor.permitted(user, Can.MANAGE_QUALITY), record, stated(reason))
