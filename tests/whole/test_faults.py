"""Fifty certificates are issued while processes, servers and the storage fail. Nobody presses "Try again"."""

import json
import os
import shutil
import signal
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
import redis
import requests
from celery import Celery

from tests.support.laboratory import PASSWORD
from tests.support.pdfs import needs_pdf
from tests.support.product import Product
from tests.support.services import Postgres, Redis, wait_for

pytestmark = [pytest.mark.processes, pytest.mark.own_databases, needs_pdf]

BATCH = 50
PATIENCE = 600

# A worker reads the signing key as soon as it has claimed a certificate. Locking that table would hold approvals too,
# through their foreign key, so it is read through a view that also reads a table which only the test locks.
GATE = """
CREATE TABLE gate ();
ALTER TABLE certificates_signingkey RENAME TO signing_keys;
CREATE VIEW certificates_signingkey AS SELECT * FROM signing_keys WHERE NOT EXISTS (SELECT FROM gate)
"""
VERIFY_ALL = """
from certificates.models import Certificate
from certificates.verification import verify
print(sum(verify(one.file.read()).certificate == one for one in Certificate.objects.all()))
"""


@pytest.fixture(scope="module")
def submitted(tmp_path_factory):
    """A laboratory with fifty jobs in review, and a run that awaits its readings."""
    builder = Product(tmp_path_factory.mktemp("submitted"))
    builder.run, builder.cell = builder.python(f"from tests.support import batch; batch.submit({BATCH})").split()
    return builder


def count(product, condition):
    return product.sql(f"SELECT count(*) FROM certificates_certificate WHERE {condition}")[0][0]


def wait_until_signed(product, after):
    wait_for(lambda: count(product, "progress <> 'done'") == 0, f"the certificates after {after}", PATIENCE)


def assert_all_is_whole(product):
    approved = product.sql("SELECT id FROM calibration_job WHERE state = 'approved' ORDER BY id")
    assert len(approved) == BATCH
    assert product.sql("SELECT job_id FROM certificates_certificate WHERE progress = 'done' ORDER BY 1") == approved
    numbers = product.sql("SELECT sequence FROM certificates_certificate ORDER BY 1")
    assert numbers == [(number,) for number in range(1, BATCH + 1)]
    signings = product.sql("SELECT record_id FROM lab_event WHERE action = 'Signed and issued' ORDER BY 1")
    assert signings == product.sql("SELECT id FROM certificates_certificate ORDER BY 1")
    assert product.sql("SELECT count(*) FROM lab_storedfile WHERE content_type = 'application/pdf'") == [(BATCH,)]
    assert product.python(VERIFY_ALL) == f"{BATCH}\n"
    audit = product.rocio("audit")
    assert (audit.returncode, audit.stderr) == (0, "")


def move_storage_behind_a_link(product):
    files = product.home / "files"
    files.mkdir(exist_ok=True)
    files.symlink_to(files.rename(product.home / "disk"))


@contextmanager
def failing_storage(product):
    """Permissions do not stop root, so the folder becomes something that no file can be put in."""

    def point_at(target):
        (link := product.home / "link").symlink_to(product.home / target)
        link.replace(product.home / "files")

    point_at("secret")
    yield
    point_at("disk")


class Staff:
    def __init__(self, product, username):
        self.address, self.session = product.address, requests.Session()
        self.session.trust_env = False
        self.get("/sign-in/")
        assert self.post("/sign-in/", data={"username": username, "password": PASSWORD}).status_code == 302

    # A connection for each request, since gunicorn may close an idle one just as it is used.
    def get(self, path):
        return self.session.get(self.address + path, headers={"Connection": "close"}, timeout=PATIENCE)

    def post(self, path, **content):
        headers = {"X-CSRFToken": self.session.cookies["rocio_csrf"], "Connection": "close"}
        return self.session.post(
            self.address + path, headers=headers, allow_redirects=False, timeout=PATIENCE, **content
        )


