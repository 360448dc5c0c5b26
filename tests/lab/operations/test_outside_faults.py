"""A full disk, a busy database, a clock that is set back, and other people's servers."""

import smtplib
import sqlite3
import time
from contextlib import closing
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.core.cache.backends.locmem import LocMemCache
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from calibration.actions import jobs
from certificates.actions.amend import withdraw_certificate
from lab.errors import Refusal
from lab.models.laboratory import DEMO_DAY
from lab.operations import disk, queue
from lab.operations.smtp import EmailBackend
from lab.security.counts import SharedCounts
from tests.support.api import Api
from tests.support.laboratory import Lab, change, days_ago
from tests.support.mail import Inbox
from tests.support.pdfs import needs_pdf
from tests.support.services import Redis, free_port


def idle_for_minutes(user, minutes):
    client = Client(raise_request_exception=False)
    client.force_login(user)
    session = client.session
    session["seen at"] = time.time() - 60 * minutes
    session.save()
    return client


@pytest.mark.own_databases
def test_reading_goes_on_while_someone_holds_the_write_lock(transactional_db):
    lab = Lab()
    client, stale, api = idle_for_minutes(lab.technician, 5), idle_for_minutes(lab.manager, 90), Api(lab.technician)
    with closing(sqlite3.connect(connection.settings_dict["NAME"], isolation_level=None)) as colleague:
        colleague.execute("BEGIN IMMEDIATE")
        assert client.get(reverse("customers")).status_code == 200
        assert api.send("get", "customers/").status_code == 200
        assert stale.get(reverse("customers")).url.startswith(reverse("sign-in"))
    client.get(reverse("customers"))
    assert time.time() - client.session["seen at"] < 60


@pytest.mark.own_databases
def test_a_full_database_is_named_on_pages_and_in_the_api(transactional_db):
    lab = Lab()
    client, api = idle_for_minutes(lab.technician, 0), Api(lab.technician)
    api.client.raise_request_exception = False
    with connection.cursor() as cursor:
        cursor.execute("VACUUM")
        cursor.execute("PRAGMA max_page_count = 1")  # which SQLite takes as the present size
    try:
        for send in (api.client.post, client.post):
            is_api = send == api.client.post
            url, options = (
                ("/api/v1/customers/", {"content_type": "application/json"})
                if is_api
                else (reverse("customer-add"), {})
            )
            answers = (send(url, {"name": f"{is_api} {n}", "address": "x" * 400}, **options) for n in range(200))
            refused = next(answer for answer in answers if answer.status_code >= 400)
            assert refused.status_code == 507 and "disk is full" in refused.text
            assert not is_api or refused.json()["code"] == "disk_full"
        assert client.get(reverse("customers")).status_code == 200
    finally:
        connection.close()


def test_the_health_check_fails_on_a_full_disk(lab, client, monkeypatch):
    assert client.get(reverse("health")).status_code == 200
    monkeypatch.setattr(disk, "_FULL_BYTES", 2**70)
    assert client.get(reverse("health")).status_code == 503


def test_a_fault_of_ours_and_an_unknown_host_are_json_in_the_api(lab, monkeypatch):
    api = Api(lab.technician)
    api.client.raise_request_exception = False
    unknown = api.client.get("/api/v1/me/", headers={"Host": "elsewhere.example"})
    assert (unknown.status_code, "ROCIO_ALLOWED_HOSTS" in unknown.json()["detail"]) == (400, True)
    monkeypatch.delattr("lab.models.ApiToken.hash_of")
    answer = api.client.get("/api/v1/me/")
    assert (answer.status_code, answer.json()["code"]) == (500, "server_error")


def test_work_from_before_the_clock_was_set_back_is_queued(lab, monkeypatch):
    waiting, woken = jobs.compute_job(lab.technician, lab.measured()), []
    change(waiting, progress_at=timezone.now() + timedelta(days=1))
    monkeypatch.setattr(queue.app, "send_task", lambda task, args: woken.append(args))
    queue.sweep()
    assert woken == [[waiting.pk]]


@needs_pdf
def test_a_later_number_never_carries_an_earlier_date(lab):
    token = DEMO_DAY.set(tomorrow := days_ago(-1))
    try:
        early = lab.issued()
    finally:
        DEMO_DAY.reset(token)
    with pytest.raises(Refusal, match=f"{early.number} was issued on {tomorrow}. Set the clock right"):
        lab.approved()
    withdraw_certificate(lab.signatory, early, "The clock was a day ahead")
    assert lab.approved().issued_on == days_ago(0)


@pytest.mark.parametrize("without", ["PLAIN", "LOGIN"])
def test_a_mail_password_may_have_any_letter(without):
    def judge(_server, _session, _envelope, _mechanism, given):
        return AuthResult(success=given.password == "año#1/2".encode(), handled=False)

    options = {"authenticator": judge, "auth_require_tls": False, "auth_exclude_mechanism": [without]}
    server = Controller(Inbox(), "127.0.0.1", free_port(), server_hostname="localhost", ready_timeout=60, **options)
    server.start()
    try:
        with EmailBackend("127.0.0.1", server.port, "lab", "año#1/2") as backend:
            assert backend.connection.noop()[0] == 250
        with pytest.raises(smtplib.SMTPAuthenticationError):
            EmailBackend("127.0.0.1", server.port, "lab", "añejo").open()
    finally:
        server.stop()


def test_web_processes_share_their_counts_and_go_on_without_redis(settings):
    first, second = (SharedCounts(LocMemCache(name, {})) for name in ("first", "second"))
    with Redis() as redis:
        settings.REDIS_URL = redis.url
        first.set("token:1", [1.5, time.time() + 3600], 60)
        assert second.get("token:1", []) == [1.5]
    assert (first.get("token:1", []), second.get("token:1", [])) == ([1.5], [])
