from cryptography.hazmat.primitives.serialization import Encoding
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from certificates.models import SigningKey
from certificates.pdf import keys
from certificates.pdf.tokens import TokenKey
from lab.audit.recording import SYSTEM, Actor, snapshot
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.permissions import Can, require


@transaction.atomic
def install_key(user: User, pkcs12: bytes, password: str) -> SigningKey:
    """Installs the key in a PKCS#12 file, which signs from now on."""
    actor = Actor.permitted(user, Can.ADMINISTER)
    key = keys.from_pkcs12(pkcs12, password)
    keys.check_usable(key)
    return _add(actor, key)


def install_token_key(user: User, fingerprint: str, pin: str) -> SigningKey:
    """Installs a key that stays on a token, and keeps its PIN.

    This is also the way to give the PIN again, after it has changed or a backup has been restored.
    """
    require(user, Can.ADMINISTER)
    key = next((candidate for candidate in keys.on_tokens() if candidate.fingerprint == fingerprint), None)
    if key is None:
        raise Refusal(_("The token that holds the signing key is not connected."))
    keys.check_usable(key)
    keys.try_pin(key, pin)
    with transaction.atomic():
        record = _add(Actor.permitted(user, Can.ADMINISTER), key)
        TokenKey(key.certificate).keep_pin(pin)
    return record


def current_key() -> SigningKey:
    """Returns the key that signs, after making a self-signed one if the laboratory has none."""
    if key := SigningKey.objects.first():
        return key
    with transaction.atomic():
        Laboratory.lock()
        return SigningKey.objects.first() or _add(SYSTEM, keys.self_signed())


def _add(actor: Actor, key: keys.Key) -> SigningKey:
    keys.store(key)
    certificate = key.certificate
    record = SigningKey.objects.create(
        fingerprint=key.fingerprint,
        subject=certificate.subject.rfc4514_string(),
        issuer=certificate.issuer.rfc4514_string(),
        expires_at=certificate.not_valid_after_utc,
        is_self_signed=certificate.issuer == certificate.subject,
        certificate_pem=certificate.public_bytes(Encoding.PEM).decode(),
    )
    after = snapshot(record, "fingerprint", "subject", "issuer", "expires_at", "is_self_signed")
    actor.record(gettext_noop("Signing key installed"), record, after=after)
    return record