class Stack:
    """The server stack, with locks that hold its workers at a known place so that a fault can meet them there."""

    def __init__(self, product, postgres, broker):
        self.product, self.postgres, self.broker = product, postgres, broker
        self.services = product.start_stack()
        product.sql(GATE)
        self.signatory, self.technician = Staff(product, "signatory"), Staff(product, "technician")
        self.in_review = product.sql("SELECT job_id, id FROM calibration_calculation ORDER BY job_id DESC")

    def approve(self, jobs):
        for _ in range(jobs):
            job, calculation = self.in_review.pop()
            # Typed again whenever a slow machine has let the sign-in grow stale.
            for data in ({}, {"password": PASSWORD}):
                answer = self.signatory.post(f"/jobs/{job}/approve/?calculation={calculation}", data=data)
                if answer.headers["Location"].startswith("/certificates/"):
                    break
            else:
                pytest.fail(f"Job {job} was not approved")

    @contextmanager
    def locked(self, table, mode):
        with self.product.connect() as database:
            database.execute(f"BEGIN; LOCK {table} IN {mode} MODE")
            yield

    def wait_until_both_children_are_held(self, table):
        waits = (
            f"SELECT count(*), count(*) FILTER (WHERE relation = '{table}'::regclass) FROM pg_locks WHERE NOT granted"
        )
        wait_for(lambda: (found := self.product.sql(waits)[0])[0] == 2 and found[1], "the workers", PATIENCE)

    @contextmanager
    def held_at_the_start(self, jobs):
        """Approves the jobs. Each child has claimed a certificate, and waits to learn which key signs."""
        with self.locked("gate", "ACCESS EXCLUSIVE"):
            self.approve(jobs)
            self.wait_until_both_children_are_held("gate")
            assert count(self.product, "progress <> 'done'") == jobs
            yield

    @contextmanager
    def held_at_the_end(self, jobs):
        """Approves the jobs. One child has stored a signed PDF, and is inside the transaction that records it."""
        with ExitStack() as later:
            with self.held_at_the_start(jobs):
                later.enter_context(self.locked("lab_storedfile", "EXCLUSIVE"))
            self.wait_until_both_children_are_held("lab_storedfile")
            assert count(self.product, "progress <> 'done'") == jobs
            yield

    def children(self):
        worker = self.services["worker"].pid
        stats = {path.parent.name: _read(path) for path in Path("/proc").glob("[0-9]*/stat")}
        return [int(pid) for pid, stat in stats.items() if stat.rpartition(") ")[2].split()[1:2] == [str(worker)]]


def _read(path):
    try:
        return path.read_text()
    except OSError:
        return ""


def kill_a_child(stack, submitted):
    with stack.held_at_the_end(6):
        children = stack.children()
        assert len(children) == 2
        os.kill(children[0], signal.SIGKILL)
        wait_for(lambda: "signal 9" in stack.product.log, "the worker to miss its child", PATIENCE)


def kill_the_worker(stack, submitted):
    with stack.held_at_the_end(6):
        stack.product.kill(stack.services["worker"])
    stack.services["worker"] = stack.product.start_service("worker")  # as `restart: unless-stopped` does


def deliver_twice(stack, submitted):
    # One certificate holds both children: its lease ran out, and the sweep gave it to the second as well.
    with stack.held_at_the_start(1), Celery(broker=stack.broker.url, set_as_current=False) as app:
        assert count(stack.product, "progress = 'running' AND attempts = 2") == 1
        stack.approve(3)
        for (pk,) in stack.product.sql("SELECT id FROM certificates_certificate") * 2:
            app.send_task("certificates.tasks.issue", args=[pk])


def flush_redis(stack, submitted):
    # More than the worker fetches ahead, so that some calls are in Redis alone.
    with stack.held_at_the_start(13), redis.Redis.from_url(stack.broker.url) as broker:
        assert count(stack.product, "progress = 'waiting'") >= 11
        wait_for(lambda: broker.llen("celery"), "calls in Redis")
        broker.flushall()


