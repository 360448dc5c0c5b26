"""Signing with a key on a token, which SoftHSM plays."""

import shutil
import subprocess
import zipfile
from pathlib import Path

import pkcs11
import pytest
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from django.core.management import call_command
from django.urls import reverse
from pkcs11 import Attribute
from pkcs11.util.rsa import decode_rsa_private_key
from pkcs11.util.x509 import decode_x509_certificate

from certificates.models import SigningKey
from certificates.verification import verify
from lab.models import Event
from tests.support.certificates import fresh
from tests.support.forms import fields_of
from tests.support.keys import certified, rsa_key
from tests.support.laboratory import change, do_waiting_work
from tests.support.pdfs import needs_pdf, poppler

LIBRARY, PIN = "/usr/lib/softhsm/libsofthsm2.so", "pin-of-the-token"
pytestmark = [
    pytest.mark.slow,
    needs_pdf,
    pytest.mark.skipif(not Path(LIBRARY).exists(), reason="SoftHSM is not installed"),
]


def softhsm_token(folder, monkeypatch, settings, *, asks_each_time=False):
    (folder / "tokens").mkdir()
    (folder / "softhsm.conf").write_text(f"directories.tokendir = {folder / 'tokens'}\n")
    monkeypatch.setenv("SOFTHSM2_CONF", str(folder / "softhsm.conf"))
    settings.PKCS11_LIBRARY = LIBRARY
    options = ["--init-token", "--free", "--label", "Laboratory", "--pin", PIN, "--so-pin", "officer"]
    subprocess.run(["softhsm2-util", *options], check=True, capture_output=True)
    key, authority_key = rsa_key(), rsa_key()
    authority = certified("Test Authority", authority_key)
    certificate = certified("Test Laboratory", key, (authority_key, authority))
    private = decode_rsa_private_key(key.private_bytes(Encoding.DER, PrivateFormat.TraditionalOpenSSL, NoEncryption()))
    private |= {Attribute.PRIVATE: True, Attribute.ALWAYS_AUTHENTICATE: asks_each_time, Attribute.ID: b"own"}
    objects = [
        private,
        {**decode_x509_certificate(certificate.public_bytes(Encoding.DER)), Attribute.ID: b"own"},
        {**decode_x509_certificate(authority.public_bytes(Encoding.DER)), Attribute.ID: b"authority"},
    ]
    with_session(PIN, lambda session: [session.create_object({**one, Attribute.TOKEN: True}) for one in objects])


def with_session(pin, use):
    library = pkcs11.lib(LIBRARY)
    with library.get_token(token_label="Laboratory").open(rw=True, user_pin=pin) as session:
        use(session)
    library.finalize()


def install(client, pin):
    url = reverse("signing-key-token")
    return client.post(url, {**fields_of(client.get(url)), "pin": pin}, follow=True).text


def tried_again(certificate):
    change(certificate, progress="waiting")
    do_waiting_work()
    return fresh(certificate)


@pytest.mark.parametrize("asks_each_time", [False, True])
def test_a_key_on_a_token_is_installed_and_signs(lab, as_, tmp_path, monkeypatch, settings, asks_each_time):
    softhsm_token(tmp_path, monkeypatch, settings, asks_each_time=asks_each_time)
    client = as_(lab.administrator)
    assert "refused the PIN" in install(client, "wrong") and not SigningKey.objects.exists()
    assert "signs from now on" in install(client, PIN)
    certificate = lab.issued()
    pdf = certificate.file.read()
    assert certificate.signing_key.holder == "Test Laboratory" and verify(pdf).certificate == certificate
    assert "Signature is Valid" in poppler("pdfsig", pdf)
    assert PIN not in str(list(Event.objects.values()))


@pytest.mark.django_db(transaction=True)
def test_a_backup_has_the_certificates_of_a_token_and_not_its_pin(lab, as_, tmp_path, monkeypatch, settings):
    softhsm_token(tmp_path, monkeypatch, settings)
    install(as_(lab.administrator), PIN)
    call_command("backup", tmp_path / "backup.zip")
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert f"home/keys/{SigningKey.objects.get().fingerprint}.p12" in archive.namelist()
        assert not any(PIN.encode() in archive.read(name) for name in archive.namelist())


def test_a_certificate_waits_for_its_token_and_a_refused_pin_is_not_tried_again(
    lab, as_, tmp_path, monkeypatch, settings
):
    softhsm_token(tmp_path, monkeypatch, settings)
    install(as_(lab.administrator), PIN)
    certificate, [token] = lab.approved(), (tmp_path / "tokens").iterdir()
    shutil.move(token, tmp_path / "in a pocket")
    assert "is not connected" in tried_again(certificate).error
    shutil.move(tmp_path / "in a pocket", token)
    with_session(PIN, lambda session: session.set_pin(PIN, "a-new-pin"))
    assert "refused the PIN" in tried_again(certificate).error
    assert "must install its key again" in tried_again(certificate).error
    install(as_(lab.administrator), "a-new-pin")
    assert tried_again(certificate).is_done


@pytest.mark.parametrize(("library", "said"), [("", "Set ROCIO_PKCS11_LIBRARY"), ("missing.so", "could not be used")])
def test_a_library_that_is_missing_is_named_as_the_cause(lab, as_, settings, library, said):
    settings.PKCS11_LIBRARY = library
    assert said in as_(lab.administrator).get(reverse("signing-key-token"), follow=True).text
