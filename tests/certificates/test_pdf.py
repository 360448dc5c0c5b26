import json
import re
import select
import socket
from decimal import Decimal
from io import BytesIO

import pytest
from dateutil.relativedelta import relativedelta
from django.urls import reverse
from pyhanko.pdf_utils.reader import PdfFileReader

from certificates.pdf.render import certificate_html
from lab.models import Laboratory
from lab.pdf.render import pdf_of
from metrology import loading
from metrology.evaluation import evaluate
from tests.support.certificates import attachments_of, reopened
from tests.support.dcc import adjusted_job, said, validate
from tests.support.laboratory import change, days_ago, do_waiting_work
from tests.support.pdfs import needs_pdf, pages_of, poppler, text_of
from tests.support.quality import approved_with, steady_standard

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
        "(INACAL PC-026, edition 2019)",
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


def test_it_embeds_its_dcc_and_worksheets_that_recompute_to_the_printed_figures(lab, as_):
    certificate = lab.issued(adjusted_job(lab))
    pdf = certificate.file.read()
    attached = attachments_of(pdf)
    assert sorted(attached) == ["dcc.xml", "worksheet-humidity-adjusted.json", "worksheet-humidity.json"]
    assert said(validate(attached["dcc.xml"]), "//dcc:uniqueIdentifier") == [certificate.number]
    assert as_(lab.signatory).get(reverse("certificate-dcc", args=[certificate.pk])).content == attached.pop("dcc.xml")
    columns = ("air_temperature", "indication", "reference", "correction", "expanded_uncertainty")
    rows = {
        " ".join(point["reported"][column] for column in columns)
        for sheet in attached.values()
        for point in evaluate(loading.from_data(json.loads(sheet)))["points"]
    }
    text = text_of(pdf)
    assert len(rows) == 6 and all(row in text for row in rows)
    # PDF/A-3 asks each attachment for its relationship and its media type.
    files = [one.get_object() for one in PdfFileReader(BytesIO(pdf)).root["/AF"]]
    assert sorted((one["/AFRelationship"], one["/EF"]["/F"]["/Subtype"].rpartition("/")[2]) for one in files) == [
        *(("/Data", "json"), ("/Data", "json"), ("/Data", "xml"))
    ]


def test_a_laboratory_may_keep_its_worksheets_and_use_a_decimal_comma(lab):
    change(Laboratory.get(), embeds_worksheets=False, decimal_mark=",")
    pdf = lab.issued().file.read()
    text, attached = text_of(pdf), attachments_of(pdf)
    assert "22,91 40,1 41,15 1,05 0,84" in text and "21,5 °C to 23,5 °C" in text
    assert list(attached) == ["dcc.xml"]
    assert "40.1 59.8 88.9" in said(validate(attached["dcc.xml"]), "//si:valueXMLList")


def test_markup_in_every_field_stays_text_in_the_pdf_and_the_dcc(lab):
    typed = {}

    def mark(record, names):
        for name in names.split():
            typed[record, name] = f"<b>&{len(typed):02}</b>"
            change(record, **{name: typed[record, name]})

    change(Laboratory.get(), accreditation_body="Body", accreditation_number="1")
    first = lab.issued(adjusted_job(lab))
    job = reopened(lab, first, "<b>&why</b>")
    mark(Laboratory.get(), "name address contact accreditation_body accreditation_number")
    mark(job.order.customer, "name address tax_number")
    mark(job.order, "reference")
    mark(job.instrument, "description maker model serial tag origin")
    mark(job, "condition damage configuration adjustment remarks")
    mark(job.run, "place")
    mark(lab.standard, "code description maker model serial readout")
    mark(lab.certificate, "issuer number traceability")
    mark(lab.chamber, "code description")
    mark(lab.characterization, "issuer number")
    for person in (lab.technician, lab.signatory):
        mark(person, "name title")
    certificate = lab.issued(job)
    text, root = text_of(certificate.file.read()), validate(certificate.dcc.read())
    xml = " ".join(root.itertext())
    assert [one for one in (*typed.values(), "<b>&why</b>") if one not in text or one not in xml] == []
    assert "&amp;" not in text + xml and "&lt;" not in text + xml


def test_a_document_cannot_reach_a_server():
    from weasyprint.urls import FatalURLFetchingError

    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/x"
        for html in (f'<img src="{address}">', f'<link rel="stylesheet" href="{address}">'):
            with pytest.raises(FatalURLFetchingError):
                pdf_of(html)
        assert select.select([server], [], [], 0)[0] == []


def test_no_line_can_break_within_a_decision_rules_formula(lab):
    content = approved_with(lab, steady_standard(lab)[0]).content
    assert '<span class="formula">|C| + U</span>' in certificate_html({**content, "language": "es"})
