"""The queue's page, the logs, the system checks and the server stack's files."""

import json
import logging
import os
import re
import sys
from pathlib import Path

import pytest
import requests
from django.core import checks
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from calibration.actions import jobs
from lab.audit import triggers
from lab.errors import Refusal
from lab.models import StoredFile
from lab.operations import checks as own_checks
from lab.operations import logging as log_formats
from lab.operations import queue
from lab.pdf import libraries
from lab.views.queue import LABELS
from tests.support.laboratory import change, do_waiting_work
from tests.support.product import COMPOSE, ROOT, Product


@pytest.fixture
def folder(settings, tmp_path):
    settings.ROCIO_HOME = tmp_path
    return tmp_path


def test_the_queue_shows_failed_work_and_retries_it(lab, as_):
    failed, waiting = (jobs.compute_job(lab.technician, lab.measured()) for _ in range(2))
    change(failed, progress="failed", error="<b>Disk full", attempts=1)
    client = as_(lab.technician)
    page = client.get(reverse("queue"))
    assert "&lt;b&gt;Disk full" in page.text
    assert [[one for _, one in page.context[name]] for name in ("failed", "unfinished")] == [[failed], [waiting]]
    retry = reverse("queue-retry", args=["calibration.calculation", failed.pk])
    assert retry in page.text
    assert "Queued again." in client.post(retry, follow=True).text
    assert "nothing to retry" in client.post(retry, follow=True).text
    do_waiting_work()
    page = client.get(reverse("queue"))
    assert "Nothing has failed." in page.text and "Nothing is waiting" in page.text
    assert client.post(reverse("queue-retry", args=["lab.user", lab.technician.pk])).status_code == 404


def test_a_longer_queue_takes_no_more_queries(lab, as_):
    client, counts = as_(lab.technician), []
    for _ in range(2):
        change(lab.approved(), progress="failed")
        change(jobs.compute_job(lab.technician, lab.measured()), progress="failed")
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse("queue"))
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_every_kind_of_work_has_a_name_on_the_page():
    assert {model._meta.label_lower for model in queue.kinds_of_work()} == set(LABELS)


def test_the_queue_says_when_no_worker_is_sweeping(lab, as_, folder):
    def warns():
        return "have not checked the queue lately" in as_(lab.technician).get(reverse("queue")).text

    assert warns()
    queue.sweep()
    assert not warns()
    os.utime(folder / queue.SWEEP_MARK, (0, 0))
    assert warns()


def test_a_broker_that_fails_is_not_asked_again_for_each_job(lab, monkeypatch, django_capture_on_commit_callbacks):
    calls = []

    def time_out(task, args):
        calls.append(args)
        raise TimeoutError

    monkeypatch.setattr(queue, "_broker_shunned_until", 0.0)
    monkeypatch.setattr(queue.app, "send_task", time_out)
    with django_capture_on_commit_callbacks(execute=True):
        first, _ = (jobs.compute_job(lab.technician, lab.measured()) for _ in range(2))
    assert calls == [[first.pk]]
    queue.sweep(at_start=True)
    assert calls == [[first.pk]] * 2


def test_a_full_disk_is_named_and_leaves_no_part_of_a_file(db, monkeypatch):
    def files():
        return {path for path in Path(default_storage.location).rglob("*") if path.is_file()}

    before = files()
    monkeypatch.setattr(os, "fsync", lambda _: Path("/dev/full").write_bytes(b"x"))
    with pytest.raises(Refusal, match="No space left on device"):
        StoredFile.keep(b"more than the disk holds", "a.txt", "text/plain")
    assert (files(), StoredFile.objects.count()) == (before, 0)


def test_a_log_line_is_json_with_no_password_link():
    try:
        raise ValueError("two\nlines")
    except ValueError:
        path = reverse("set-password", args=[7, "abc-123"]) + " " + reverse("first-account", args=["abc123"])
        record = logging.LogRecord("django.request", logging.ERROR, "", 1, "Failed: %s", (path,), sys.exc_info())
    record.status_code, record.request = 500, "abc"
    [line] = log_formats.Json().format(record).splitlines()
    found = json.loads(line)
    assert set(found) == {"time", "level", "logger", "process", "message", "status_code", "exception"}
    assert found["message"] == "Failed: /password/7/.../ /first-account/.../"
    assert found["exception"].endswith("ValueError: two\nlines")
    assert found["message"] in log_formats.Plain().format(record)


