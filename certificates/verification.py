"""Whether a PDF is an unaltered certificate of this laboratory."""

from dataclasses import dataclass
from hashlib import sha256

from django.utils.translation import gettext as _

from certificates.models import Certificate, SigningKey

LARGEST_PDF = 50 * 2**20


@dataclass(frozen=True)
class Verdict:
    certificate: Certificate | None = None
    fault: str = ""


def verify(pdf: bytes, *, explain: bool = True) -> Verdict:
    """Returns the certificate of which this file is the unaltered original, or else what is wrong with the file.

    It needs both the signature and the hash on record: no signature covers the padding around itself. Without
    `explain`, a file that is not on record is never parsed, which is safer for one that the public uploads.
    """
    from certificates.pdf import signature

    if b"%PDF-" not in pdf[:1024]:
        return Verdict(fault=_("This file is not a PDF."))
    certificate = Certificate.objects.filter(file__sha256=sha256(pdf).hexdigest()).first()
    if certificate and certificate.signing_key and certificate.file:
        if signature.is_whole(pdf, certificate.signing_key.certificate_pem, certificate.file.stored_at):
            return Verdict(certificate)
        return Verdict(fault=_("The file is on record, but its signature is not valid."))
    if not explain:
        return Verdict(
            fault=_("This file is not an original of this laboratory: it has been altered, or comes from elsewhere.")
        )
    signer = signature.signer_of(pdf)
    if signer is None:
        return Verdict(fault=_("The file has no signature that can be read."))
    if not SigningKey.objects.filter(fingerprint=signer).exists():
        return Verdict(fault=_("The file was not signed with a key of this laboratory."))
    return Verdict(fault=_("The file has been altered: it matches no certificate that this laboratory issued."))
