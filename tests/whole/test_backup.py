"""`rocio backup` and `rocio restore`, on both databases."""

import json
import sqlite3
import stat
from zipfile import ZipFile

import psycopg
import pytest

from tests.support.archives import OLDEST, write_archive
from tests.support.pdfs import needs_pdf
from tests.support.product import Product

pytestmark = [pytest.mark.processes, pytest.mark.own_databases]

# What one database or the other is apt to change, in an event that the chain must still hold for.
AWKWARD = r"""
from django.contrib.auth.models import Group
from django_otp.plugins.otp_totp.models import TOTPDevice
from lab.audit import SYSTEM
from lab.models import Laboratory, User
values = {"zz": 1.0, "a": [1e22, -0.0, 5e-324, 0.1 + 0.2, 2**70], "ñ": "1e+22 \\ \" \t 😀", "": None}
SYSTEM.record("Changed", Laboratory.get(), after=values, reason="a\\N\tb\r\n")
TOTPDevice.objects.create(user=User.objects.first(), name="phone")
Group.objects.create(pk=700, name="deleted").delete()
"""


def succeeds(product, *arguments):
    done = product.rocio(*arguments)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def refuses(product, *arguments):
    done = product.rocio(*arguments)
    assert (done.returncode, done.stdout) == (1, "")
    return done.stderr


def contents(path):
    """Every member. JSON within a row is compared by its values and their types, since jsonb has its own key order."""

    def canonical(value):
        if isinstance(value, str) and value.startswith(("{", "[")):
            return json.dumps(json.loads(value, parse_float=lambda text: float(text) + 0.0), sort_keys=True)
        return value

    with ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    for name, content in members.items():
        if name.startswith("tables/"):
            members[name] = sorted(repr(list(map(canonical, json.loads(row)))) for row in content.splitlines())
    return {**members, "tables": manifest["tables"], "migrations": manifest["migrations"]}


def on_postgresql(folder, postgres):
    return Product(folder / "server", DATABASE_URL=postgres.new_database())


@needs_pdf
def test_a_laboratory_moves_to_postgresql_and_back_unchanged(demo, postgres, tmp_path):
    server, back = on_postgresql(tmp_path, postgres), Product(tmp_path / "back")
    first, second, third = (tmp_path / f"{name}.zip" for name in ("first", "second", "third"))
    demo.python(AWKWARD)
    [(head,)] = demo.sql("SELECT sequence || ':' || hash FROM lab_chainhead")
    succeeds(demo, "backup", first)
    assert stat.S_IMODE(first.stat().st_mode) == 0o600
    assert "already has a laboratory" in refuses(demo, "restore", first)

    assert f"Head: {head}" in succeeds(server, "restore", first)
    succeeds(server, "backup", second)
    assert f"Head: {head}" in succeeds(back, "restore", second)
    succeeds(back, "backup", third)
    assert contents(first) == contents(second) == contents(third)
    assert contents(first)["tables"]["otp_totp_totpdevice"]["rows"] == 1

    for moved in (server, back):
        assert moved.sql("INSERT INTO auth_group (name) VALUES ('next') RETURNING id") == [(701,)]
        with pytest.raises((psycopg.IntegrityError, sqlite3.IntegrityError), match="never change"):
            moved.sql("DELETE FROM lab_event")
        assert [path for path in moved.home.rglob("*") if path.stat().st_mode & 0o077] == []
        assert (moved.home / "secret").read_bytes() == (demo.home / "secret").read_bytes()
    [(pdf,)] = server.sql(
        "SELECT path FROM lab_storedfile WHERE id = (SELECT max(file_id) FROM certificates_certificate)"
    )
    assert "is unaltered" in succeeds(server, "verify", demo.home / "files" / pdf)
    succeeds(server, "validate")
    elsewhere = Product(tmp_path / "elsewhere", DATABASE_URL=server.environment["DATABASE_URL"])
    name = server.environment["DATABASE_URL"].rpartition("/")[2]
    assert f"The database {name} already has data" in refuses(elsewhere, "restore", first)
    assert not elsewhere.home.exists()


