"""Every route in the URL table, for every role. A new route fails here until it is listed."""

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from calibration.models import Result
from lab.actions.customers import save_contact
from lab.models import Contact, Laboratory, StoredFile
from tests.support.forms import picture
from tests.support.laboratory import change
from tests.support.pdfs import needs_pdf

pytestmark = needs_pdf

T, S, Q, A, C = "technician", "signatory", "manager", "administrator", "customer"
STAFF, DESK, EQUIPMENT = {T, S, Q, A}, {T, Q, A}, {T, Q}
PUBLIC = {"health", "sign-in", "sign-out", "first-account", "set-password"}

# Who may use it, and the records in its address.
ROUTES = {
    **dict.fromkeys(["home", "search", "change-password", "certificates"], (STAFF | {C},)),
    **dict.fromkeys(
        ["laboratory", "logo", "customers", "instruments", "standards", "chambers", "orders", "runs", "jobs"], (STAFF,)
    ),
    **dict.fromkeys(["laboratory-edit", "people", "person-add", "series", "signing-keys"], ({A},)),
    **dict.fromkeys(["person", "person-edit", "person-link"], ({A}, "person")),
    **dict.fromkeys(["customer-add", "order-start"], (DESK,)),
    "customer": (STAFF, "customer"),
    **dict.fromkeys(["customer-edit", "contact-add", "instrument-add", "order-add"], (DESK, "customer")),
    **dict.fromkeys(["contact-edit", "contact-give-access", "contact-end-access"], (DESK, "contact")),
    "instrument": (STAFF, "instrument"),
    "instrument-edit": (DESK, "instrument"),
    **dict.fromkeys(["standard-add", "chamber-add"], (EQUIPMENT,)),
    "standard": (STAFF, "standard"),
    "standard-history-chart": (STAFF, "standard", "quantity"),
    **dict.fromkeys(["standard-edit", "standard-status", "standard-certificate-add"], (EQUIPMENT, "standard")),
    **dict.fromkeys(["standard-certificate", "standard-certificate-pdf"], (STAFF, "standard_certificate")),
    "standard-certificate-edit": (EQUIPMENT, "standard_certificate"),
    "curve-chart": (STAFF, "table"),
    "chamber": (STAFF, "chamber"),
    **dict.fromkeys(["chamber-edit", "chamber-status"], (EQUIPMENT, "chamber")),
    "characterization-add": (EQUIPMENT, "chamber", "quantity"),
    **dict.fromkeys(["characterization", "characterization-pdf"], (STAFF, "characterization")),
    "characterization-edit": (EQUIPMENT, "characterization"),
    "order": (STAFF, "order"),
    **dict.fromkeys(["order-edit", "job-add"], (DESK, "order")),
    "run-add": ({T},),
    **dict.fromkeys(["run", "readings", "reading-cells", "reading-changes"], (STAFF, "run")),
    **dict.fromkeys(["run-edit", "run-compute"], ({T}, "run")),
    **dict.fromkeys(["job", "job-draft"], (STAFF, "job")),
    **dict.fromkeys(["job-edit", "job-cancel"], (DESK, "job")),
    **dict.fromkeys(["job-points", "job-take-out", "job-compute"], ({T}, "job")),
    **dict.fromkeys(["job-return", "job-approve"], ({S}, "job")),
    "calculation-retry": (STAFF, "calculation"),
    **dict.fromkeys(["result-chart", "worksheet"], (STAFF, "result")),
    **dict.fromkeys(["certificate", "certificate-pdf"], (STAFF | {C}, "certificate")),
    "certificate-retry": (STAFF, "certificate"),
    "queue": (STAFF,),
    "queue-retry": (STAFF, "kind", "calculation"),
}
MARKUP = "<x-mark>"


def route_names(resolver):
    for pattern in resolver.url_patterns:
        yield from route_names(pattern) if isinstance(pattern, URLResolver) else [pattern.name]


