"""Every route in the URL table, for every role. A new route fails here until it is listed."""

import re

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from calibration.actions.capability import save_capability
from calibration.actions.simulations import request_simulation
from calibration.actions.standing_reasons import save_standing_reason
from calibration.models import AddedTerm, LogAnalysis, Result, RunLog, ScopeRange, StandingReason
from instruments.actions.maintenance import record_check, record_maintenance
from instruments.actions.studies import save_study
from instruments.models import IntermediateCheck, Maintenance, Status, Study, StudyLevel
from lab.actions.customers import save_contact
from lab.models import ApiToken, Batch, Contact, Laboratory, Message, StoredFile
from quality.models import Impact, Validation
from tests.support.benches import generator_run
from tests.support.forms import fields_of, picture
from tests.support.laboratory import change, days_ago, do_waiting_work
from tests.support.logs import log, upload
from tests.support.pdfs import needs_pdf

pytestmark = [pytest.mark.slow, needs_pdf]

T, S, Q, A, C = "technician", "signatory", "manager", "administrator", "customer"
STAFF, DESK, EQUIPMENT = {T, S, Q, A}, {T, Q, A}, {T, Q}
EVERYONE = STAFF | {C}
PUBLIC = {
    *("health", "sign-in", "sign-in-code", "sign-out", "first-account", "set-password", "reset-password"),
    *("language", "verify", "verification"),
}

