from datetime import timedelta
from io import BytesIO

import pytest
from django.urls import reverse
from django.utils import timezone
from pyhanko.pdf_utils.reader import PdfFileReader

from certificates.verification import verify
from lab import work
from lab.models import Laboratory
from tests.support.certificates import fresh, shown
from tests.support.laboratory import change, do_waiting_work
from tests.support.pdfs import needs_pdf, poppler
from tests.support.services import free_port
from tests.support.timestamps import timestamp_server

pytestmark = needs_pdf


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
            work.sweep()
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
