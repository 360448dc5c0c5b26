"""Signing keys, as PKCS#12 or on a token: reading them, making a self-signed one, and keeping them on disk."""

import secrets
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import lru_cache

from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.serialization import pkcs12
from cryptography.x509.oid import NameOID
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from certificates.pdf import tokens
from certificates.pdf.tokens import TokenKey
from lab.errors import Refusal
from lab.operations import data_folder, disk


@dataclass(frozen=True)
class Key:
    private: rsa.RSAPrivateKey | TokenKey
    certificate: x509.Certificate
    chain: list[x509.Certificate]

    @property
    def fingerprint(self) -> str:
        return self.certificate.fingerprint(hashes.SHA256()).hex()

    def sign(self, data: bytes) -> bytes:
        if isinstance(self.private, TokenKey):
            return self.private.sign(data)
        return self.private.sign(data, PKCS1v15(), hashes.SHA256())


def from_pkcs12(content: bytes, password: str) -> Key:
    try:
        private, certificate, chain = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except ValueError as error:
        raise Refusal(_("The password is wrong, or this is not a PKCS#12 (.p12 or .pfx) file.")) from error
    if private is None or certificate is None:
        raise Refusal(_("The file must hold both a private key and its certificate."))
    _public_key_of(certificate)
    assert isinstance(private, rsa.RSAPrivateKey)
    return Key(private, certificate, chain)


def on_tokens() -> list[Key]:
    """The keys on the tokens that are connected, each with its authorities' certificates that are there too."""
    found = tokens.certificates()
    authorities = [certificate for certificate in found if as_asn1(certificate).ca]
    return [
        Key(TokenKey(certificate), certificate, authorities) for certificate in found if certificate not in authorities
    ]


def try_pin(key: Key, pin: str) -> None:
    """Signs a sample, which also shows that the token's key is that of the certificate."""
    assert isinstance(key.private, TokenKey)
    public, sample = _public_key_of(key.certificate), secrets.token_bytes()
    try:
        public.verify(key.private.sign_with(pin, sample), sample, PKCS1v15(), hashes.SHA256())
    except InvalidSignature as error:
        raise Refusal(_("The token has no private key for this certificate.")) from error


def _public_key_of(certificate: x509.Certificate) -> rsa.RSAPublicKey:
    # With another kind of key, pyHanko marks the file as PDF 2.0, which PDF/A-3 does not allow.
    if not isinstance(public := certificate.public_key(), rsa.RSAPublicKey) or public.key_size < 2048:
        raise Refusal(_("The key must be RSA, of at least 2048 bits."))
    return public


def check_usable(key: Key) -> None:
    certificate = key.certificate
    if not certificate.not_valid_before_utc <= timezone.now() < certificate.not_valid_after_utc:
        dates = {
            "start": certificate.not_valid_before_utc.date(),
            "end": certificate.not_valid_after_utc.date(),
        }
        raise Refusal(_("The signing key is valid only from %(start)s to %(end)s. Install a current one.") % dates)
    # `certificate.extensions` parses them all, and fails on the Latin-1 that some authorities put in a policy notice.
    usage = as_asn1(certificate).key_usage_value
    if usage is not None and not usage.native & {"digital_signature", "non_repudiation"}:
        raise Refusal(_("This key's certificate does not permit signing."))


def as_asn1(certificate: x509.Certificate) -> asn1_x509.Certificate:
    return asn1_x509.Certificate.load(certificate.public_bytes(serialization.Encoding.DER))


def self_signed() -> Key:
    private = rsa.generate_private_key(public_exponent=65537, key_size=3072)
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, "Self-signed laboratory key (Rocío)")])
    now = timezone.now()
    uses = dict.fromkeys(("key_encipherment", "data_encipherment", "key_agreement", "key_cert_sign", "crl_sign"), False)
    usage = x509.KeyUsage(
        digital_signature=True, content_commitment=True, encipher_only=False, decipher_only=False, **uses
    )
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(private.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=3653))
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(private.public_key()), critical=False)
        .sign(private, hashes.SHA256())
    )
    return Key(private, certificate, [])


def store(key: Key) -> None:
    """Writes the key to the data folder, with no password: a worker signs unattended.

    The file's mode is what protects it. For a key on a token, the file has only the certificates.
    """
    private = None if isinstance(key.private, TokenKey) else key.private
    content = pkcs12.serialize_key_and_certificates(
        None, private, key.certificate, key.chain, serialization.NoEncryption()
    )
    data_folder.create()
    path = settings.ROCIO_HOME / _file_name(key.fingerprint)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    with disk.whole_file(path) as file:  # a key may come again with more of its chain, or move to a token
        file.write(content)


def load(fingerprint: str) -> Key:
    try:
        content = (settings.ROCIO_HOME / _file_name(fingerprint)).read_bytes()
    except OSError as error:
        message = _("The signing key's file, %(name)s in the data folder, cannot be read: %(cause)s.")
        raise Refusal(message % {"name": _file_name(fingerprint), "cause": error.strerror}) from error
    return _parsed(content)


@lru_cache(maxsize=1)  # checking an RSA key takes longer than signing with it
def _parsed(content: bytes) -> Key:
    with suppress(ValueError):
        private, _certificate, certificates = pkcs12.load_key_and_certificates(content, None)
        if private is None and certificates:
            return Key(TokenKey(certificates[0]), certificates[0], certificates[1:])
    return from_pkcs12(content, "")


def _file_name(fingerprint: str) -> str:
    return f"keys/{fingerprint}.p12"