# Who may use it, and the records in its address.
ROUTES = {
    **dict.fromkeys(["home", "search", "change-password", "second-factor", "certificates"], (EVERYONE,)),
    **dict.fromkeys(
        ["laboratory", "logo", "customers", "instruments", "standards", "chambers", "orders", "runs", "jobs"], (STAFF,)
    ),
    **dict.fromkeys(["laboratory-edit", "people", "person-add", "series", "signing-keys", "signing-key-token"], ({A},)),
    **dict.fromkeys(["person", "person-edit", "person-link", "second-factor-remove"], ({A}, "person")),
    **dict.fromkeys(["customer-add", "order-start"], (DESK,)),
    "tokens": (EVERYONE,),
    "token-revoke": (EVERYONE, "token"),
    "customer": (STAFF, "customer"),
    **dict.fromkeys(
        ["customer-edit", "contact-add", "instrument-add", "instrument-resolutions", "order-add"], (DESK, "customer")
    ),
    **dict.fromkeys(["contact-edit", "contact-give-access", "contact-end-access"], (DESK, "contact")),
    "instrument": (STAFF, "instrument"),
    "instrument-edit": (DESK, "instrument"),
    **dict.fromkeys(["instrument-move", "instrument-remove"], (DESK, "spare_instrument")),
    **dict.fromkeys(["standard-add", "chamber-add"], (EQUIPMENT,)),
    "standard": (STAFF, "standard"),
    "standard-history-chart": (STAFF, "standard", "quantity"),
    **dict.fromkeys(["standard-edit", "standard-status", "standard-certificate-add"], (EQUIPMENT, "standard")),
    **dict.fromkeys(["standard-certificate", "standard-certificate-pdf"], (STAFF, "standard_certificate")),
    **dict.fromkeys(["standard-certificate-edit", "standard-certificate-move"], (EQUIPMENT, "standard_certificate")),
    "curve-chart": (STAFF, "table"),
    "chamber": (STAFF, "chamber"),
    **dict.fromkeys(["chamber-edit", "chamber-status"], (EQUIPMENT, "chamber")),
    "characterization-add": (EQUIPMENT, "chamber", "quantity"),
    **dict.fromkeys(["characterization", "characterization-pdf"], (STAFF, "characterization")),
    "characterization-edit": (EQUIPMENT, "characterization"),
    "order": (STAFF, "order"),
    **dict.fromkeys(["order-edit", "job-add", "jobs-add"], (DESK, "order")),
    "run-add": ({T},),
    **dict.fromkeys(["run", "readings", "reading-cells", "reading-changes"], (STAFF, "run")),
    **dict.fromkeys(["run-edit", "run-compute", "run-empty", "run-ambient", "reading-times"], ({T}, "run")),
    **dict.fromkeys(["job", "job-draft"], (STAFF, "job")),
    **dict.fromkeys(["job-edit", "job-cancel", "job-restore"], (DESK, "job")),
    **dict.fromkeys(["job-points", "job-take-out", "job-compute"], ({T}, "job")),
    **dict.fromkeys(["job-return", "job-approve"], ({S}, "job")),
    "calculation-retry": (STAFF, "calculation"),
    **dict.fromkeys(["result-chart", "worksheet"], (STAFF, "result")),
    **dict.fromkeys(
        ["certificate", "certificate-pdf", "certificate-dcc", "certificate-results"], (EVERYONE, "certificate")
    ),
    **dict.fromkeys(
        ["certificate-retry", "certificate-label", "certificate-dossier", "certificate-chain"], (STAFF, "certificate")
    ),
    **dict.fromkeys(["certificate-amend", "certificate-withdraw"], ({S, Q}, "certificate")),
    "certificate-adopt": (EQUIPMENT, "certificate"),
    "amendment-abandon": ({S, Q}, "job"),
    "run-approve": ({S}, "run"),
    "run-labels": (STAFF, "certified_run"),
    **dict.fromkeys(["certificates-zip", "certificates-results", "portal-orders", "portal-instruments"], (EVERYONE,)),
    "portal-instrument": (EVERYONE, "certified_instrument"),
    "portal-chart": (EVERYONE, "certified_instrument", "quantity"),
    **dict.fromkeys(
        ["mail", "trail", "quality", "assessments", "validations", "authorizations", "authorized-on"], (STAFF,)
    ),
    "mail-retry": (STAFF, "message"),
    **dict.fromkeys(["import", "import-template"], (DESK, "list")),
    **dict.fromkeys(["standard-certificate-load", "check-add", "standard-maintenance"], (EQUIPMENT, "standard")),
    "standard-drift": (STAFF, "standard"),
    **dict.fromkeys(["trend-chart", "control-chart"], (STAFF, "standard", "quantity")),
    "check-void": ({Q}, "failed_check"),
    "maintenance-void": (EQUIPMENT, "maintenance"),
    "interval-accept": ({Q}, "standard"),
    **dict.fromkeys(["generators", "calculator", "scope", "added-terms", "standing-reasons"], (STAFF,)),
    "generator-add": (EQUIPMENT,),
    "generator": (STAFF, "generator"),
    **dict.fromkeys(["generator-edit", "generator-status", "generator-maintenance"], (EQUIPMENT, "generator")),
    **dict.fromkeys(["chamber-maintenance", "study-add"], (EQUIPMENT, "chamber")),
    "generator-replace-sensor": (EQUIPMENT, "generator"),
    "study": (STAFF, "study"),
    **dict.fromkeys(["study-edit", "study-sensors", "study-level-add", "study-remove"], (EQUIPMENT, "study")),
    **dict.fromkeys(["study-level-file", "study-chart"], (STAFF, "level")),
    "logs": (STAFF, "logged_run"),
    "log-add": ({T}, "logged_run"),
    "log-file": (STAFF, "log"),
    "log-chart": (STAFF, "analysis"),
    **dict.fromkeys(["log-answer", "log-edit", "log-map", "log-remove"], ({T}, "log")),
    "budgets": (STAFF, "result", "format"),
    "result-simulate": (STAFF, "result"),
    "simulation-chart": (STAFF, "simulation", "position"),
    "job-adjust": ({T}, "job"),
    "point-acceptance": (STAFF, "point"),
    **dict.fromkeys(["point-anew", "point-widen"], ({T}, "point")),
    "authorizations-edit": ({Q}, "person"),
    **dict.fromkeys(["scope-add", "added-term-add", "standing-reason-add"], ({Q},)),
    "standing-reason-edit": ({Q}, "standing_reason"),
    **dict.fromkeys(["scope-edit", "scope-remove"], ({Q}, "range")),
    **dict.fromkeys(["added-term-edit", "added-term-remove"], ({Q}, "term")),
    "reliance": (STAFF, "kind", "standard"),
    **dict.fromkeys(["assessment", "assessment-retry"], (STAFF, "assessment")),
    "impact-decide": ({Q}, "impact"),
    "validation-pdf": (STAFF, "validation"),
    "queue": (STAFF,),
    "batch": (STAFF, "batch"),
    "queue-retry": (STAFF, "work", "calculation"),
    **dict.fromkeys(["study-level-remove", "study-level-trim"], (EQUIPMENT, "level")),
}
MARKUP = "<x-mark>"


