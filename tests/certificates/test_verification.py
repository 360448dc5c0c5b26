from io import BytesIO

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from certificates.actions.amend import withdraw_certificate
from certificates.pdf import keys, signature
from certificates.verification import verify
from lab.models import StoredFile
from lab.pdf.render import pdf_of
from tests.support.certificates import qr_codes_of, shown
from tests.support.keys import laboratory_pkcs12
from tests.support.pdfs import needs_pdf, poppler, text_of

pytestmark = needs_pdf


def page_of(certificate):
    return reverse("verification", args=[certificate.verification_code])


def dropped(client, pdf, url="/verify/"):
    return shown(client.post(url, {"file": SimpleUploadedFile("certificate.pdf", pdf)}))


def with_an_edit_appended(pdf):
    writer, edited = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    writer.add_stream_to_page(0, writer.add_object(generic.StreamObject(stream_data=b"1 g 0 0 300 300 re f")))
    writer.write(edited)
    return edited.getvalue()


def test_the_qr_code_leads_to_a_public_page_with_no_more_than_a_holder_needs(lab, client, settings):
    settings.PUBLIC_URL = "https://lab.example"
    certificate = lab.issued()
    assert qr_codes_of(certificate.file.read()) == [f"https://lab.example{page_of(certificate)}"]
    response = client.get(page_of(certificate))
    assert f"{certificate} Valid" in shown(response) and "SN-001" in shown(response)
    assert response["X-Robots-Tag"] == "noindex"

    withdraw_certificate(lab.manager, certificate, "A private reason")
    response = client.get(page_of(certificate))
    assert f"{certificate} Withdrawn" in shown(response)
    for private in ("Almacén", "41.15", "private reason", "The signatory", "/certificates/"):
        assert private not in response.text
    assert "unaltered original. It is no longer valid." in dropped(client, certificate.file.read())


def test_with_no_public_address_a_code_is_printed_and_may_be_typed_loosely(lab, client):
    certificate, unsigned = lab.issued(), lab.approved()
    pdf, code = certificate.file.read(), certificate.verification_code
    assert (qr_codes_of(pdf), "http" in text_of(pdf), code in text_of(pdf)) == ([], False, True)
    typed = code.lower().replace("-", " ").replace("0", "o").replace("1", "l")
    assert client.post("/verify/", {"code": typed}).url == page_of(certificate)
    assert "type a code" in shown(client.post("/verify/", {"code": ""}))
    for guess in (certificate.number, str(certificate.pk), code[:-1], unsigned.verification_code, "ñ%00"):
        assert client.get(f"/v/{guess}").status_code == 404
        assert "No certificate of this laboratory has this code." in shown(client.post("/verify/", {"code": guess}))


def test_only_the_original_file_passes(lab, client):
    certificate, other = lab.issued(), lab.issued()
    pdf, files = certificate.file.read(), StoredFile.objects.count()
    assert f"This file is the unaltered original. {certificate} Valid" in dropped(client, pdf)
    assert "another certificate" in dropped(client, pdf, page_of(other))

    appended = with_an_edit_appended(pdf)
    assert appended.startswith(pdf) and "Signature is Valid" in poppler("pdfsig", appended)
    assert not signature.is_whole(appended, certificate.signing_key.certificate_pem, certificate.file.stored_at)
    unsigned, foreign_key = pdf_of(f"<p>{certificate}</p>"), keys.from_pkcs12(laboratory_pkcs12(), "clave ñ")
    keys.store(foreign_key)
    foreign = signature.sign(unsigned, foreign_key.fingerprint, name="Test Laboratory", reason="")
    for false, cause in (
        (pdf[:500] + b"x" + pdf[501:] + b" ", "has been altered"),
        (appended, "has been altered"),
        (unsigned, "no signature"),
        (foreign, "not signed with a key of this laboratory"),
    ):
        text = dropped(client, false, page_of(certificate))
        assert "is not an original" in text and "Valid" not in text
        assert cause in verify(false).fault
    assert "not a PDF" in dropped(client, b"hello")
    assert "empty" in dropped(client, b"")
    assert StoredFile.objects.count() == files
