"""Keys that never leave their token or hardware security module, reached through its maker's PKCS#11 library."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

import pkcs11
from asn1crypto import algos
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from django.conf import settings
from django.utils.translation import gettext as _
from pkcs11 import Attribute, Mechanism, ObjectClass

from lab.errors import Refusal
from lab.operations import disk

# The library has one state for the whole process.
_in_use = threading.Lock()
_WRONG_PIN = (pkcs11.PinIncorrect, pkcs11.PinInvalid, pkcs11.PinLenRange, pkcs11.PinLocked, pkcs11.PinExpired)


class WrongPin(Refusal):
    """The token has refused the PIN."""


@dataclass(frozen=True)
class TokenKey:
    """The private key that belongs to a certificate on a token."""

    certificate: x509.Certificate

    def sign(self, data: bytes) -> bytes:
        """Signs with the stored PIN. A refused PIN is forgotten, since a few more tries would lock the token."""
        try:
            return self.sign_with(self._stored_pin(), data)
        except WrongPin:
            self._pin_file.unlink(missing_ok=True)
            raise

    def sign_with(self, pin: str, data: bytes) -> bytes:
        """RSA with SHA-256. The digest is made here, since some tokens can only sign one."""
        digest = algos.DigestInfo({"digest_algorithm": {"algorithm": "sha256"}, "digest": sha256(data).digest()})
        with _library() as library:
            for token, key_id, certificate in _certificates_in(library):
                if certificate == self.certificate:
                    with token.open(user_pin=pin) as session:
                        key = session.get_key(ObjectClass.PRIVATE_KEY, id=key_id)
                        pin_again = {"pin": pin} if _wants_pin_each_time(key) else {}
                        return bytes(key.sign(digest.dump(), mechanism=Mechanism.RSA_PKCS, **pin_again))
        raise Refusal(_("The token that holds the signing key is not connected."))

    def keep_pin(self, pin: str) -> None:
        """Stores the PIN, since a worker signs unattended. Only its owner can read the file, and no backup takes it."""
        with disk.whole_file(self._pin_file) as file:
            file.write(pin.encode())

    def _stored_pin(self) -> str:
        try:
            return self._pin_file.read_bytes().decode()
        except FileNotFoundError as error:
            raise Refusal(_("The token's PIN is needed. An administrator must install its key again.")) from error

    @property
    def _pin_file(self) -> Path:
        return Path(settings.ROCIO_HOME, "keys", f"{self.certificate.fingerprint(hashes.SHA256()).hex()}.pin")


def certificates() -> list[x509.Certificate]:
    """All the certificates on the tokens that are connected. Reading them needs no PIN."""
    with _library() as library:
        return list(dict.fromkeys(certificate for _token, _key_id, certificate in _certificates_in(library)))


def _certificates_in(library: Any) -> list[tuple[Any, bytes, x509.Certificate]]:
    found = []
    for token in library.get_tokens(token_flags=pkcs11.TokenFlag.TOKEN_INITIALIZED):
        with token.open() as session:
            for stored in list(session.get_objects({Attribute.CLASS: ObjectClass.CERTIFICATE})):
                with suppress(ValueError):  # such as a certificate of another kind than X.509
                    found.append((token, stored[Attribute.ID], x509.load_der_x509_certificate(stored[Attribute.VALUE])))
    return found


def _wants_pin_each_time(key: Any) -> bool:
    """Whether the key asks for the PIN again at each signature, as qualified keys often do."""
    try:
        return bool(key[Attribute.ALWAYS_AUTHENTICATE])
    except pkcs11.AttributeTypeInvalid:
        return False


@contextmanager
def _library() -> Iterator[Any]:
    """The PKCS#11 library, started afresh for each use, so that it finds a token that has been plugged in again."""
    if not settings.PKCS11_LIBRARY:
        raise Refusal(_("Set ROCIO_PKCS11_LIBRARY to the path of the token's PKCS#11 library, and start Rocío again."))
    with _in_use:
        try:
            library = pkcs11.lib(settings.PKCS11_LIBRARY)
            try:
                yield library
            finally:
                library.finalize()
        except _WRONG_PIN as error:
            raise WrongPin(_("The token refused the PIN: it is wrong, expired or locked.")) from error
        except pkcs11.NoSuchKey as error:
            raise Refusal(_("The token has no private key for this certificate.")) from error
        except (pkcs11.PKCS11Error, RuntimeError) as error:
            cause = str(error) or type(error).__name__
            raise Refusal(_("The token could not be used: %(cause)s") % {"cause": cause}) from error
