import secrets

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.actions.records import locked
from lab.audit.recording import Actor, snapshot
from lab.errors import Refusal
from lab.models import ApiToken, User
from lab.permissions import Can

# Lets a person or a scanner tell what a stray secret is.
PREFIX = "rocio_"


@transaction.atomic
def make_token(user: User, token: ApiToken, *, made_by: Actor | None = None) -> str:
    """Stores a new API token and returns its secret, which is kept nowhere.

    `made_by` is the actor for the audit trail, where that is not the token's user.
    """
    actor = Actor.permitted(user, Can.SIGN_IN)
    secret = PREFIX + secrets.token_urlsafe(32)
    token.user, token.sha256 = user, ApiToken.hash_of(secret)
    token.full_clean()
    if token.has_expired:
        raise ValidationError({"valid_until": _("This date is in the past.")})
    # Also what stops a reload of the page from making a second one.
    if user.api_tokens.filter(name=token.name, revoked_at=None).exists():
        raise ValidationError({"name": _("You already have a token of this name. Revoke it, or choose another name.")})
    token.save()
    after = snapshot(token, "name", "is_read_only", "valid_until")
    (made_by or actor).record(gettext_noop("API token made"), token, after=after)
    return secret


@transaction.atomic
def revoke_token(user: User, token: ApiToken) -> None:
    """Revokes one of the user's own API tokens. An administrator may revoke anyone's."""
    actor = Actor.permitted(user, Can.SIGN_IN if token.user_id == user.pk else Can.ADMINISTER)
    token = locked(token)
    if token.revoked_at:
        raise Refusal(_("This token is already revoked."))
    revoke(actor, token)


def revoke(actor: Actor, token: ApiToken) -> None:
    """Marks a token as revoked, and records it. The caller has checked the permission."""
    token.revoked_at = timezone.now()
    token.save(update_fields=["revoked_at"])
    actor.record(gettext_noop("API token revoked"), token)