@pytest.fixture
def urls(lab):
    """Each route's address, for records of one customer whose every text field holds markup."""
    stored = StoredFile.keep(b"%PDF-1.4", MARKUP, "application/pdf")
    change(lab.customer, name=f"Secret {MARKUP}", address=MARKUP, notes=MARKUP)
    change(lab.standard, description=MARKUP, code=MARKUP)
    change(lab.certificate, issuer=MARKUP, number=MARKUP, document=stored)
    change(lab.characterization, issuer=MARKUP, number=MARKUP, document=stored)
    change(lab.technician, name=MARKUP)
    certificate = lab.issued(lab.measured(lab.receive(lab.add_instrument(serial=MARKUP))))
    job = lab.measured(lab.receive(lab.add_instrument(serial=f"{MARKUP}2"), condition=MARKUP, damage=MARKUP))
    lab.retype(job, "instrument", "40.2", reason=MARKUP)
    job = lab.submitted(job)
    change(Laboratory.get(), logo=StoredFile.keep(picture("RGB", "PNG"), "logo.png", "image/png"))
    records = {
        "person": lab.technician,
        "customer": lab.customer,
        "contact": save_contact(
            lab.technician, Contact(customer=lab.customer, name=MARKUP, email="a@customer.example")
        ),
        "instrument": job.instrument,
        "standard": lab.standard,
        "standard_certificate": lab.certificate,
        "table": lab.certificate.tables.first(),
        "chamber": lab.chamber,
        "characterization": lab.characterization,
        "order": job.order,
        "run": job.run,
        "job": job,
        "calculation": job.calculation,
        "result": Result.objects.last(),
        "certificate": certificate,
    }
    keys = {name: record.pk for name, record in records.items()} | {
        "quantity": "humidity",
        "kind": "calibration.calculation",
    }
    return {name: reverse(name, args=[keys[key] for key in arguments]) for name, (_, *arguments) in ROUTES.items()}


def visit(client, url):
    response = client.get(url)
    return client.post(url) if response.status_code == 405 else response


def test_every_route_is_listed():
    assert set(route_names(get_resolver())) == {*ROUTES, *PUBLIC}


@pytest.mark.parametrize("role", [T, S, Q, A, C])
def test_a_role_reaches_its_routes_and_no_others(lab, urls, as_, role):
    client = as_(lab.person(C, C, customer=lab.customer) if role == C else getattr(lab, role))
    for name, (allowed, *_) in ROUTES.items():
        response = visit(client, urls[name])
        assert response.status_code in ((200, 302) if role in allowed else (403,)), name
        if response["Content-Type"].startswith("text/html"):
            assert MARKUP not in response.text, name


def test_an_empty_form_is_never_a_server_error(lab, urls, as_):
    client = as_(lab.person("everything", "technician", "signatory", "quality_manager", "administrator"))
    assert {name for name, url in urls.items() if client.post(url).status_code >= 500} == set()


def test_a_visitor_is_sent_to_sign_in(urls):
    for name, url in urls.items():
        assert Client().get(url).url.startswith(reverse("sign-in")), name


def test_another_customer_learns_nothing(lab, urls, as_):
    client = as_(lab.person(C, C, customer=lab.add_customer("Other")))
    for name, (_, *records) in ROUTES.items():
        response = visit(client, f"{urls[name]}?q=secret&customer={lab.customer.pk}")
        assert response.status_code in (403, 404) or not records, name
        assert "Secret" not in response.text and "LTH-" not in response.text, name


def test_more_records_take_no_more_queries(lab, as_):
    client = as_(lab.person("everything", "technician", "signatory", "quality_manager", "administrator"))
    names = [
        "home",
        "orders",
        "runs",
        "jobs",
        "certificates",
        "customers",
        "instruments",
        "standards",
        "chambers",
        "people",
    ]

    def counts_after_adding(number):
        customer = lab.add_customer(f"Customer {number}")
        lab.add_certificate(lab.add_standard(f"PAT-1{number}"), "C", 10, humidity=["10 0 1", "90 0 1"])
        lab.approved(lab.measured(lab.receive(lab.add_instrument(customer))))
        lab.submitted(), lab.measured(), lab.receive()
        counts = {}
        for url in [*map(reverse, names), f"{reverse('search')}?q=SN"]:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            counts[url] = len(queries)
        return counts

    assert counts_after_adding(1) == counts_after_adding(2)
