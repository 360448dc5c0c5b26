"""Ends every way in which someone could act as an account."""

from django.utils.translation import gettext_noop

from lab.actions.records import locked, save_record
from lab.actions.tokens import revoke
from lab.audit.recording import Actor
from lab.models import User
from lab.permissions import Role
from lab.security.second_factor import forget_second_factor


def end_credentials(actor: Actor, account: User) -> None:
    """Sessions and password links are derived from the stored password, so they end with it."""
    account.set_unusable_password()
    account.save(update_fields=["password"])
    forget_second_factor(account)
    for token in account.api_tokens.filter(revoked_at=None):
        revoke(actor, token)
    actor.record(gettext_noop("Password, sessions and tokens ended"), account)


def save_account(actor: Actor, account: User) -> User:
    """Its credentials end with its access, and when a customer's account passes to another address.

    They also end when access is given back, for an account that version 0.1 closed and left them to.
    """
    stored = None if account._state.adding else locked(account)
    save_record(actor, account)
    if stored:
        is_handed_on = stored.roles == [Role.CUSTOMER] and stored.email.lower() not in ("", account.email.lower())
        if is_handed_on or stored.is_active != account.is_active:
            end_credentials(actor, account)
    return account
