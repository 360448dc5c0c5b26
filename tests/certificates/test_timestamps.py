from datetime import timedelta
from io import BytesIO

import pytest
from cryptography.hazmat.primitives.serialization import NoEncryption, pkcs12
from django.urls import reverse
from django.utils import timezone
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import DocumentSecurityStore, validate_pdf_signature
from pyhanko.sign.validation.status import SignatureCoverageLevel

from certificates.actions.keys import install_key
from certificates.pdf.keys import as_asn1
from certificates.verification import verify
from lab.models import Laboratory
from lab.operations import queue
from tests.support.authority import authority
from tests.support.certificates import fresh, shown
from tests.support.keys import latin_1_policy, rsa_key
from tests.support.laboratory import change, do_waiting_work
from tests.support.pdfs import needs_pdf, poppler
from tests.support.services import free_port
from tests.support.timestamps import timestamp_server

pytestmark = [pytest.mark.slow, needs_pdf]


def test_a_certificate_waits_with_the_cause_until_it_has_its_time_stamp(lab, as_):
    certificate, customer = lab.approved(), lab.person("customer", "customer", customer=lab.customer)
    with timestamp_server() as server:
        change(Laboratory.get(), timestamp_url=server.url)
        for server.fault, cause in (
            ("unavailable", "The time-stamp server gave no time stamp: 503"),
            ("nonsense", "The time-stamp server gave no time stamp"),
            ("another file", "does not verify"),
        ):
            do_waiting_work()
            assert cause in shown(as_(lab.signatory).get(certificate.get_absolute_url()))
            assert fresh(certificate).file is None
            assert as_(customer).get(reverse("certificate-pdf", args=[certificate.pk])).status_code == 404
            change(certificate, progress_at=timezone.now() - timedelta(hours=1))
            queue.sweep()
        server.fault = ""
        do_waiting_work()

    pdf = fresh(certificate).file.read()
    [attribute] = PdfFileReader(BytesIO(pdf)).embedded_signatures[0].signer_info["unsigned_attrs"]
    stamp = attribute["values"][0]["content"]
    stamped_at = stamp["encap_content_info"]["content"].parsed["gen_time"].native
    assert (timezone.now() - stamped_at).total_seconds() == pytest.approx(0, abs=60)
    assert "Signature is Valid" in poppler("pdfsig", pdf)
    assert verify(pdf).certificate == certificate

    later = lab.approved()
    do_waiting_work()
    assert f"Cannot connect to host 127.0.0.1:{server.server_port}" in fresh(later).error


def test_one_stamp_is_asked_for_and_through_the_proxy(lab, monkeypatch):
    """The test's server plays the proxy, and sees the authority's whole address."""
    authority = f"http://127.0.0.1:{free_port()}/stamp"
    change(Laboratory.get(), timestamp_url=authority)
    with timestamp_server() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        certificate = lab.issued()
    assert proxy.asked == [authority]
    assert verify(certificate.file.read()).certificate == certificate


def install_key_from(lab, issuer):
    """Its file has no chain, so the authority's certificate has to be fetched."""
    key = rsa_key()
    certificate = issuer.certify("Test Laboratory", key, latin_1_policy())
    install_key(
        lab.administrator, pkcs12.serialize_key_and_certificates(b"", key, certificate, None, NoEncryption()), ""
    )
    return certificate


@pytest.mark.parametrize("has_ocsp", [True, False], ids=["OCSP", "revocation list"])
def test_a_stamped_file_holds_all_that_validates_it_once_the_servers_have_gone(lab, has_ocsp):
    with authority(has_ocsp=has_ocsp) as issuer, timestamp_server(issuer) as server:
        install_key_from(lab, issuer)
        change(Laboratory.get(), timestamp_url=server.url)
        first, second = lab.issued(), lab.issued()
    assert len(server.asked) == 3  # the very first stamp only shows the authority's certificate
    for certificate in (first, second):
        pdf = certificate.file.read()
        reader = PdfFileReader(BytesIO(pdf))
        context = DocumentSecurityStore.read_dss(reader).as_validation_context(
            {"trust_roots": [as_asn1(issuer.certificate)], "revocation_mode": "require", "allow_fetching": False}
        )
        status = validate_pdf_signature(reader.embedded_signatures[0], context, context)
        assert status.bottom_line and status.timestamp_validity.trusted
        assert status.coverage == SignatureCoverageLevel.ENTIRE_FILE
        assert len(context.ocsps) == 2 if has_ocsp else context.crls
        assert "Signature is Valid" in poppler("pdfsig", pdf) and verify(pdf).certificate == certificate


@pytest.mark.parametrize("has_ocsp", [True, False], ids=["OCSP", "revocation list"])
def test_a_key_that_is_revoked_or_cannot_be_confirmed_signs_nothing(lab, has_ocsp):
    with authority(has_ocsp=has_ocsp) as issuer, timestamp_server() as server:
        issuer.revoked.append(install_key_from(lab, issuer))
        change(Laboratory.get(), timestamp_url=server.url)
        certificate = lab.approved()
        for issuer.is_down, cause in ((True, "could not be confirmed with its authority"), (False, "has been revoked")):
            change(certificate, progress="waiting")
            do_waiting_work()
            assert cause in fresh(certificate).error and fresh(certificate).file is None
