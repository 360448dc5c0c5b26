"""Ends every way in which someone could act as an account."""

from django.utils.translation import gettext_noop

from lab.actions.records import locked, save_record
from lab.actions.tokens import revoke
from lab.audit.recording import Actor
from lab.models import User
from lab.permissions import Role
from lab.security.second_factor import forget_second_factor


def end_credentials(actor: Actor, account: User) -> None:
    """Ends the account's password, second factor and API tokens.

    Sessions and password links are derived from the stored password, so they end with it.
    """
    account.set_unusable_password()
    account.save(update_fields=["password"])
    forget_second_factor(account)
    for token in account.api_tokens.filter(revoked_at=None):
        revoke(actor, token)
    actor.record(gettext_noop("Password, sessions and tokens ended"), account)


def save_account(actor: Actor, account: User) -> User:
    """Saves an account, and ends its credentials if its access changes or a customer's e-mail address does.

    Giving access back ends them too, because version 0.1 left a closed account's credentials in place.
    """
    stored = None if account._state.adding else locked(account)
    save_record(actor, account)
    if stored:
        has_new_owner = stored.roles == [Role.CUSTOMER] and stored.email.lower() not in ("", account.email.lower())
        if has_new_owner or stored.is_active != account.is_active:
            end_credentials(actor, account)
    return account