def stop_redis(stack, submitted):
    with stack.held_at_the_start(3):
        stack.broker.stop()
        stack.approve(4)
        entry = {"cell": submitted.cell, "typed": "40.02"}
        answer = stack.technician.post(f"/runs/{submitted.run}/readings/cells/", json={"entries": [entry]})
        assert [(one["verdict"], one["value"]) for one in answer.json()["outcomes"]] == [("saved", "40.02")]
        assert "Waiting for a worker" in stack.technician.get("/laboratory/queue/").text
    warning = stack.product.rocio("check", "--database", "default").stderr
    assert "Redis does not answer" in warning
    assert count(stack.product, "progress = 'waiting'") >= 4
    stack.broker.start()


def restart_postgresql(stack, submitted):
    with stack.held_at_the_end(7):
        stack.postgres.stop()
    assert stack.technician.get("/healthz").status_code == 500
    wait_for(lambda: "The database was lost" in stack.product.log, "the worker to miss the database", PATIENCE)
    stack.postgres.start()


def break_the_storage(stack, submitted):
    with failing_storage(stack.product):
        stack.approve(7)
        wait_for(lambda: count(stack.product, "error LIKE '%cannot be stored%'") >= 2, "failures", PATIENCE)
        wait_for(lambda: "cannot be stored" in stack.technician.get("/laboratory/queue/").text, "the page", PATIENCE)
        assert count(stack.product, "progress <> 'done'") == 7


FAULTS = [kill_a_child, kill_the_worker, deliver_twice, flush_redis, stop_redis, restart_postgresql, break_the_storage]


def test_the_server_stack_outlives_each_fault(product, submitted):
    archive = product.folder / "submitted.zip"
    assert submitted.rocio("backup", archive).returncode == 0
    with Postgres() as postgres, Redis() as broker, ExitStack() as ending:
        ending.callback(product.kill_all)
        product.environment.update(
            DATABASE_URL=postgres.url(), REDIS_URL=broker.url, ROCIO_WORK_LEASE_SECONDS="4", ROCIO_SWEEP_SECONDS="1"
        )
        assert product.rocio("restore", archive).returncode == 0
        move_storage_behind_a_link(product)
        stack = Stack(product, postgres, broker)
        for fault in FAULTS:
            fault(stack, submitted)
            # Before the next, which could otherwise be what mends this one.
            wait_until_signed(product, fault.__name__)
        assert_all_is_whole(product)
        for name, process in stack.services.items():
            assert process.poll() is None, name
            wait_for(lambda name=name: product.is_healthy(name), f"the health of {name}", PATIENCE)

    # The first line is from `prepare`, which writes for a person.
    lines = [json.loads(line) for line in product.log.partition("Data folder")[2].splitlines()[1:]]
    done = [line["work"] for line in lines if line["message"].endswith("is done")]
    assert len(done) == len(set(done)) == BATCH
    assert {"gunicorn.error", "django.request", "lab.work"} <= {line["logger"] for line in lines}


def test_the_embedded_server_outlives_a_kill_and_its_storage_failing(product, submitted):
    shutil.copytree(submitted.home, product.home)
    product.python("from tests.support import batch; batch.approve_all()")
    move_storage_behind_a_link(product)
    # A lease that outlasts the test: only the start can take back what was running.
    product.environment.update(ROCIO_SWEEP_SECONDS="1", ROCIO_WORK_LEASE_SECONDS="3600")
    with failing_storage(product):
        server = product.serve()
        wait_for(lambda: count(product, "error LIKE '%cannot be stored%'"), "a failure", PATIENCE)
        assert count(product, "progress = 'done'") == 0

    def kill_it_inside_a_certificate():
        with product.connect() as database:
            database.execute("BEGIN IMMEDIATE")  # the worker can finish nothing while this looks
            progress = dict(database.execute("SELECT progress, count(*) FROM certificates_certificate GROUP BY 1"))
            if progress.get("done", 0) >= 3 and "running" in progress:
                product.kill(server)
                return True
        return False

    wait_for(kill_it_inside_a_certificate, "the first certificates", PATIENCE)
    assert count(product, "progress = 'running'") == 1
    product.serve()
    wait_until_signed(product, "the kill")
    assert_all_is_whole(product)