def route_names(resolver):
    for pattern in resolver.url_patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern.name
        elif pattern.namespace != "api":  # which has a table of its own
            yield from route_names(pattern)


def other_records(lab, client, certificate):
    """What the main job does not leave behind."""
    logged_run = lab.set_up(lab.receive(), plan=lab.plan([30, 60, 30]))
    client.post(reverse("log-add", args=[logged_run.pk]), {"files": [upload(f"{MARKUP}.csv", log(head=["Secret"]))]})
    dates = {"measured_on": days_ago(20), "valid_until": days_ago(-300)}
    study = save_study(lab.technician, Study(chamber=lab.chamber, quantity="temperature", volume=150, **dates))
    level = upload(f"{MARKUP}.csv", [f"{MARKUP} (°C),Ref (°C)", *["20.2,20.0"] * 30])
    client.post(reverse("study-level-add", args=[study.pk]), {"file": level, "interval_seconds": 60})
    generator = generator_run(lab, lab.receive(), [50]).generator
    change(generator, description=MARKUP)
    simulation = request_simulation(lab.technician, certificate.calculation.results.get())
    change(simulation, trials=10_000)
    capability = {"quantity": "temperature"}
    records = {
        "logged_run": logged_run,
        "study": study,
        "level": StudyLevel.objects.get(),
        "generator": generator,
        "simulation": simulation,
        "batch": Batch.objects.create(
            title="Approving a run",
            page="/",
            requested_by=lab.manager,
            total=1,
            progress="done",
            refusals=[[MARKUP] * 2],
        ),
        "range": save_capability(lab.manager, ScopeRange(low=0, high=40, uncertainty=1, **capability)),
        "term": save_capability(lab.manager, AddedTerm(name=MARKUP, size=1, **capability)),
        "standing_reason": save_standing_reason(
            lab.manager, StandingReason(**about(lab), reason=MARKUP, valid_until=days_ago(-30))
        ),
        "validation": Validation.objects.create(report=lab.certificate.document, progress="done"),
        "message": Message.objects.create(to="a@customer.example", subject=MARKUP, body=MARKUP, progress="failed"),
    }
    failing = {"indication": 40, "reference_name": MARKUP, "reference_value": 60, "reference_uncertainty": 1}
    records["failed_check"] = record_check(
        lab.technician, IntermediateCheck(standard=lab.standard, quantity="humidity", checked_on=days_ago(1), **failing)
    )
    upkeep = Maintenance(equipment=lab.chamber.key, done_on=days_ago(1), work=MARKUP, done_by=MARKUP)
    records["maintenance"] = record_maintenance(lab.technician, upkeep)
    do_waiting_work()
    change(lab.standard, status=Status.IN_SERVICE)
    impact = Impact.objects.get()
    return records | {
        "log": RunLog.objects.get(),
        "analysis": LogAnalysis.objects.last(),
        "impact": impact,
        "assessment": impact.assessment,
    }


def about(lab):
    return {"equipment": lab.standard.key, "code": "standard_range", "clause": "PC-026 4.1"}


@pytest.fixture
def urls(lab, as_):
    """Each route's address, for records of one customer whose every text field holds markup."""
    stored = StoredFile.keep(b"%PDF-1.4", MARKUP, "application/pdf")
    change(lab.customer, name=f"Secret {MARKUP}", address=MARKUP, notes=MARKUP)
    change(lab.standard, description=MARKUP, code=MARKUP)
    change(lab.certificate, issuer=MARKUP, number=MARKUP, document=stored)
    change(lab.characterization, issuer=MARKUP, number=MARKUP, document=stored)
    change(lab.technician, name=MARKUP)
    certificate = lab.issued(lab.measured(lab.receive(lab.add_instrument(serial=MARKUP))))
    others = other_records(lab, as_(lab.technician), certificate)
    job = lab.measured(lab.receive(lab.add_instrument(serial=f"{MARKUP}2"), condition=MARKUP, damage=MARKUP))
    lab.retype(job, "instrument", "40.2", reason=MARKUP)
    job = lab.submitted(job)
    change(Laboratory.get(), logo=StoredFile.keep(picture("RGB", "PNG"), "logo.png", "image/png"))
    records = {
        "person": lab.technician,
        "token": ApiToken.objects.create(user=lab.technician, name=MARKUP),
        "customer": lab.customer,
        "contact": save_contact(
            lab.technician, Contact(customer=lab.customer, name=MARKUP, email="a@customer.example")
        ),
        "instrument": job.instrument,
        "spare_instrument": lab.add_instrument(serial=f"{MARKUP}3"),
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
        "certified_run": certificate.job.run,
        "certified_instrument": certificate.job.instrument,
        "point": job.run.points.first(),
        **others,
    }
    keys = {name: record.pk for name, record in records.items()}
    keys |= {"quantity": "humidity", "list": "customers", "format": "xlsx", "position": 0, "kind": "standard"}
    keys["work"] = "calibration.calculation"
    return {name: reverse(name, args=[keys[key] for key in arguments]) for name, (_, *arguments) in ROUTES.items()}