def test_an_archive_of_older_tables_is_restored_and_migrated(product):
    archive = write_archive(product.folder / "old.zip")
    # As a restore that was killed, and commands that were run before it, would leave the folder.
    for name, content in {"files/ab/kept": b"a file", "secret": b"stray", ".draft-restore/rocio.sqlite3": b"x"}.items():
        (product.home / name).parent.mkdir(parents=True, exist_ok=True)
        (product.home / name).write_bytes(content)
    product.sql("PRAGMA journal_mode=WAL")
    assert "as it was at 2026-01-02 03:04 UTC" in succeeds(product, "restore", archive)
    # A later migration drops the column `name`.
    assert product.sql("SELECT * FROM django_content_type WHERE id <= 41") == [(41, "old", "thing")]
    assert product.sql("SELECT * FROM django_session") == [("key", "data", "2026-01-02 03:04:05.000006")]
    assert product.sql("SELECT count(*) FROM sqlite_master WHERE name = 'lab_event_no_delete'") == [(1,)]
    assert (product.home / "secret").read_text() == "the old secret"
    assert sorted(path.name for path in product.home.iterdir()) == ["files", "rocio.sqlite3", "secret"]


@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
def test_a_restore_that_fails_leaves_nothing(product, request, database):
    if database == "PostgreSQL":
        product = on_postgresql(product.folder, request.getfixturevalue("postgres"))
    twice = {"tables/django_session.jsonl": OLDEST["tables/django_session.jsonl"] * 2}
    cause = refuses(product, "restore", write_archive(product.folder / "rows.zip", twice))
    assert "Nothing was restored, because a row of django_session cannot be stored" in cause
    assert not product.home.exists()

    # The last file cannot be written, by when the tables are full and the other files are in place.
    product.home.mkdir()
    (product.home / "keys").touch()
    cause = refuses(product, "restore", write_archive(product.folder / "files.zip", {"home/keys/a.p12": b"key"}))
    assert "Nothing was restored, because the data folder cannot be used" in cause
    assert list(product.home.iterdir()) == [product.home / "keys"]
    if database == "PostgreSQL":
        assert product.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []


def test_another_laboratorys_files_are_not_restored_over(product):
    (product.home / "keys").mkdir(parents=True)
    (product.home / "keys" / "other.p12").write_bytes(b"key")
    assert "such as other.p12" in refuses(product, "restore", write_archive(product.folder / "old.zip"))
    assert "There is no laboratory" in refuses(product, "backup", "new.zip")
    assert [path.name for path in product.home.rglob("*")] == ["keys", "other.p12"]


def test_a_damaged_database_is_neither_backed_up_nor_restored_over(product):
    product.home.mkdir()
    (database := product.home / "rocio.sqlite3").write_bytes(b"damaged" * 1000)
    assert "file is not a database" in refuses(product, "backup", "new.zip")
    assert "already has a laboratory" in refuses(product, "restore", write_archive(product.folder / "old.zip"))
    assert database.read_bytes() == b"damaged" * 1000


@needs_pdf
def test_one_computer_backs_up_before_it_migrates_or_does_not_migrate(demo):
    sessions = "SELECT count(*) FROM sqlite_master WHERE name = 'django_session'"
    demo.sql("DROP TABLE django_session")
    demo.sql("DELETE FROM django_migrations WHERE app = 'sessions'")
    [(events,)] = demo.sql("SELECT count(*) FROM lab_event")
    (demo.home / "backups").touch()
    refused = demo.rocio("serve", "--port", demo.port)
    assert (refused.returncode, "not upgraded, because it cannot be backed up" in refused.stderr) == (1, True)
    assert demo.sql(sessions) == [(0,)]

    (demo.home / "backups").unlink()
    demo.kill(demo.serve())
    [archive] = (demo.home / "backups").iterdir()
    tables = contents(archive)["tables"]
    assert (tables["lab_event"]["rows"], "django_session" in tables) == (events, False)
    assert (str(archive) in demo.log, demo.sql(sessions)) == (True, [(1,)])

    demo.sql("INSERT INTO django_migrations (app, name, applied) VALUES ('lab', '9999_later', '2030-01-01')")
    assert "A later version of Rocío has changed this database (lab.9999_later)" in refuses(demo, "prepare")
