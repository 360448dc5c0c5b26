import json
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from io import StringIO
from pathlib import Path
from uuid import UUID
from zipfile import ZipFile

import pytest
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection, models
from django.test.utils import isolate_apps

from lab.audit.integrity import chain_faults
from lab.audit.recording import SYSTEM
from lab.models import Customer, Event, StoredFile
from lab.models.events import ChainHead
from lab.numbers import NumberField
from lab.operations.backup import archive, tables
from tests.support.archives import MANIFEST, write_archive
from tests.support.threads import at_once


def rocio(*arguments):
    call_command(*arguments, stdout=(printed := StringIO()))
    return printed.getvalue()


def rows_of(path, table):
    with ZipFile(path) as zipped:
        columns = json.loads(zipped.read("manifest.json"))["tables"][table]["columns"]
        lines = zipped.read(f"tables/{table}.jsonl").splitlines()
    return [dict(zip(columns, json.loads(line), strict=True)) for line in lines]


def test_a_backup_is_of_one_moment_and_holds_up_no_writer(transactional_db, lab, tmp_path, monkeypatch):
    add, head = archive.Writer.add, ChainHead.objects.get()

    def add_while_someone_works(writer, name, chunks):
        if name.startswith("tables/lab_"):
            at_once([lambda: lab.add_customer(name)])
        return add(writer, name, chunks)

    monkeypatch.setattr(archive.Writer, "add", add_while_someone_works)
    rocio("backup", path := tmp_path / "busy.zip")
    assert Customer.objects.count() > 5
    assert [row["name"] for row in rows_of(path, "lab_customer")] == ["Almacén Perú"]
    assert rows_of(path, "lab_event")[-1]["hash"] == rows_of(path, "lab_chainhead")[0]["hash"] == head.hash


def test_a_backup_keeps_what_is_left_and_names_what_is_lost(transactional_db, tmp_path):
    whole, lost, altered = (StoredFile.keep(f"{tmp_path} {n}".encode(), "a.txt", "text/plain") for n in range(3))
    Path(default_storage.path(lost.path)).unlink()
    Path(default_storage.path(altered.path)).write_bytes(b"altered")
    with pytest.raises(CommandError, match="is written, but the laboratory is not whole") as refusal:
        rocio("backup", tmp_path / "a.zip")
    assert [one.path in str(refusal.value) for one in (whole, lost, altered)] == [False, True, True]
    with archive.opened(tmp_path / "a.zip") as kept:
        assert kept.home_files[f"files/{whole.path}"].sha256 == whole.sha256


def test_a_backup_that_cannot_be_written_leaves_no_file(transactional_db, tmp_path, monkeypatch):
    (earlier := tmp_path / "earlier.zip").write_bytes(b"earlier")
    with pytest.raises(CommandError, match="already exists"):
        rocio("backup", earlier)
    with pytest.raises(CommandError, match="cannot be written: No such file or directory"):
        rocio("backup", tmp_path / "absent" / "a.zip")
    monkeypatch.setattr(archive.Writer, "finish", lambda *_: Path("/dev/full").write_bytes(b"x"))
    with pytest.raises(CommandError, match="cannot be written: No space left"):
        rocio("backup", tmp_path / "a.zip")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == {earlier: b"earlier"}


