"""Codes from an authenticator app (RFC 6238), and recovery codes for a lost phone."""

import hashlib
import secrets
from base64 import b32encode
from urllib.parse import quote, urlencode

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.permissions import Can

RECOVERY_CODES = 10


def has_second_factor(person: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=person, confirmed=True).exists())


def lacks_second_factor(person: User, laboratory: Laboratory) -> bool:
    """Returns whether the laboratory requires a second factor of this person, and they have none."""
    return laboratory.requires_second_factor and person.can(Can.SEE_RECORDS) and not has_second_factor(person)


def recovery_codes_left(person: User) -> int:
    return sum(device.token_set.count() for device in StaticDevice.objects.filter(user=person))


@transaction.atomic
def offered_key(person: User) -> str:
    """Returns the key to set up. It stays the same until confirmed, so that a mistyped code needs no second scan."""
    Laboratory.lock()
    device, _created = TOTPDevice.objects.get_or_create(user=person, confirmed=False)
    return b32encode(device.bin_key).decode()


def app_address(person: User, key: str) -> str:
    details = urlencode({"secret": key, "issuer": "Rocío"}, quote_via=quote)
    return f"otpauth://totp/{quote(f'Rocío:{person.username}')}?{details}"


@transaction.atomic
def enable_second_factor(person: User, code: str) -> list[str]:
    """Returns the recovery codes, which are stored hashed and cannot be shown again."""
    actor = Actor.permitted(person, Can.SIGN_IN)
    device = TOTPDevice.objects.filter(user=person, confirmed=False).first()
    if device is None or not device.verify_token(_normalized(code)):
        raise Refusal(_("The code is wrong. Check that the clocks of the phone and of this server are right."))
    forget_second_factor(person)
    device.pk, device.confirmed = None, True
    device.save()
    codes = ["-".join(secrets.token_hex(2) for _group in range(4)) for _code in range(RECOVERY_CODES)]
    recovery = StaticDevice.objects.create(user=person)
    for recovery_code in codes:
        recovery.token_set.create(token=_hashed(recovery_code))
    actor.record(gettext_noop("Second factor set up"), person)
    return codes


@transaction.atomic
def accepts(person: User, code: str) -> bool:
    """Returns whether the code is right.

    Each code works once, and each wrong one doubles the wait before the next is looked at.
    """
    actor = Actor.permitted(person, Can.SIGN_IN)
    typed = _normalized(code)
    if len(typed) <= 6:
        return any(device.verify_token(typed) for device in TOTPDevice.objects.filter(user=person, confirmed=True))
    is_right = any(device.verify_token(_hashed(typed)) for device in StaticDevice.objects.filter(user=person))
    if is_right:
        actor.record(gettext_noop("Recovery code used"), person)
    return is_right


@transaction.atomic
def remove_second_factor(user: User, person: User, reason: str = "") -> None:
    actor = Actor.permitted(user, Can.SIGN_IN if user == person else Can.ADMINISTER)
    if not has_second_factor(person):
        raise Refusal(_("%(name)s has no second factor.") % {"name": person})
    forget_second_factor(person)
    actor.record(gettext_noop("Second factor removed"), person, reason=reason)


def forget_second_factor(person: User) -> None:
    TOTPDevice.objects.filter(user=person).delete()
    StaticDevice.objects.filter(user=person).delete()


def _normalized(code: str) -> str:
    return "".join(filter(str.isalnum, code.lower()))


def _hashed(code: str) -> str:
    return hashlib.sha256(_normalized(code).encode()).hexdigest()[:16]
