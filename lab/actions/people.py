"""Accounts. Nobody is handed a password: each person sets their own through a link that works once."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.actions.credentials import save_account
from lab.actions.records import locked, save_record
from lab.actions.tokens import revoke_token
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.operations import mail
from lab.permissions import Can, Role


def first_account_token() -> str | None:
    """Returns the token of the link that creates the first account, or None once there is an account.

    It is derived from the laboratory's secret.
    """
    return None if User.objects.exists() else salted_hmac("first account", "", algorithm="sha256").hexdigest()[:40]


@transaction.atomic
def create_first_account(person: User, password: str) -> User:
    """Creates the laboratory's first account, which must be an administrator's."""
    Laboratory.lock()
    if User.objects.exists():
        raise Refusal(_("The first account has already been created."))
    if Role.ADMINISTRATOR not in person.roles:
        raise ValidationError({"roles": _("The first account must be an administrator.")})
    person.set_password(password)
    return save_record(Actor(person, Role.ADMINISTRATOR), person)


@transaction.atomic
def save_person(user: User, person: User) -> User:
    """Saves a person's account, unless that would leave no administrator who may sign in."""
    actor = Actor.permitted(user, Can.ADMINISTER)
    Laboratory.lock()  # or two administrators could each remove the other
    if person._state.adding:
        person.set_unusable_password()
    save_account(actor, person)
    if not any(other.can(Can.ADMINISTER) for other in User.objects.filter(is_active=True).only("roles", "is_active")):
        raise ValidationError({"roles": _("The laboratory must keep at least one administrator who may sign in.")})
    return person


@transaction.atomic
def make_password_link(user: User, person: User) -> str:
    """Returns the path at which the person sets their password, and e-mails the link where that is possible."""
    permission = Can.KEEP_CUSTOMERS if person.roles == [Role.CUSTOMER] else Can.ADMINISTER
    path = password_link(Actor.permitted(user, permission), person)
    if person.email and mail.can_send_links():
        mail.post_password_link(person)
    return path


def password_link(actor: Actor, person: User) -> str:
    """Returns the path of a one-time password link, and records it. The caller has checked the permission."""
    if not person.is_active:
        raise Refusal(_("%(name)s may not sign in.") % {"name": person})
    actor.record(gettext_noop("Password link made"), person)
    return person.password_path()


@transaction.atomic
def set_password(person: User, password: str, *, revoke_tokens: bool = False) -> None:
    """Sets the person's own password, and revokes their API tokens if asked to."""
    actor = Actor.permitted(person, Can.SIGN_IN)
    person.set_password(password)
    person.save(update_fields=["password"])
    actor.record(gettext_noop("Password set"), person)
    if revoke_tokens:
        for token in person.api_tokens.filter(revoked_at=None):
            revoke_token(person, token)


@transaction.atomic
def request_password_reset(email: str) -> None:
    """E-mails a password link to each active account with this address, without revealing whether there is one."""
    for person in User.objects.filter(email__iexact=email, is_active=True):
        mail.post_password_link(person)


@transaction.atomic
def choose_language(person: User, language: str) -> None:
    """Stores the language in which the person reads the pages."""
    actor = Actor.permitted(person, Can.SIGN_IN)
    stored = locked(person)
    stored.language = language
    save_record(actor, stored)
