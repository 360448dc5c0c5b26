"""Every route of the API, for every role. A new route or method fails here until it is listed."""

import re
from unittest.mock import Mock

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from calibration.actions.jobs import compute_job
from certificates.actions.amend import start_amendment
from lab.errors import Refusal
from lab.models import Event
from tests.support.api import Api, schema
from tests.support.laboratory import change, do_waiting_work
from tests.support.pdfs import needs_pdf

pytestmark = [pytest.mark.slow, needs_pdf]

T, S, Q, A, C = "technician", "signatory", "manager", "administrator", "customer"
STAFF, DESK, EQUIPMENT, AMENDERS = {T, S, Q, A}, {T, Q, A}, {T, Q}, {S, Q}
PUBLIC = {"schema", "docs", "unknown"}


def listed(names, readers=STAFF):
    return {("get", f"{name}-{end}"): readers for name in names.split() for end in ("list", "detail")}


def kept(names, writers, readers=STAFF):
    changes = (("post", "list"), ("patch", "detail"))
    return listed(names, readers) | {(how, f"{name}-{end}"): writers for name in names.split() for how, end in changes}


def each(method, names, roles):
    return {(method, name): roles for name in names.split()}


ROLES = {
    **kept("customer contact job", DESK),
    **kept("instrument order", DESK, STAFF | {C}),
    **kept("standard standard-certificate chamber characterization generator", EQUIPMENT),
    **kept("run", {T}),
    **listed("authorization point logger-file calculation result"),
    **listed("certificate", STAFF | {C}),
    **each("get", "me certificate-pdf certificate-dcc", STAFF | {C}),
    **each("get", "standard-certificate-document characterization-document logger-file-content", STAFF),
    **each("get", "procedure-list run-grid reading-list reading-change-list logger-analysis-detail", STAFF),
    **each("get", "job-review job-draft result-worksheet", STAFF),
    **each("put", "standard-certificate-document characterization-document", EQUIPMENT),
    **each("post", "standard-status chamber-status generator-status generator-replace-sensor", EQUIPMENT),
    **each("post", "job-cancel job-restore", DESK),
    **each("post", "job-take-out job-choose-points job-adjustment job-compute job-deviations job-submit", {T}),
    **each("post", "reading-list point-measure-anew point-widen logger-analysis-list logger-analysis-confirm", {T}),
    **each("post", "logger-file-list logger-file-answer logger-file-assign logger-file-map-columns", {T}),
    **each("post", "logger-file-remove", {T}),
    **each("post", "authorization-list authorization-withdraw", {Q}),
    **each("post", "job-return job-approve", {S}),
    **each("post", "certificate-amend certificate-withdraw job-abandon-amendment", AMENDERS),
    **each("post", "calculation-retry certificate-retry evaluate", STAFF),
}


def patterns_of(resolver):
    for pattern in resolver.url_patterns:
        yield from patterns_of(pattern) if isinstance(pattern, URLResolver) else [pattern]


def api_patterns():
    return list(patterns_of(get_resolver().namespace_dict["api"][1]))


def requests_for(records):
    """Each method of each route in the URL table, with its address for these records."""
    for pattern in api_patterns():
        if pattern.name not in PUBLIC:
            address = reverse(f"api:{pattern.name}", kwargs=dict.fromkeys(pattern.pattern.regex.groupindex, 0))
            url = re.sub(r"([\w-]+)/0/", lambda found: f"{found[1]}/{records[found[1]].pk}/", address)
            yield from ((method, pattern.name, url) for method in sorted(set(pattern.callback.actions) - {"head"}))


def undone(api, method, url):
    with transaction.atomic():
        response = api.send(method, url)
        transaction.set_rollback(True)
    return response


def test_every_route_is_listed_and_described():
    guarded = [one for one in api_patterns() if one.name not in PUBLIC]
    routed = {(method, one.name) for one in guarded for method in one.callback.actions if method != "head"}
    assert routed == set(ROLES)
    assert sum(map(len, schema()["paths"].values())) == len(ROLES)


