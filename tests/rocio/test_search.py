import pytest
from django.urls import reverse

from tests.support.pdfs import needs_pdf

pytestmark = needs_pdf


def found(client, query):
    response = client.get(reverse("search"), {"q": query})
    if response.status_code == 302:
        return {response.url}
    return {address for group in response.context["groups"] for _record, address in group["records"]}


def test_one_box_finds_a_serial_a_customer_an_order_and_a_certificate(lab, as_):
    certificate, client = lab.issued(), as_(lab.manager)
    job = certificate.job
    for query, record in (
        ("sn-001", job.instrument),
        ("ALMACEN peru", lab.customer),
        (job.order.number, job.order),
        (certificate.number.lower(), certificate),
        (certificate.verification_code, certificate),
    ):
        assert record.get_absolute_url() in found(client, query)


@pytest.mark.parametrize("query", ["%", "_", "' OR 1=1 --", "\x00", "\u0301", "<script>", "x" * 5000])
def test_odd_text_is_only_text(lab, as_, query):
    assert found(as_(lab.manager), query) == set()


def test_a_customer_finds_only_their_own_instruments_and_issued_certificates(lab, as_):
    own = lab.issued()
    lab.issued(lab.measured(lab.receive(lab.add_instrument(lab.add_customer("Other")))))
    unsigned = lab.approved()
    client = as_(lab.person("customer", "customer", customer=lab.customer))
    instruments = {reverse("portal-instrument", args=[one.job.instrument_id]) for one in (own, unsigned)}
    assert found(client, "SN-") == {own.get_absolute_url(), *instruments}
    assert found(client, "Other") == set()


def test_a_serial_that_was_printed_wrongly_still_finds_its_certificate(lab, as_):
    certificate = lab.issued(lab.measured(lab.receive(lab.add_instrument(serial="WRONG-17"))))
    certificate.job.instrument.serial = "RIGHT-71"
    certificate.job.instrument.save()
    for client in (as_(lab.manager), as_(lab.person("customer", "customer", customer=lab.customer))):
        assert found(client, "wrong-17") == {certificate.get_absolute_url()}
        assert certificate.get_absolute_url() in found(client, "right-71")
