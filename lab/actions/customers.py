from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.actions.credentials import end_credentials, save_account
from lab.actions.records import locked, save_record
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import Contact, Customer, User
from lab.models.base import folded
from lab.permissions import Can, Role


@transaction.atomic
def save_customer(user: User, customer: Customer) -> Customer:
    """Saves a customer. A new one is refused if another has the same name and address."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    if customer._state.adding:
        refuse_second_record(customer, Customer.objects.matching(customer.name))
    return save_record(actor, customer)


def refuse_second_record(customer: Customer, others: Iterable[Customer]) -> None:
    """Raises ValidationError if one of `others` has the customer's name and address.

    Two sites of one company may share a name, but a second record of one site would split its history.
    """
    if any(
        _is_same_text(other.name, customer.name) and _is_same_text(other.address, customer.address) for other in others
    ):
        raise ValidationError({"name": _("There is already a customer of this name at this address.")})


def _is_same_text(first: str, second: str) -> bool:
    return folded(first).split() == folded(second).split()


@transaction.atomic
def save_contact(user: User, contact: Contact) -> Contact:
    """Saves a contact, and passes a new e-mail address on to their customer account."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    stored = None if contact._state.adding else locked(contact)
    save_record(actor, contact)
    if stored and stored.account and stored.account.roles == [Role.CUSTOMER]:
        _update_account_email(actor, stored.account, stored.email, contact)
    return contact


def _update_account_email(actor: Actor, account: User, old_email: str, contact: Contact) -> None:
    """Gives the account the contact's new address. Its credentials end, since the old address may be someone else's."""
    if contact.email.lower() == old_email.lower():
        return
    if contact.email and account.username == User.normalize_username(old_email):
        account.username = contact.email
    account.name, account.email = contact.name, contact.email
    try:
        save_record(actor, account)
    except ValidationError as error:
        raise ValidationError({"email": _invalid_username_message(contact, error)}) from error
    end_credentials(actor, account)


def _invalid_username_message(contact: Contact, error: ValidationError) -> str:
    message = _("%(email)s cannot be the user name: %(cause)s")
    return message % {"email": contact.email, "cause": " ".join(error.messages)}


@transaction.atomic
def give_access(user: User, contact: Contact) -> User:
    """Makes or reopens the account in which a contact sees their customer's certificates."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    contact = locked(contact)
    if contact.account:
        return _set_access(user, actor, contact.account, is_active=True)
    if not contact.email:
        raise Refusal(_("Add the contact's e-mail first: it is their user name."))
    account = User(
        username=contact.email,
        name=contact.name,
        email=contact.email,
        roles=[Role.CUSTOMER.value],
        customer=contact.customer,
    )
    account.set_unusable_password()
    try:
        contact.account = save_record(actor, account)
    except ValidationError as error:
        raise Refusal(_invalid_username_message(contact, error)) from error
    save_record(actor, contact, action=gettext_noop("Access given"))
    return account


@transaction.atomic
def end_access(user: User, contact: Contact) -> None:
    """Closes a contact's account, so that they can no longer sign in."""
    actor = Actor.permitted(user, Can.KEEP_CUSTOMERS)
    if contact.account is None:
        raise Refusal(_("This contact has no account."))
    _set_access(user, actor, contact.account, is_active=False)


def _set_access(user: User, actor: Actor, account: User, *, is_active: bool) -> User:
    # Otherwise a technician could take over the account of a signatory who is also a contact.
    if account.roles != [Role.CUSTOMER]:
        actor = Actor.permitted(user, Can.ADMINISTER)
    account = locked(account)
    account.is_active = is_active
    return save_account(actor, account)
