import re
from decimal import Decimal

import pytest
from dateutil.relativedelta import relativedelta
from django.urls import reverse

from lab.models import Laboratory
from lab.pdf.render import pdf_of
from tests.support.laboratory import change, days_ago, do_waiting_work
from tests.support.pdfs import needs_pdf, pages_of, poppler, text_of

pytestmark = needs_pdf


def test_it_has_what_iso_17025_asks_for(lab):
    change(Laboratory.get(), accreditation_body="Test Body", accreditation_number="LC-042")
    job = lab.receive(
        configuration="Offset +0.0", immersion_depth=Decimal(80), immersion_agreed=True, remarks="Filter cleaned"
    )
    certificate = lab.issued(lab.measured(job))
    pages = pages_of(certificate.file.read())
    text = " ".join(pages)
    for expected in (
        "Calibration certificate",
        "Test Laboratory",
        "1 Test Street",
        "Test Body",
        "LC-042",
        "Almacén Perú",
        "2 Test Street",
        "Serial number SN-001",
        "Condition on receipt Good",
        f"Date of receipt {days_ago(10)}",
        f"Date of calibration {days_ago(5)}",
        f"Date of issue {days_ago(0)}",
        "Place of calibration Test Laboratory, 1 Test Street",
        "PC-026:2019",
        "80 mm",
        "Offset +0.0",
        "21.5 °C to 23.5 °C",
        "50 %rh to 60 %rh",
        "C-1 Test Institute",
        "PAT-01",
        "CAM-01",
        "AMB-01",
        "22.91 40.1 41.15 1.05 0.84",
        "22.88 59.8 61.5 1.7 1.2",
        "22.94 88.9 91.5 2.6 1.6",
        "k = 2",
        "relate only to the item",
        "(PC-026 4.1) Reason: Accepted for the test",
        "The technician",
        "The signatory",
        "Filter cleaned",
        "self-signed",
    ):
        assert expected in text
    for number, page in enumerate(pages, 1):
        assert certificate.number in page
        assert f"Page {number} of {len(pages)}" in page
    assert "End of the certificate" in pages[-1]
    assert not re.search("Next calibration|DRAFT|Demonstration", text)


def test_a_due_date_is_printed_where_it_was_agreed(lab):
    certificate = lab.issued(lab.measured(lab.receive(interval_months=6, interval_agreement="By e-mail")))
    assert f"Next calibration {days_ago(5) + relativedelta(months=6)}, as agreed" in text_of(certificate.file.read())


def test_it_declares_pdf_a_3b_and_embeds_its_fonts(lab):
    pdf = lab.issued().file.read()
    metadata = poppler("pdfinfo", pdf, "-meta")
    assert re.search(r'pdfaid:part(="|>)3', metadata)
    assert re.search(r'pdfaid:conformance(="|>)B', metadata)
    assert re.search(r"PDF version: +1\.7", poppler("pdfinfo", pdf))
    assert {line.split()[-5] for line in poppler("pdffonts", pdf).splitlines()[2:]} == {"yes"}


def test_it_prints_the_records_as_they_were_at_approval(lab):
    certificate = lab.approved()
    change(lab.customer, name="Renamed")
    change(lab.certificate, number="Renamed")
    change(lab.signatory, name="Renamed")
    change(Laboratory.get(), name="Renamed")
    do_waiting_work()
    certificate.refresh_from_db()
    assert "Renamed" not in text_of(certificate.file.read())


def test_the_preview_is_a_marked_and_unsigned_draft_of_the_same_figures(lab, as_):
    pdf = as_(lab.signatory).get(reverse("job-draft", args=[lab.submitted().pk])).content
    assert all("DRAFT" in page for page in pages_of(pdf))
    assert all(figure in text_of(pdf) for figure in ("40.1", "41.15", "1.05", "0.84"))
    assert "does not contain any signatures" in poppler("pdfsig", pdf)


def test_a_stale_result_has_no_preview(lab, as_):
    job = lab.submitted()
    lab.retype(job, "instrument", "40.2")
    response = as_(lab.signatory).get(reverse("job-draft", args=[job.pk]))
    assert (response.status_code, "stale" in response.text) == (409, True)


def test_users_text_stays_text(lab):
    markup = '<b>A&B</b> %(x)s {{7}} <img src="x">'
    change(lab.customer, name=markup)
    job = lab.receive(lab.add_instrument(maker=markup), condition=markup, damage=markup, remarks=markup)
    assert text_of(lab.issued(lab.measured(job)).file.read()).count("<b>A&B</b>") == 6


def test_a_document_cannot_read_a_file(tmp_path):
    from weasyprint.urls import FatalURLFetchingError

    (tmp_path / "secret.txt").write_text("secret")
    with pytest.raises(FatalURLFetchingError, match="secret"):
        pdf_of(f'<link rel="attachment" href="{(tmp_path / "secret.txt").as_uri()}">')
