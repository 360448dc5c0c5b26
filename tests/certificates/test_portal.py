from io import BytesIO
from zipfile import ZipFile

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from calibration.actions.orders import cancel_job
from lab.models import Laboratory
from tests.support.certificates import csv_rows, reopened, shown
from tests.support.laboratory import change, days_ago
from tests.support.pdfs import needs_pdf

pytestmark = needs_pdf


@pytest.fixture
def customer(lab, as_):
    return as_(lab.person("customer", "customer", customer=lab.customer))


def test_orders_show_progress_and_nothing_that_staff_wrote(lab, customer):
    done = lab.issued()
    waiting, cancelled = lab.receive(), lab.receive()
    cancel_job(lab.technician, cancelled, "A private reason")
    change(waiting.order, notes="A private note")
    unsigned = lab.approved()
    text = shown(customer.get(reverse("portal-orders")))
    for expected in (f"SN-001 {done} Finished", "SN-002 Received", "SN-003 Not calibrated", "SN-004 In calibration"):
        assert expected in text
    assert "private" not in text and unsigned.number not in text


def test_an_instrument_shows_its_due_date_and_the_corrections_of_its_valid_certificates(lab, customer):
    earlier = lab.receive(interval_months=3, interval_agreement="By e-mail")
    older = lab.issued(lab.measured(earlier, started_on=days_ago(8)))
    instrument = older.job.instrument
    newer = lab.issued(lab.measured(lab.receive(instrument, interval_months=12, interval_agreement="By e-mail")))
    lab.issued(reopened(lab, older, model="TH-2"))
    assert f"Due on {newer.due_on}" in shown(customer.get(reverse("portal-instruments")))
    page = customer.get(reverse("portal-instrument", args=[instrument.pk]))
    assert f"due for calibration on {newer.due_on}" in shown(page)
    url = reverse("portal-chart", args=[instrument.pk, "humidity"])
    assert url in page.text
    chart = customer.get(url).text
    assert chart.index(str(days_ago(5))) < chart.index(str(days_ago(8)))
    assert (chart.count(str(days_ago(8))), chart.count(str(days_ago(5)))) == (1, 1)
    assert customer.get(reverse("portal-chart", args=[instrument.pk, "temperature"])).status_code == 404


def test_a_customer_finds_neither_drafts_nor_another_customers_records(lab, customer):
    own = lab.issued()
    other = lab.issued(lab.measured(lab.receive(lab.add_instrument(lab.add_customer("Rival"), serial="SN-THEIRS"))))
    unsigned = lab.approved()
    hidden = ("Rival", "SN-THEIRS", other.number, other.job.order.number, unsigned.number)

    lists = ("home", "certificates", "certificates-results", "portal-orders", "portal-instruments", "search")
    for route in lists:
        for query in ("", "q=LTH", "q=SN", "q=O-", "q=riv", f"customer={other.customer_id}", "export=csv"):
            text = customer.get(f"{reverse(route)}?{query}", follow=True).text
            assert not [word for word in hidden if word in text], (route, query)
    for query, names in (("", [f"{own}.pdf"]), (f"customer={other.customer_id}", []), (f"q={unsigned}", [])):
        archive = ZipFile(BytesIO(customer.get(f"{reverse('certificates-zip')}?{query}").getvalue()))
        assert archive.namelist() == [*names, "results.csv"]
    for route in ("certificate", "certificate-pdf", "certificate-dcc", "certificate-results"):
        codes = [customer.get(reverse(route, args=[pk])).status_code for pk in (own.pk, other.pk, unsigned.pk, 0)]
        assert codes == [200, 404, 404, 404]
    for route, more in (("portal-instrument", []), ("portal-chart", ["humidity"])):
        assert customer.get(reverse(route, args=[other.job.instrument_id, *more])).status_code == 404
    assert customer.get(reverse("portal-chart", args=[unsigned.job.instrument_id, "humidity"])).status_code == 404


def test_the_zip_has_the_signed_files_and_results_in_which_no_text_is_a_formula(lab, customer):
    certificate = lab.issued(lab.measured(lab.receive(lab.add_instrument(serial="=1+1"))))
    archive = ZipFile(BytesIO(customer.get(reverse("certificates-zip")).getvalue()))
    assert archive.read(f"{certificate}.pdf") == certificate.file.read()
    heading, first, *others = csv_rows(archive.read("results.csv"))
    assert len(others) == 2
    assert dict(zip(heading, first, strict=True)) == {
        "Certificate": certificate.number,
        "State": "Valid",
        "Serial number": "'=1+1",
        "Calibrated on": str(days_ago(5)),
        "Quantity": "Relative humidity",
        "Unit": "%rh",
        "After adjustment": "no",
        "Set point": "40.0",
        "Air temperature (°C)": "22.91",
        "Indication": "40.1",
        "Reference value": "41.15",
        "Correction": "1.05",
        "U (k = 2)": "0.84",
        "Conformity": "",
    }
    change(Laboratory.get(), decimal_mark=",")
    rows = csv_rows(customer.get(reverse("certificate-results", args=[certificate.pk])).content, ";")
    assert rows[1][-5:-1] == ["40,1", "41,15", "1,05", "0,84"]


def test_more_records_cost_no_more_queries(lab, customer):
    def counts():
        found = []
        for route in ("home", "portal-orders", "portal-instruments", "certificates-results"):
            with CaptureQueriesContext(connection) as queries:
                assert customer.get(reverse(route)).status_code == 200
            found.append(len(queries))
        return found

    first = lab.issued()
    few = counts()
    lab.issued(reopened(lab, first, model="TH-2"))
    lab.issued()
    assert counts() == few
