"""Puts an archive into an empty data folder and database, at the migration state in which it was made.

The database appears last, in one step. Until then there is no laboratory, and a restore that was killed can be run
again.
"""

import json
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.models import Model

from lab.audit import triggers
from lab.errors import Refusal
from lab.operations import data_folder, disk, schema
from lab.operations.backup import tables
from lab.operations.backup.archive import HOME, Archive, chunks_of, member_of, sha256_of
from lab.operations.database import encoding_fault

ADVICE = "Restore needs an empty ROCIO_HOME and, with DATABASE_URL, an empty database."


def restore(archive: Archive) -> None:
    models = models_of(archive)
    try:
        _refuse_existing_laboratory(archive)
        with ExitStack() as undo:
            _make_folder(settings.ROCIO_HOME, undo)
            with _new_database():
                _fill_database(archive, models)
                _fill_folder(archive, undo)
            undo.pop_all()
    except OSError as error:
        cause = f"{error.strerror} ({error.filename or settings.ROCIO_HOME})"
        raise Refusal(f"Nothing was restored, because the data folder cannot be used: {cause}.") from error
    except DatabaseError as error:
        raise Refusal(f"Nothing was restored, because the database refused: {error}") from error
    data_folder.secret_key.cache_clear()


def models_of(archive: Archive) -> dict[str, type[Model]]:
    """Refuses an archive whose tables this version cannot build."""
    manifest = archive.manifest
    if later := schema.unknown(manifest.migrations):
        raise Refusal(
            f"{archive.path} was made by Rocío {manifest.software}, whose database this version does not know "
            f"({later[0]}). Upgrade Rocío first."
        )
    models = schema.models_after(manifest.migrations)
    expected = {table: sorted(tables.fields_of(model)) for table, model in models.items()}
    found = {name: sorted(table.columns) for name, table in manifest.tables.items()}
    for table in sorted({*expected, *found}):
        if expected.get(table) != found.get(table):
            raise Refusal(f"{archive.path} is damaged: the table {table} is not as its migrations make it.")
    return models


def _refuse_existing_laboratory(archive: Archive) -> None:
    folder = settings.ROCIO_HOME
    if _holds_anything(folder / data_folder.DATABASE):
        raise Refusal(f"{folder} already has a laboratory. {ADVICE}")
    if connection.vendor == "postgresql" and connection.introspection.table_names():
        raise Refusal(f"The database {connection.settings_dict['NAME']} already has data. {ADVICE}")
    if fault := encoding_fault():
        raise Refusal(fault)
    archived = archive.home_files
    for path in (*folder.glob("keys/**/*"), *folder.glob("files/**/*")):
        if path.is_file() and not path.name.startswith(disk.DRAFT):
            # What an interrupted restore of this archive left is no obstacle.
            member = archived.get(path.relative_to(folder).as_posix())
            with path.open("rb") as content:
                if member is None or member.sha256 != sha256_of(content):
                    raise Refusal(f"{folder} already has a laboratory's files, such as {path.name}. {ADVICE}")


def _holds_anything(sqlite_file: Path) -> bool:
    """Returns whether the SQLite file has tables or cannot be read.

    Any command may have left an empty database. A damaged one may still be someone's only copy.
    """
    if not sqlite_file.exists():
        return False
    try:
        with closing(sqlite3.connect(sqlite_file)) as database:
            return bool(database.execute("SELECT 1 FROM sqlite_master").fetchall())
    except sqlite3.Error:
        return True


@contextmanager
def _new_database() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with transaction.atomic():
            yield
        return
    # SQLite cannot migrate inside a transaction, so the database is built beside its place and moved there.
    final = Path(connection.settings_dict["NAME"])
    aside = final.parent / f"{disk.DRAFT}restore"
    shutil.rmtree(aside, ignore_errors=True)
    aside.mkdir(mode=0o700)
    try:
        draft = aside / final.name
        draft.touch(mode=0o600)
        connection.close()
        connection.settings_dict["NAME"] = draft
        yield
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA journal_mode=DELETE")  # folds the log into the file, or raises an error
        connection.close()
        # SQLite would play a deleted database's log into this one.
        for ending in ("-wal", "-shm"):
            Path(f"{final}{ending}").unlink(missing_ok=True)
        draft.replace(final)
        disk.flush_folder(final.parent)
    finally:
        connection.close()
        connection.settings_dict["NAME"] = final
        shutil.rmtree(aside, ignore_errors=True)


def _fill_database(archive: Archive, models: dict[str, type[Model]]) -> None:
    schema.build(archive.manifest.migrations)
    with transaction.atomic():
        tables.defer_constraints()
        for name, table in archive.manifest.tables.items():
            model = models[name]
            try:
                with archive.open(member_of(name)) as lines:
                    tables.write(model, table.columns, map(json.loads, lines))
            except (DatabaseError, ValueError, TypeError, ArithmeticError) as error:
                raise Refusal(f"Nothing was restored, because a row of {name} cannot be stored: {error}") from error
            if (count := model._base_manager.count()) != table.rows:
                raise Refusal(f"{archive.path} is damaged: {name} has {count} rows of {table.rows}.")
            tables.number_after(model, table.last_id)
        connection.check_constraints()
        # The triggers are written for today's tables. Older ones get theirs as they are migrated.
        if not schema.is_behind():
            triggers.install()


def _fill_folder(archive: Archive, undo: ExitStack) -> None:
    for name in archive.home_files:
        path = settings.ROCIO_HOME / name
        _make_folder(path.parent, undo)
        if not path.exists():
            undo.callback(_remove, path)
        elif path.parent == settings.ROCIO_HOME:
            # Any command may have made a secret, which guards nothing while there is no laboratory.
            undo.callback(path.write_bytes, path.read_bytes())
        with archive.open(HOME + name) as member, disk.whole_file(path) as file:
            file.writelines(chunks_of(member))


def _make_folder(path: Path, undo: ExitStack) -> None:
    for folder in reversed((path, *path.parents)):
        if not folder.is_dir():
            disk.make_folder(folder)
            undo.callback(_remove, folder)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            path.rmdir()
        else:
            path.unlink()