def hints(**options):
    return {one.id.removeprefix("rocio."): one.hint for one in checks.run_checks(tags=[own_checks.TAG], **options)}


def test_the_checks_find_each_fault_of_the_settings_and_the_folder(settings, folder, monkeypatch):
    monkeypatch.setattr(libraries, "missing", list)
    monkeypatch.setattr(own_checks, "LEAST_FREE_BYTES", 0)
    assert hints() == {}
    settings.REDIS_URL, settings.EMAIL_URL = "redis://localhost", "smtp://localhost"
    (folder / "secret").touch()
    for path in (folder, folder / "secret"):
        path.chmod(0o755)
    monkeypatch.setattr(libraries, "missing", lambda: libraries.LIBRARIES[:1])
    monkeypatch.setattr(own_checks, "LEAST_FREE_BYTES", 2**70)
    found = hints()
    assert set(found) == {"W002", "W003", "W004", "W005", *(["W001"] if connection.vendor == "sqlite" else [])}
    assert found["W004"] == f"Run: chmod -R go= {folder}"
    settings.ROCIO_HOME = folder / "secret"
    assert "ROCIO_HOME" in hints()["E001"]


def test_the_checks_find_lifted_guards_and_storage_that_is_not_shared(transactional_db, tmp_path):
    stored, usual = StoredFile.keep(bytes(tmp_path), "a.txt", "text/plain"), set(hints())
    assert set(hints(databases=["default"])) == usual
    default_storage.delete(stored.path)
    with triggers.uninstalled():
        assert set(hints(databases=["default"])) - usual == {"W007", "W008"}


@pytest.mark.processes
@pytest.mark.parametrize(
    "name", ["ROCIO_SWEEP_SECONDS", "ROCIO_WORK_LEASE_SECONDS", "ROCIO_IDLE_MINUTES", "ROCIO_LOG_FORMAT", "REDIS_URL"]
)
def test_a_wrong_setting_is_named(tmp_path, name):
    done = Product(tmp_path, **{name: "often"}).rocio("prepare")
    assert (done.returncode, f"{name} must" in done.stderr) == (1, True)


@pytest.mark.processes
def test_one_computer_works_behind_an_https_proxy(tmp_path):
    with Product(tmp_path, ROCIO_PUBLIC_URL="https://lab.example") as product, requests.Session() as proxy:
        product.serve()
        proxy.trust_env = False
        answers = [
            proxy.get(f"{product.address}/sign-in/", headers={"X-Forwarded-Proto": scheme}, allow_redirects=False)
            for scheme in ("https", "http")
        ]
    assert [answer.status_code for answer in answers] == [200, 301]


def test_the_manual_has_every_setting_and_check():
    manual = (ROOT / "docs" / "operating.md").read_text()
    read = set(re.findall(r'\("([A-Z]+(?:_[A-Z]+)+)"', (ROOT / "lab" / "settings.py").read_text()))
    ids = set(re.findall(r"rocio\.[EW]\d+", Path(own_checks.__file__).read_text()))
    assert len(read) > 10 and len(ids) == 11
    assert {name for name in (read | ids) - {"HTTP_X_FORWARDED_PROTO"} if f"`{name}`" not in manual} == set()


def test_the_stack_is_watched_and_has_no_root_user_or_secret():
    services = COMPOSE["services"]
    assert {name for name, service in services.items() if "healthcheck" not in service} == {"prepare"}
    assert [port for service in services.values() for port in service.get("ports", [])] == ["127.0.0.1:8000:8000"]
    for service in services.values():
        secrets = [value for name, value in service.get("environment", {}).items() if "PASSWORD" in name]
        assert all(value.startswith("${POSTGRES_PASSWORD:?") for value in secrets)
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["rocio"]


def test_no_migration_is_missing(db, capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert capsys.readouterr().out == "No changes detected\n"