@isolate_apps("lab")
def test_every_kind_of_column_has_one_form_on_both_databases(transactional_db):
    json_value = {"a": [1e22, 1.5e-7, 1.0, "1e+22"]}
    kinds = {
        "binary": (models.BinaryField, b"\x00\xff", "AP8="),
        "truth": (models.BooleanField, False, False),
        "day": (models.DateField, date(2026, 1, 2), "2026-01-02"),
        "moment": (models.DateTimeField, datetime(2026, 1, 2, 3, 4, 5, 6, UTC), "2026-01-02T03:04:05.000006+00:00"),
        "money": (lambda null: models.DecimalField(max_digits=6, decimal_places=2, null=null), Decimal("1.15"), "1.15"),
        "span": (models.DurationField, timedelta(days=1, microseconds=1), 86_400_000_001),
        "ratio": (models.FloatField, 0.1 + 0.2, 0.30000000000000004),
        "address": (models.GenericIPAddressField, "::1", "::1"),
        "reading": (NumberField, Decimal("40.10"), "40.10"),
        "words": (models.TextField, "\\N\t%s\n", "\\N\t%s\n"),
        "clock": (models.TimeField, time(3, 4, 5, 6), "03:04:05.000006"),
        "token": (models.UUIDField, UUID(int=1), "00000000-0000-0000-0000-000000000001"),
        "data": (models.JSONField, json_value, json.dumps(json_value)),
    }
    fields = {name: field(null=True) for name, (field, *_) in kinds.items()}
    sample = type("Sample", (models.Model,), {"__module__": "lab.models", **fields})
    archived = [[1, *(form for *_, form in kinds.values())], [2, *[None] * len(kinds)]]
    with connection.schema_editor() as editor:
        editor.create_model(sample)
    try:
        tables.write(sample, ["id", *kinds], archived)
        stored = sample.objects.values(*kinds).get(pk=1)
        assert repr(stored) == repr({name: value for name, (_, value, _) in kinds.items()})
        full, empty = tables.read(sample)
        assert (full[:-1], repr(json.loads(full[-1])), empty) == (archived[0][:-1], repr(json_value), archived[1])
    finally:
        with connection.schema_editor() as editor:
            editor.delete_model(sample)


def test_an_events_hash_holds_for_numbers_that_postgresql_rewrites(lab):
    SYSTEM.record("Changed", lab.customer, after={"numbers": [-0.0, 1e22, 1.5e-7]})
    assert Event.objects.first().after == {"numbers": [0, 10**22, 1.5e-7]}
    assert list(chain_faults(ChainHead.objects.get())) == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"afterwards": {"home/secret": b"the odd secret"}}, "home/secret does not match its hash"),
        ({"afterwards": {"home/files/ab/kept": None}}, "home/files/ab/kept is missing"),
        ({"afterwards": {"manifest.json": None}}, "it has no manifest.json"),
        ({"afterwards": {"manifest.json": b"{"}}, "manifest.json cannot be read"),
        ({"afterwards": {"manifest.json": b"[]"}}, "is of another kind"),
        ({"members": {"home/files/../../outside": b""}}, "wrong at members: home/files/../../outside"),
        ({"members": {"home/rocio.sqlite3": b""}}, "wrong at members: home/rocio.sqlite3"),
        ({"made_at": "yesterday"}, "wrong at made_at"),
        ({"version": 2}, "version 2 of the backup format"),
        ({"migrations": [*MANIFEST["migrations"], "lab.9999_later"]}, r"\(lab.9999_later\). Upgrade Rocío first"),
        ({"tables": {}}, "the table django_content_type is not as its migrations make it"),
    ],
)
@pytest.mark.parametrize("flags", [[], ["--check"]])
def test_a_faulty_archive_is_refused_before_the_database_is_touched(tmp_path, change, cause, flags):
    with pytest.raises(CommandError, match=cause):
        rocio("restore", write_archive(tmp_path / "a.zip", **change), *flags)


def test_no_cut_or_changed_byte_gets_an_altered_archive_accepted(tmp_path):
    whole = write_archive(path := tmp_path / "a.zip").read_bytes()

    def held():
        with archive.opened(path) as one:
            return one.manifest, [one.open(name).read() for name in one.manifest.members]

    original, refused = held(), 0
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x81]) + whole[at + 1 :]):
            path.write_bytes(damaged)
            try:
                assert held() == original  # the byte was a date, or a header that nothing reads
            except archive.Refusal:
                refused += 1
    assert refused > 1.5 * len(whole)


def test_an_archive_that_was_unpacked_and_packed_again_is_whole(tmp_path):
    path = write_archive(tmp_path / "a.zip", folder="copy/", afterwards={".DS_Store": b""})
    assert "is whole. Rocío 0.1.0 made it at 2026-01-02 03:04 UTC" in rocio("restore", path, "--check")
