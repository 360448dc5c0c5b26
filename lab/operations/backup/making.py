"""Writes the archive while the laboratory works."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from zipfile import ZipFile

from django.conf import settings
from django.core.files.storage import default_storage
from django.db.models import Model
from django.utils import timezone

from lab.errors import Refusal
from lab.operations import disk, schema
from lab.operations.backup import tables
from lab.operations.backup.archive import HOME, Archive, Manifest, Table, Writer, chunks_of, member_of


@dataclass(frozen=True)
class Backup:
    manifest: Manifest
    # Files that were already missing or altered. The rest is still worth keeping.
    faults: list[str]


def back_up(path: Path) -> Backup:
    try:
        with disk.whole_file(path) as file:
            with ZipFile(file, "w") as zipped:
                backup = _fill(Writer(zipped))
            with ZipFile(file) as zipped:
                Archive(zipped, path)  # as a restore will check it
    except OSError as error:
        about = f" ({error.filename})" if error.filename and disk.DRAFT not in str(error.filename) else ""
        raise Refusal(f"The backup {path} cannot be written: {error.strerror}{about}.") from error
    return backup


def _fill(writer: Writer) -> Backup:
    with tables.snapshot():
        migrations, made_at = schema.applied(), timezone.now()
        if later := schema.unknown(migrations):
            raise Refusal(f"A later version of Rocío has changed this database ({later[0]}). Back up with that one.")
        models = schema.models_after(migrations)
        copied = {table: _add_table(writer, model) for table, model in sorted(models.items())}
        stored = _values_by_key(models.get("lab_storedfile"), "path", "sha256")
        keys = _values_by_key(models.get("certificates_signingkey"), "fingerprint", "subject")
    # A file is written before its record and never changes, so these need no snapshot.
    faults = [
        f"The stored file {path} is missing or altered."
        for path, sha256 in sorted(stored.items())
        if _add_stored(writer, path) != sha256
    ]
    _add_secrets(writer)
    newest = next(reversed(keys), None)
    if newest and f"{HOME}keys/{newest}.p12" not in writer.members:
        faults.append(f"The signing key's file, keys/{newest}.p12, is missing.")
    manifest = Manifest(
        software=version("rocio"), made_at=made_at, migrations=migrations, tables=copied, members=writer.members
    )
    writer.finish(manifest)
    return Backup(manifest, faults)


def _add_table(writer: Writer, model: type[Model]) -> Table:
    table = Table(columns=list(tables.fields_of(model)), rows=0, last_id=tables.last_id(model))

    def lines() -> Iterator[bytes]:
        for row in tables.read(model):
            table.rows += 1
            yield json.dumps(row, separators=(",", ":")).encode() + b"\n"

    writer.add(member_of(model._meta.db_table), lines())
    return table


def _values_by_key(model: type[Model] | None, key: str, value: str) -> dict[str, str]:
    return dict(model._base_manager.order_by("pk").values_list(key, value)) if model else {}


def _add_stored(writer: Writer, path: str) -> str | None:
    """Adds a stored file to the archive. Returns its hash, or None if it is missing."""
    if not default_storage.exists(path):
        return None
    with default_storage.open(path) as file:
        return writer.add(f"{HOME}files/{path}", chunks_of(file)).sha256


def _add_secrets(writer: Writer) -> None:
    # The secret key in use, which may come from the environment.
    writer.add(f"{HOME}secret", [str(settings.SECRET_KEY).encode()])
    folder = settings.ROCIO_HOME
    for path in (*sorted(folder.glob(f"keys/{'[0-9a-f]' * 64}.p12")), *folder.glob("demo-password")):
        writer.add(HOME + path.relative_to(folder).as_posix(), [path.read_bytes()])
