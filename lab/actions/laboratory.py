from lab.actions.records import save_record
from lab.audit.recording import Actor
from lab.models import Laboratory, User
from lab.permissions import Can


def save_laboratory(user: User, laboratory: Laboratory) -> Laboratory:
    """Saves the laboratory's details and settings."""
    return save_record(Actor.permitted(user, Can.ADMINISTER), laboratory)
