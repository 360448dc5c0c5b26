"""The data that lets a signature be validated after its key has expired: certificates, and their revocation status.

It goes into the file before the signature, since Acrobat allows nothing after one that permits no changes. So the
time-stamp authority's certificates must be known beforehand, and those of its earlier stamps are remembered.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

from aiohttp import ClientSession
from asn1crypto import pem
from asn1crypto.x509 import Certificate
from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathError, RevokedError, ValidationError
from pyhanko_certvalidator.fetchers.aiohttp_fetchers import AIOHttpFetcherBackend

from lab.errors import Refusal
from lab.operations import disk

# So that a run's certificates do not each ask the authorities again.
_FRESH_SECONDS = 120
_LONGEST_CHAIN = 8
# An authority may stamp with several units, each with its own certificate.
_MOST_REMEMBERED = 12


@dataclass
class Evidence:
    certificates: list[Certificate] = field(default_factory=list)
    ocsps: list[Any] = field(default_factory=list)
    crls: list[Any] = field(default_factory=list)


_recent: dict[bytes, tuple[float, Evidence]] = {}


async def evidence_for(certificate: Certificate, others: Sequence[Certificate], session: ClientSession) -> Evidence:
    """Its chain, with the status of each certificate that says where to ask. Refuses one that has been revoked."""
    since, evidence = _recent.get(certificate.sha256, (0.0, None))
    if evidence is None or time.monotonic() - since > _FRESH_SECONDS:
        evidence = await _collect(certificate, others, AIOHttpFetcherBackend(session).get_fetchers())
        _recent[certificate.sha256] = time.monotonic(), evidence
    return evidence


async def _collect(certificate: Certificate, others: Sequence[Certificate], fetchers: Any) -> Evidence:
    chain = await _chain_of(certificate, others, fetchers)
    placeholders = {"name": certificate.subject.human_friendly}
    if len(chain) == 1 and _can_be_revoked(certificate):
        raise Refusal(_("The certificate of the authority that issued “%(name)s” could not be found.") % placeholders)
    if not any(map(_can_be_revoked, chain[:-1])):
        return Evidence(chain)
    # Whether to trust the top of the chain is for the PDF's reader to decide.
    context = ValidationContext(
        trust_roots=chain[-1:], other_certs=chain, allow_fetching=True, fetchers=fetchers, revocation_mode="hard-fail"
    )
    try:
        await CertificateValidator(certificate, validation_context=context).async_validate_path()
    except RevokedError as error:
        raise Refusal(_("“%(name)s”, or an authority above it, has been revoked.") % placeholders) from error
    except (PathError, ValidationError) as error:
        message = _("The status of “%(name)s” could not be confirmed with its authority: %(cause)s")
        raise Refusal(message % {**placeholders, "cause": error}) from error
    return Evidence(chain, list(context.ocsps), list(context.crls))


async def _chain_of(certificate: Certificate, others: Sequence[Certificate], fetchers: Any) -> list[Certificate]:
    """As far up as it can be followed, through those at hand and then the addresses that the certificates give."""
    chain = [certificate]
    while not chain[-1].self_issued and len(chain) < _LONGEST_CHAIN:
        issuers = [other for other in others if _has_issued(other, chain[-1])]
        if not issuers:
            fetched = [other async for other in fetchers.cert_fetcher.fetch_cert_issuers(chain[-1])]
            issuers = [other for other in fetched if _has_issued(other, chain[-1])]
        if not issuers:
            break
        chain.append(issuers[0])
    return chain


def _has_issued(authority: Certificate, certificate: Certificate) -> bool:
    identifiers = {certificate.authority_key_identifier, authority.key_identifier} - {None}
    return bool(authority.subject == certificate.issuer) and len(identifiers) <= 1


def _can_be_revoked(certificate: Certificate) -> bool:
    return not certificate.self_issued and bool(certificate.ocsp_urls or certificate.crl_distribution_points)


def stamping_certificates(url: str) -> list[Certificate]:
    """The certificates that came with this authority's earlier stamps, and are still valid."""
    try:
        known = [Certificate.load(der) for _kind, _headers, der in pem.unarmor(_file(url).read_bytes(), multiple=True)]
    except (OSError, ValueError):
        return []
    return [certificate for certificate in known if certificate.not_valid_after > timezone.now()]


def remember(url: str, known: Sequence[Certificate], stamped_with: Sequence[Certificate]) -> bool:
    """Keeps the authority's new certificates, and returns whether the file must be signed again to include them."""
    known_hashes = {certificate.sha256 for certificate in known}
    new = [certificate for certificate in stamped_with if certificate.sha256 not in known_hashes]
    if not any(_can_be_revoked(certificate) and certificate.not_valid_after > timezone.now() for certificate in new):
        return False
    _file(url).parent.mkdir(exist_ok=True)
    with disk.whole_file(_file(url)) as file:
        for certificate in [*known, *new][-_MOST_REMEMBERED:]:
            file.write(pem.armor("CERTIFICATE", certificate.dump()))
    return True


def forget(url: str) -> None:
    _file(url).unlink(missing_ok=True)


def _file(url: str) -> Path:
    return Path(settings.ROCIO_HOME, "time-stamps", f"{sha256(url.encode()).hexdigest()[:16]}.pem")
