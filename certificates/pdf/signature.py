"""PAdES signatures: one certifying signature over the whole file, which allows no change."""

import asyncio
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from io import BytesIO

from aiohttp import ClientSession
from asn1crypto import algos, pem
from asn1crypto import x509 as asn1_x509
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.serialization import Encoding
from django.utils.translation import gettext as _
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields, signers
from pyhanko.sign.general import get_pyca_cryptography_hash
from pyhanko.sign.timestamps import HTTPTimeStamper, TimestampRequestError
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext
from pyhanko_certvalidator.registry import SimpleCertificateStore

from certificates.pdf import keys
from lab.errors import Refusal

# For the signature itself, and a time stamp with its authority's chain.
_STAMP_BYTES = 20_000


class _Signer(signers.Signer):
    """Keeps the key loaded. pyHanko's SimpleSigner parses and checks it again for each signature."""

    def __init__(self, key: keys.Key) -> None:
        self.key = key
        super().__init__(
            signing_cert=keys.as_asn1(key.certificate),
            cert_registry=SimpleCertificateStore.from_certs([keys.as_asn1(one) for one in key.chain]),
            signature_mechanism=algos.SignedDigestAlgorithm({"algorithm": "sha256_rsa"}),
        )

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        if dry_run:
            return bytes(self.key.private.key_size // 8)
        return self.key.private.sign(data, PKCS1v15(), get_pyca_cryptography_hash(digest_algorithm))


@lru_cache(maxsize=1)
def _signer(fingerprint: str) -> _Signer:
    return _Signer(keys.load(fingerprint))


def sign(pdf: bytes, fingerprint: str, *, name: str, reason: str, timestamp_url: str = "") -> bytes:
    signer = _signer(fingerprint)
    keys.check_usable(signer.key)
    metadata = signers.PdfSignatureMetadata(
        field_name="Laboratory",
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=True,
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
        name=name,
        reason=reason,
    )
    writer, signed = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    if not timestamp_url:
        signers.sign_pdf(writer, metadata, signer, output=signed)
        return signed.getvalue()

    async def sign_and_stamp() -> None:
        # Told how much room to leave, pyHanko asks for no second stamp just to measure it.
        certificates = (signer.key.certificate, *signer.key.chain)
        room = 2 * (_STAMP_BYTES + sum(len(one.public_bytes(Encoding.DER)) for one in certificates))  # in hexadecimal
        async with ClientSession(trust_env=True) as session:  # which honours the proxy settings
            stamper = HTTPTimeStamper(timestamp_url, timeout=15, session=session)
            await signers.async_sign_pdf(writer, metadata, signer, stamper, bytes_reserved=room, output=signed)

    try:
        asyncio.run(sign_and_stamp())
    except (TimestampRequestError, ValueError) as error:  # the second for a reply that is not ASN.1
        cause = error.__cause__ or error  # pyHanko's own message is the same for every fault of the connection
        message = _("The time-stamp server gave no time stamp: %(cause)s")
        raise Refusal(message % {"cause": str(cause).partition("\n")[0] or type(cause).__name__}) from error
    return signed.getvalue()


def signer_of(pdf: bytes) -> str | None:
    """The fingerprint of the key that a file claims to be signed with."""
    try:
        return str(PdfFileReader(BytesIO(pdf)).embedded_signatures[0].signer_cert.sha256.hex())
    except Exception:  # a damaged file can fail anywhere in the parser
        return None


def is_whole(pdf: bytes, certificate_pem: str, moment: datetime) -> bool:
    """Whether this key's signature holds and covers the whole file. `moment` is when the key must have been valid."""
    trusted = asn1_x509.Certificate.load(pem.unarmor(certificate_pem.encode())[2])
    try:
        status = validate_pdf_signature(
            PdfFileReader(BytesIO(pdf)).embedded_signatures[0],
            ValidationContext(trust_roots=[trusted], moment=moment, allow_fetching=False),
            key_usage_settings=KeyUsageConstraints(),  # tested when the key was installed
        )
    except Exception:
        return False
    # Whether to trust a time-stamp authority is its reader's affair; that the stamp is whole is ours.
    stamp = status.timestamp_validity
    if stamp and not (stamp.intact and stamp.valid):
        return False
    # `valid` alone stays true on a tampered file.
    return (
        replace(status, timestamp_validity=None).bottom_line and status.coverage == SignatureCoverageLevel.ENTIRE_FILE
    )
