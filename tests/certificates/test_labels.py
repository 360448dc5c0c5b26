import re
from decimal import Decimal

from django.urls import reverse

from certificates.actions.amend import withdraw_certificate
from certificates.pdf.render import labels_pdf
from lab.models import Laboratory
from metrology.conformity import Rule
from tests.support.benches import cycle, two_standard_run
from tests.support.certificates import MARKUP, qr_codes_of
from tests.support.dcc import adjusted_job
from tests.support.laboratory import change, days_ago
from tests.support.pdfs import needs_pdf, pages_of, poppler

pytestmark = needs_pdf


def received(lab, **humidity):
    instrument = lab.add_instrument()
    change(instrument.channels.get(quantity="humidity"), **{key: Decimal(value) for key, value in humidity.items()})
    return lab.receive(instrument)


def test_a_run_has_labels_only_for_valid_certificates_that_do_not_fail(lab, as_, settings):
    settings.PUBLIC_URL = "https://lab.example"
    loaded = [received(lab, tolerance="5"), received(lab, tolerance="1"), lab.receive(), lab.receive()]
    lab.measured(*loaded)
    passed, failed, withdrawn = map(lab.issued, loaded[:3])
    withdraw_certificate(lab.manager, withdrawn, "A reason")
    unsigned, client = lab.approved(loaded[3]), as_(lab.technician)

    pdf = client.get(reverse("run-labels", args=[passed.job.run_id])).content
    assert pages_of(pdf) == [f"Test Laboratory {passed} Serial SN-001 Calibrated {days_ago(5)}"]
    assert "175.748 x 82.2047 pts" in poppler("pdfinfo", pdf)  # 62 × 29 mm
    assert qr_codes_of(pdf) == [f"https://lab.example/v/{passed.verification_code}"]
    sheet = reverse("run-labels", args=[passed.job.run_id])
    assert all('href="?a4=24"' in client.get(sheet, {"a4": place}).text for place in ("", "0", "25", "x"))
    words = poppler("pdftotext", client.get(sheet, {"a4": 11}).content, "-bbox", after=["-"])
    left, top = (float(one) * 25.4 / 72 for one in re.search(r'xMin="(.+?)" yMin="(.+?)".*>Test<', words).groups())
    assert (left // 70, top // 37) == (1, 3)
    for certificate in (failed, withdrawn, unsigned):
        url = reverse("certificate-label", args=[certificate.pk])
        assert client.get(url).status_code == 409
        assert url not in client.get(certificate.get_absolute_url()).text


def test_an_adjusted_item_earns_its_label_as_it_leaves(lab):
    job = received(lab, tolerance="2.3")
    change(job.order, decision_rule=Rule.SIMPLE.value)
    certificate = lab.issued(adjusted_job(lab, job))
    assert [one["conformity"]["outcome"] for one in certificate.content["results"]] == ["fail", "pass"]
    assert certificate.earns_label


def test_a_calibration_report_earns_no_label(lab, as_):
    job = received(lab, required_accuracy="0.1")
    lab.type_in(two_standard_run(lab, job, procedure="in-drd-008"), [cycle()] * 2)
    certificate = lab.issued(job)
    assert certificate.is_in_force and certificate.content["is_report"]
    assert as_(lab.technician).get(reverse("certificate-label", args=[certificate.pk])).status_code == 409


def test_a4_holds_twenty_four_and_long_names_push_nothing_off_a_label(lab):
    change(Laboratory.get(), name=f"{MARKUP} " * 8)
    serial = "W" * 60
    job = lab.receive(lab.add_instrument(serial=serial), interval_months=12, interval_agreement="By e-mail")
    certificate = lab.approved(lab.measured(job))
    pdf = labels_pdf([certificate] * 25, on_a4=True, public_url="https://lab.example")
    assert [page.count(certificate.number) for page in pages_of(pdf)] == [24, 1]
    used = labels_pdf([certificate] * 3, on_a4=True, public_url="", first=23)
    assert [page.count(certificate.number) for page in pages_of(used)] == [2, 1]
    assert "(A4)" in poppler("pdfinfo", pdf)
    assert len(qr_codes_of(pdf)) == 24

    [label] = pages_of(labels_pdf([certificate], on_a4=False, public_url="https://lab.example"))
    assert label.endswith(f"Due {certificate.due_on}")
    [label] = pages_of(labels_pdf([certificate], on_a4=False, public_url=""))
    assert label.startswith(MARKUP) and serial in label.replace(" ", "")
    assert label.endswith(f"Due {certificate.due_on} {certificate.verification_code}")
