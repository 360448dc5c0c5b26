"""PAdES signatures: one certifying signature over the whole file, which allows no change."""

import asyncio
from dataclasses import replace
from datetime import datetime
from io import BytesIO

from aiohttp import ClientSession
from asn1crypto import algos, pem
from asn1crypto import x509 as asn1_x509
from cryptography.hazmat.primitives.serialization import Encoding
from django.utils.translation import gettext as _
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields, signers
from pyhanko.sign.timestamps import HTTPTimeStamper, TimestampRequestError
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.dss import DocumentSecurityStore
from pyhanko.sign.validation.generic_cms import extract_tst_data_iter
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext
from pyhanko_certvalidator.registry import SimpleCertificateStore

from certificates.pdf import keys, long_term
from lab.errors import Refusal

# Room for a signature without its certificates, and for a time stamp with its authority's chain.
_SIGNATURE_BYTES, _STAMP_BYTES = 2_000, 20_000
# More than one is needed only when the authority stamps with a certificate that Rocío has not seen.
_MOST_STAMPS = 3


class _Signer(signers.Signer):
    def __init__(self, key: keys.Key) -> None:
        self.key = key
        self.chain = [keys.as_asn1(certificate) for certificate in key.chain]
        super().__init__(
            signing_cert=keys.as_asn1(key.certificate),
            cert_registry=SimpleCertificateStore.from_certs(self.chain),
            signature_mechanism=algos.SignedDigestAlgorithm({"algorithm": "sha256_rsa"}),
        )

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        return self.key.sign(data)


def sign(pdf: bytes, fingerprint: str, *, name: str, reason: str, timestamp_url: str = "") -> bytes:
    """Returns the signed PDF: PAdES B-B, or B-LT with a time-stamp authority."""
    signer = _Signer(keys.load(fingerprint))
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
    if timestamp_url:
        return asyncio.run(_sign_for_the_long_term(pdf, metadata, signer, timestamp_url))
    writer, signed = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    signers.sign_pdf(
        writer, metadata, signer, bytes_reserved=_bytes_to_reserve(signer, _SIGNATURE_BYTES), output=signed
    )
    return signed.getvalue()


def _bytes_to_reserve(signer: _Signer, extra: int) -> int:
    """The space to leave for the signature. Without it, pyHanko signs and asks for a stamp twice, once to measure."""
    certificates = (signer.key.certificate, *signer.key.chain)
    return 2 * (
        extra + sum(len(certificate.public_bytes(Encoding.DER)) for certificate in certificates)
    )  # in hexadecimal


async def _sign_for_the_long_term(
    pdf: bytes, metadata: signers.PdfSignatureMetadata, signer: _Signer, url: str
) -> bytes:
    async with ClientSession(trust_env=True) as session:  # which honours the proxy settings
        for_key = await long_term.evidence_for(signer.signing_cert, signer.chain, session)
        for _attempt in range(_MOST_STAMPS):
            writer, signed = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
            known = long_term.stamping_certificates(url)
            try:
                for_stamp = [
                    await long_term.evidence_for(certificate, known, session)
                    for certificate in known
                    if not certificate.ca
                ]
            except Refusal:
                long_term.forget(url)  # the authority may have replaced the certificate that is at fault
                raise
            DocumentSecurityStore.supply_dss_in_writer(
                writer,
                None,
                certs=[certificate for evidence in (for_key, *for_stamp) for certificate in evidence.certificates],
                ocsps=[response for evidence in (for_key, *for_stamp) for response in evidence.ocsps],
                crls=[revoked for evidence in (for_key, *for_stamp) for revoked in evidence.crls],
            )
            stamper = HTTPTimeStamper(url, timeout=15, session=session)
            room = _bytes_to_reserve(signer, _SIGNATURE_BYTES + _STAMP_BYTES)
            try:
                await signers.async_sign_pdf(writer, metadata, signer, stamper, bytes_reserved=room, output=signed)
            except (TimestampRequestError, ValueError) as error:  # the second for a reply that is not ASN.1
                cause = error.__cause__ or error  # pyHanko's own message is the same for every fault of the connection
                message = _("The time-stamp server gave no time stamp: %(cause)s")
                raise Refusal(message % {"cause": str(cause).partition("\n")[0] or type(cause).__name__}) from error
            if not long_term.remember(url, known, _certificates_of_stamp(signed)):
                return signed.getvalue()
    raise Refusal(_("The time-stamp server used a new certificate for each stamp."))


def _certificates_of_stamp(signed: BytesIO) -> list[asn1_x509.Certificate]:
    [stamp] = extract_tst_data_iter(PdfFileReader(signed).embedded_signatures[0].signer_info, signed=False)
    return [choice.chosen.untag() for choice in stamp["certificates"] if choice.name == "certificate"]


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
    # The PDF's reader decides whether to trust the time-stamp authority. Here the stamp need only be intact.
    stamp = status.timestamp_validity
    if stamp and not (stamp.intact and stamp.valid):
        return False
    # `valid` alone stays true on a tampered file.
    return (
        replace(status, timestamp_validity=None).bottom_line and status.coverage == SignatureCoverageLevel.ENTIRE_FILE
    )