def test_a_role_reaches_its_routes_and_no_others(lab, records):
    for role in (T, S, Q, A, C):
        api = Api(lab.person(C, C, customer=lab.customer) if role == C else getattr(lab, role))
        for method, name, url in requests_for(records):
            response = undone(api, method, url)
            # An empty body is enough to get past the permission.
            reached = (200,) if method == "get" else (200, 202, 400, 409, 415)
            assert response.status_code in (reached if role in ROLES[method, name] else (403,)), (role, method, name)
            assert role != C or b"Internal" not in response.content, name


def test_nobody_else_gets_in_or_learns_anything(lab, records, everything, as_):
    signed_in = Api()
    signed_in.client = as_(everything)
    other, reader = Api(lab.person(C, C, customer=lab.add_customer("Other"))), Api(everything, is_read_only=True)
    events = Event.objects.count()
    for method, name, url in requests_for(records):
        assert signed_in.send(method, url).status_code == 401, name
        if method != "get" and name != "evaluate":
            assert reader.error(403, method, url)["detail"] == "This token may only read."
        response = other.send(method, url)
        if C not in ROLES[method, name]:
            assert response.status_code == 403, name
        elif name.endswith("-list"):
            assert response.json()["results"] == other.ids(f"{url}?q=theirs&customer={lab.customer.pk}") == [], name
        elif name != "me":
            assert response.status_code == 404, name
        assert b"Theirs" not in response.content, name
    assert Event.objects.count() == events


def test_a_customer_sees_no_certificate_before_it_is_signed(lab):
    api, first = Api(lab.person(C, C, customer=lab.customer)), lab.issued()
    job = start_amendment(lab.signatory, first, "Internal")
    change(job, remarks="Internal")
    second = lab.approved(job)
    assert api.ids("certificates/") == api.ids("certificates/?status=valid") == [first.pk]
    assert api.ids("certificates/?status=unsigned") == api.ids(f"certificates/?q={second.number}") == []
    for ending in ("", "pdf/", "dcc/"):
        api.error(404, "get", f"certificates/{second.pk}/{ending}")
    shown = api.get(f"certificates/{first.pk}/")
    assert (shown["status"], shown["replaced_by"]) == ("valid", None)
    assert not {"job", "calculation", "progress", "error"} & set(shown)


def test_a_list_takes_a_few_queries_however_long_it_is(lab, records, api):
    api.get("me/")  # the first use of a token is noted
    lab.retype(records["jobs"], "instrument", "40.3"), lab.retype(records["jobs"], "instrument", "40.4")
    lab.add_customer("Second"), lab.approved(), lab.characterize("temperature", ["10 0.1 0.1", "30 0.1 0.1"])
    lists = {name: url for method, name, url in requests_for(records) if method == "get" and name.endswith("-list")}

    def queries(url):
        with CaptureQueriesContext(connection) as made:
            api.get(url)
        return len(made)

    counts = {name: queries(url) for name, url in lists.items()}
    assert counts == {name: queries(f"{url}?page_size=1") for name, url in lists.items()}
    # The laboratory, the token and the page, and then one for each kind of part.
    assert {name: count for name, count in counts.items() if count > 4} == {"run-list": 7}


def test_failed_work_is_done_after_a_retry(lab, api, monkeypatch):
    job = lab.measured()
    for name, start, fails in (
        ("calculations", lambda: compute_job(lab.technician, job), "metrology.evaluation._calibrate"),
        ("certificates", lab.approved, "lab.pdf.render._style"),
    ):
        address = f"{name}/{start().pk}/"
        with monkeypatch.context() as broken:
            broken.setattr(fails, Mock(side_effect=Refusal("It broke.")))
            do_waiting_work()
        assert api.get(address)["error"] == "It broke."
        assert api.post(f"{address}retry/")["progress"] == "waiting"
        do_waiting_work()
        assert api.get(address)["progress"] == "done"
        assert "has not failed" in api.error(409, "post", f"{address}retry/")["detail"]
