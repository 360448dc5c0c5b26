import stat
from datetime import timedelta
from io import BytesIO

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from django.conf import settings
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.fields import MDPPerm
from pyhanko.sign.validation import read_certification_data

from certificates.actions.issue import approve_job
from certificates.actions.keys import install_key
from certificates.models import SigningKey
from certificates.pdf import signature
from certificates.verification import verify
from lab.operations.queue import retry_work
from tests.support.certificates import fresh
from tests.support.keys import laboratory_pkcs12, latin_1_policy
from tests.support.laboratory import do_waiting_work
from tests.support.pdfs import needs_pdf, poppler, text_of

pytestmark = [pytest.mark.slow, needs_pdf]

ENCIPHER_ONLY = x509.KeyUsage(False, False, True, False, False, False, False, False, False)


def flipped(pdf, position):
    return pdf[:position] + bytes([pdf[position] ^ 1]) + pdf[position + 1 :]


def test_poppler_accepts_a_pades_signature_that_allows_no_change(lab):
    pdf = lab.issued().file.read()
    report = poppler("pdfsig", pdf)
    assert all(line in report for line in ("Signature is Valid", "Total document signed", "ETSI.CAdES.detached"))
    assert read_certification_data(PdfFileReader(BytesIO(pdf))).permission == MDPPerm.NO_CHANGES
    assert "Digest Mismatch" in poppler("pdfsig", flipped(pdf, 200))


def test_one_changed_byte_anywhere_fails(lab):
    certificate = lab.issued()
    pdf = certificate.file.read()
    assert verify(pdf).certificate == certificate
    in_the_signatures_padding = pdf.rindex(b"0000>") + 1
    for position in (*range(0, len(pdf), len(pdf) // 25), in_the_signatures_padding, len(pdf) - 1):
        assert verify(flipped(pdf, position)).certificate is None
    assert "altered" in verify(pdf + b"\n").fault
    assert "not a PDF" in verify(b"hello").fault


def test_the_signature_check_stands_without_the_recorded_hash(lab):
    certificate = lab.issued()
    pdf, trusted = certificate.file.read(), (certificate.signing_key.certificate_pem, certificate.file.stored_at)
    assert signature.is_whole(pdf, *trusted)
    assert not signature.is_whole(flipped(pdf, 200), *trusted)
    assert not signature.is_whole(pdf + b"% more\n", *trusted)
    other = install_key(lab.administrator, laboratory_pkcs12(), "clave ñ")
    assert not signature.is_whole(pdf, other.certificate_pem, trusted[1])


def test_the_laboratorys_own_key_signs_and_older_certificates_still_verify(lab, as_):
    older = lab.issued()
    upload = {"file": SimpleUploadedFile("lab.p12", laboratory_pkcs12()), "password": "clave ñ"}
    assert as_(lab.administrator).post(reverse("signing-keys"), upload).status_code == 302
    pdf = lab.issued().file.read()
    assert "Common Name: Test Laboratory" in poppler("pdfsig", pdf)
    assert "self-signed" not in text_of(pdf)
    assert verify(pdf).certificate and verify(older.file.read()).certificate == older
    assert {stat.S_IMODE(path.stat().st_mode) for path in (settings.ROCIO_HOME / "keys").iterdir()} == {0o600}


@pytest.mark.parametrize(
    ("make", "password", "message"),
    [
        (laboratory_pkcs12, "wrong", "password is wrong"),
        (lambda: b"not a key", "", "not a PKCS#12"),
        (lambda: laboratory_pkcs12(days=-1), "clave ñ", "valid only from"),
        (lambda: laboratory_pkcs12(ec.generate_private_key(ec.SECP256R1())), "clave ñ", "must be RSA"),
        (lambda: laboratory_pkcs12(extension=ENCIPHER_ONLY), "clave ñ", "does not permit signing"),
    ],
)
def test_an_unusable_key_is_refused_with_the_cause(lab, as_, make, password, message):
    upload = {"file": SimpleUploadedFile("lab.p12", make()), "password": password}
    assert message in as_(lab.administrator).post(reverse("signing-keys"), upload).text
    assert not SigningKey.objects.exists()


def test_when_signing_fails_nothing_goes_out_and_a_retry_keeps_the_number(lab, as_):
    key_file = (
        settings.ROCIO_HOME
        / "keys"
        / f"{install_key(lab.administrator, laboratory_pkcs12(), 'clave ñ').fingerprint}.p12"
    )
    away = key_file.rename(key_file.with_suffix(".away"))
    certificate, customer = lab.approved(), lab.person("customer", "customer", customer=lab.customer)
    do_waiting_work()
    assert "key&#x27;s file" in as_(lab.signatory).get(certificate.get_absolute_url()).text
    assert certificate.number not in as_(customer).get("/").text
    away.rename(key_file)
    as_(lab.signatory).post(reverse("certificate-retry", args=[certificate.pk]))
    do_waiting_work()
    assert (
        verify(as_(customer).get(reverse("certificate-pdf", args=[certificate.pk])).content).certificate == certificate
    )


def test_a_damaged_file_is_never_handed_out(lab, as_):
    certificate = lab.issued()
    with default_storage.open(certificate.file.path, "r+b") as file:
        file.write(b"damage")
    response = as_(lab.signatory).get(reverse("certificate-pdf", args=[certificate.pk]))
    assert (response.status_code, "missing or damaged" in response.text) == (409, True)


def test_the_laboratory_is_warned_before_its_key_expires(lab, as_):
    for days, is_warned in ((61, False), (59, True)):
        install_key(lab.administrator, laboratory_pkcs12(days=days), "clave ñ")
        for url in ("/", reverse("signing-keys")):
            assert ("valid only until" in as_(lab.administrator).get(url).text) == is_warned


def test_an_expired_key_signs_no_more_and_what_it_signed_still_verifies(lab, monkeypatch):
    older, waiting = lab.submitted(), lab.submitted()
    last_week = timezone.now() - timedelta(days=7)
    older = approve_job(lab.signatory, older, older.calculation.pk)
    with monkeypatch.context() as clock:
        clock.setattr(timezone, "now", lambda: last_week)
        install_key(lab.administrator, laboratory_pkcs12(days=-1), "clave ñ")
        do_waiting_work()
    assert verify(fresh(older).file.read()).certificate == older

    waiting = approve_job(lab.signatory, waiting, waiting.calculation.pk)
    do_waiting_work()
    assert "Install a current one" in fresh(waiting).error
    key = install_key(lab.administrator, laboratory_pkcs12(), "clave ñ")
    retry_work(lab.signatory, waiting)
    do_waiting_work()
    assert verify(fresh(waiting).file.read()).certificate.signing_key == key


def test_a_key_whose_policy_notice_is_in_latin_1_installs_and_signs(lab):
    key = install_key(lab.administrator, laboratory_pkcs12(extension=latin_1_policy()), "clave ñ")
    certificate = lab.issued()
    assert certificate.signing_key == key and verify(certificate.file.read()).certificate == certificate
