import csv
import io
from functools import partial
from pathlib import Path

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction
from django.urls import reverse
from django.utils import translation
from openpyxl import load_workbook

from calibration.actions.logs import save_log
from calibration.actions.orders import leave_points_out
from calibration.models import RunLog
from instruments.actions.equipment import set_status
from instruments.models import Status
from lab.audit import triggers
from lab.audit.recording import SYSTEM
from lab.management.base import LaboratoryCommand
from lab.models import Event, StoredFile
from lab.models.base import Unchangeable
from lab.models.events import ChainHead
from tests.support.certificates import shown
from tests.support.laboratory import Lab, days_ago
from tests.support.threads import at_once


@pytest.fixture
def audit(monkeypatch):
    monkeypatch.setattr(LaboratoryCommand, "has_laboratory", lambda command: True)  # the tests' database has no file

    def run(*arguments):
        call_command("audit", *arguments, stdout=(said := io.StringIO()))
        return said.getvalue()

    return run


def execute(*statements):
    with transaction.atomic(), connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def past_the_guards(*statements):
    connection.check_constraints()  # PostgreSQL drops no trigger while checks are pending
    with triggers.uninstalled():
        execute(*statements)
        connection.check_constraints()


def test_concurrent_writers_make_one_chain(transactional_db, audit):
    lab = Lab()
    before = Event.objects.count()

    def write(writer):
        for number in range(5):
            lab.add_customer(f"Customer {writer}.{number}")
            SYSTEM.record("Computed", lab.chamber)

    assert at_once([partial(write, writer) for writer in range(6)]) == [None] * 6
    assert sorted(Event.objects.values_list("sequence", flat=True)) == list(range(1, before + 61))
    assert f"{before + 60} events" in audit()


def test_a_hash_holds_whatever_the_database_makes_of_the_values(lab, audit):
    values = {"ñ": [-0.0, 1e22, 1e-7, 0.1 + 0.2, 2.0, "“µ”"], "a": {"z": None, "b": True}}
    SYSTEM.record("Changed", lab.chamber, after=values, reason="Línea 1\r\nlínea\x00 2")
    assert "are whole" in audit()
    assert Event.objects.first().after == values


def test_events_can_be_neither_changed_nor_deleted(lab):
    for statement in ("UPDATE lab_event SET reason = 'x'", "DELETE FROM lab_event"):
        with pytest.raises(DatabaseError, match="records never change"):
            execute(statement)
    for attempt in (Event.objects.first().save, Event.objects.first().delete, Event.objects.all().delete):
        with pytest.raises(Unchangeable):
            attempt()


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE lab_event SET reason = 'x' WHERE sequence = 3", "Event 3 has been altered"),
        ("UPDATE lab_event SET actor_id = NULL WHERE sequence = 3", "Event 3 has been altered"),
        ("UPDATE lab_event SET after = '{}' WHERE sequence = 3", "Event 3 has been altered"),
        ("UPDATE lab_event SET at = '2020-01-01 00:00:00' WHERE sequence = 3", "Event 3 has been altered"),
        ("DELETE FROM lab_event WHERE sequence = 3", "Event 3 is missing"),
        ("DELETE FROM lab_event WHERE sequence > 3", r"Events 4 to \d+ are missing"),
        ("DELETE FROM lab_chainhead", "head does not match"),
    ],
)
def test_the_audit_finds_an_altered_or_removed_event(lab, audit, statement, fault):
    past_the_guards(statement)
    with pytest.raises(CommandError, match=fault):
        audit()


def test_only_a_head_kept_elsewhere_shows_a_chain_cut_short(lab, audit):
    kept = audit().split("Head: ")[1].strip()
    lab.add_customer("Later")
    assert "are whole" in audit("--head", kept)
    past_the_guards("DELETE FROM lab_event WHERE sequence > 3")
    ChainHead.objects.update(sequence=3, hash=Event.objects.first().hash)
    assert "3 events" in audit()
    with pytest.raises(CommandError, match="rewritten or cut short"):
        audit("--head", kept)
    with pytest.raises(CommandError, match="64 hexadecimal digits"):
        audit("--head", "12:abc")