def visit(client, url, method="get"):
    """Leaves nothing changed for the next visit."""
    with transaction.atomic():
        response = getattr(client, method)(url)
        response = client.post(url) if response.status_code == 405 and method == "get" else response
        transaction.set_rollback(True)
    return response


def test_every_route_is_listed():
    assert set(route_names(get_resolver())) == {*ROUTES, *PUBLIC}


def test_each_role_reaches_its_routes_and_no_others(lab, urls, as_):
    wrong = {}
    for role in EVERYONE:
        client = as_(lab.person(C, C, customer=lab.customer) if role == C else getattr(lab, role))
        ApiToken.objects.update(user=client.session["_auth_user_id"])  # each person revokes their own
        for name, (allowed, *_) in ROUTES.items():
            response = visit(client, urls[name])
            if response.status_code not in ((200, 302) if role in allowed else (403,)):
                wrong[name, role] = response.status_code
            if response["Content-Type"].startswith(("text/html", "image/svg")) and MARKUP in response.text:
                wrong[name, role] = "markup"
    assert wrong == {}


def test_an_empty_form_is_never_a_server_error(lab, urls, as_):
    client = as_(lab.person("everything", "technician", "signatory", "quality_manager", "administrator"))
    assert {name for name, url in urls.items() if visit(client, url, "post").status_code >= 500} == set()


def test_each_form_saves_what_it_shows(lab, urls, as_):
    """With a reason, where it asks for one. A form that starts empty gets what `typed` has for it."""
    client = as_(lab.person("everything", "technician", "signatory", "quality_manager", "administrator"))
    typed = {
        "scope-add": {"quantity": "humidity", "low": "10", "high": "95", "uncertainty": "0,8"},
        "added-term-add": {"quantity": "humidity", "name": "Radiation", "size": "0,1"},
        "standing-reason-add": {**about(lab), "valid_until": days_ago(-30)},
        "instrument-move": {"customer": lab.add_customer("Other").pk},
    }
    saved, refused = set(), {}
    for name, url in urls.items():
        if name.endswith(("-chart", "-pdf", "-draft")) or b'id="draft"' not in b"".join(page := client.get(url)):
            continue
        with transaction.atomic():
            response = client.post(url, {**fields_of(page), "reason": "Because", **typed.get(name, {})})
            transaction.set_rollback(True)
        if response.status_code == 302:
            saved.add(name)
        elif "This field is required" not in response.text:
            refused[name] = " ".join(cause for causes in response.context["form"].errors.values() for cause in causes)
    assert {name for name in urls if name.endswith(("-edit", "-status")) or name in typed} - saved == set()
    assert refused == {
        "amendment-abandon": "No amendment of this job is under way.",
        "job-restore": "This job is not cancelled.",
        "second-factor-remove": f"{MARKUP} has no second factor.",
        **dict.fromkeys(["standard-certificate-load", "study-level-add"], "Choose a file."),
    }


def test_a_visitor_and_another_customer_learn_nothing(lab, urls, as_):
    client = as_(lab.person(C, C, customer=lab.add_customer("Other")))
    for name, (_, *records) in ROUTES.items():
        assert Client().get(urls[name]).url.startswith(reverse("sign-in")), name
        response = visit(client, f"{urls[name]}?q=secret&customer={lab.customer.pk}")
        assert response.status_code in (403, 404) or not records, name
        assert not re.search(b"Secret|LTH-|x-mark", b"".join(response)), name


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
        "quality",
        "trail",
        "portal-orders",
        "portal-instruments",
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