def test_the_audit_finds_an_altered_missing_or_swapped_file(lab, audit):
    altered, missing, swapped = (
        StoredFile.keep(f"For the audit {name}".encode(), name, "text/plain") for name in "abc"
    )
    SYSTEM.record("Signed and issued", lab.chamber, after={"file": swapped.sha256})
    assert "3 files are whole" in audit()
    Path(default_storage.path(altered.path)).write_bytes(b"Something else")
    default_storage.delete(missing.path)
    other = StoredFile.keep(b"In its place", "d", "text/plain")
    past_the_guards(f"UPDATE lab_storedfile SET sha256 = '{other.sha256}', path = '{other.path}' WHERE name = 'c'")
    with pytest.raises(CommandError) as refusal:
        audit()
    assert str(refusal.value).splitlines()[1:] == [
        f"The file a ({altered.path}) is missing or altered.",
        f"The file b ({missing.path}) is missing or altered.",
        f"The file of {lab.chamber}, which event {Event.objects.first().sequence} records, has been replaced or "
        "removed.",
    ]


def test_the_trail_is_filtered_and_exported(lab, as_):
    set_status(lab.technician, lab.chamber, Status.SUSPENDED, "=1+1 <b>leaks")
    client, url = as_(lab.manager), reverse("trail")

    def exported(**filters):
        text = client.get(url, {"export": "csv", **filters}).getvalue().decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))

    [row] = exported(action="Status changed")
    assert (row["Who"], row["Role"], row["Why"]) == ("The technician", "Technician", "'=1+1 <b>leaks")
    assert (row["Before"], row["After"]) == ('{"status": "in_service"}', '{"status": "suspended"}')
    assert row["SHA-256"] == ChainHead.objects.get().hash
    assert exported(words="LEAKS") == [row]
    assert [one["Record"] for one in exported(who=lab.technician.pk)] == [str(lab.chamber), "Almacén Perú"]
    assert len(exported(since=days_ago(1), until=days_ago(0))) == Event.objects.count()
    assert exported(until=days_ago(2)) == exported(since=days_ago(-1)) == []
    sheet = load_workbook(io.BytesIO(client.get(url, {"export": "xlsx", "words": "leaks"}).getvalue())).active
    assert (sheet["I2"].value, sheet["I2"].data_type) == ("=1+1 <b>leaks", "s")
    assert "Enter a valid date" in client.get(url, {"export": "csv", "since": "soon"}).text
    for page in (url, lab.chamber.get_absolute_url()):
        assert "=1+1 &lt;b&gt;leaks" in client.get(page).text


@translation.override("en")  # a request leaves its language active
def test_an_event_reads_in_the_readers_language_whoever_wrote_it(lab, as_, audit):
    job = lab.measured()
    with translation.override("es"):
        lab.add_standard("PAT-ES")
        leave_points_out(lab.technician, job, job.run.points.all()[:1])
        lab.retype(job, "instrument", "60.2", point=1)
    client = as_(lab.manager)
    english, spanish = (shown(client.get(reverse("trail"), headers={"Accept-Language": one})) for one in ("en", "es"))
    assert "PAT-ES: Relative humidity" in english and "%hr" not in english
    assert "PAT-ES: Humedad relativa" in spanish and "%rh" not in spanish
    assert "To calibrate: Relative humidity" in english and "Roles: Quality manager" in english
    assert f"Instrument: {job.instrument} " in english and f"[{job.instrument_id}]" not in english
    assert "PAT-ES" in client.get(reverse("trail"), {"words": "es: humedad"}, headers={"Accept-Language": "es"}).text
    assert "are whole" in audit()
    past_the_guards("UPDATE lab_event SET translations = '{}'")
    with pytest.raises(CommandError, match="has been altered"):
        audit()


def test_a_logs_channels_are_recorded_with_their_owners_names(lab, as_):
    job = lab.measured()
    log = RunLog.objects.create(run=job.run, file=StoredFile.keep(b"1,2", "log.csv", "text/csv"))
    log.owners = {"10": f"job:{job.pk}", "2": f"standard:{lab.standard.pk}", "3": ""}
    save_log(lab.technician, log)
    assert f"{lab.standard}; —; {job} · {job.instrument}" in shown(as_(lab.manager).get(reverse("trail")))
