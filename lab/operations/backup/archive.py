"""The archive: a ZIP file whose manifest lists every member with its SHA-256.

Archives outlive releases. A change to their form takes a new VERSION, and the reader keeps every earlier one.
"""

import hashlib
import json
import lzma
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Annotated
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from pydantic import AwareDatetime, BaseModel, StringConstraints, ValidationError

from lab.errors import Refusal

FORMAT, VERSION = "rocio-backup", 1
MANIFEST = "manifest.json"
LARGEST_MANIFEST = 512 * 2**20
# Members under this name are the data folder's files.
HOME = "home/"

# No part begins with a dot, so no name leads out of the data folder.
_PART = r"[A-Za-z0-9_][A-Za-z0-9_.-]*"
Name = Annotated[
    str, StringConstraints(pattern=rf"^(tables/{_PART}|home/(secret|demo-password|(keys|files)(/{_PART})+))$")
]
# How the zipfile module says that an archive is damaged, encrypted or packed in a way that it does not know.
_DAMAGE = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


class Member(BaseModel):
    size: int
    sha256: str


class Table(BaseModel):
    columns: list[str]
    rows: int
    # The highest number ever given. A deleted record's must not be given again, since the audit trail names it.
    last_id: int | None


class Manifest(BaseModel):
    format: str = FORMAT
    version: int = VERSION
    software: str
    made_at: AwareDatetime
    migrations: list[str]
    tables: dict[str, Table]
    members: dict[Name, Member]


def member_of(table: str) -> str:
    return f"tables/{table}.jsonl"


class Writer:
    def __init__(self, zipped: ZipFile) -> None:
        self.zipped = zipped
        self.members: dict[str, Member] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> Member:
        entry, digest = ZipInfo(name, time.localtime()[:6]), hashlib.sha256()
        entry.compress_type = ZIP_DEFLATED
        with self.zipped.open(entry, "w", force_zip64=True) as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        self.members[name] = Member(size=entry.file_size, sha256=digest.hexdigest())
        return self.members[name]

    def finish(self, manifest: Manifest) -> None:
        self.zipped.writestr(MANIFEST, manifest.model_dump_json(indent=1), ZIP_DEFLATED)


class Archive:
    """A backup opened for reading. Every member is checked as it is opened."""

    def __init__(self, zipped: ZipFile, path: Path) -> None:
        self.zipped, self.path = zipped, path
        # An archive that was unpacked and packed again has gained a folder.
        found = min((name for name in zipped.namelist() if name.split("/")[-1] == MANIFEST), key=len, default=None)
        if found is None:
            raise Refusal(f"{path} is not a Rocío backup: it has no {MANIFEST}.")
        self.folder = found.removesuffix(MANIFEST)
        self.manifest = self._read_manifest()
        for table in self.manifest.tables:
            if member_of(table) not in self.manifest.members:
                raise self._damaged(f"its manifest has no hash for {table}")
        for name, member in self.manifest.members.items():
            self._check(name, member)

    def open(self, name: str) -> IO[bytes]:
        return self.zipped.open(self.folder + name)

    @property
    def home_files(self) -> dict[str, Member]:
        """The members that belong in the data folder, by their paths there."""
        members = self.manifest.members.items()
        return {name.removeprefix(HOME): member for name, member in members if name.startswith(HOME)}

    def _read_manifest(self) -> Manifest:
        try:
            with self.open(MANIFEST) as file:
                data = json.loads(file.read(LARGEST_MANIFEST))
        except (*_DAMAGE, OSError) as error:
            raise self._damaged(f"{MANIFEST} cannot be read ({error})") from error
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise Refusal(f"{self.path} is not a Rocío backup: its {MANIFEST} is of another kind.")
        if data.get("version") != VERSION:
            raise Refusal(
                f"{self.path} is in version {data.get('version')} of the backup format, and this Rocío reads "
                f"version {VERSION}. Upgrade Rocío first."
            )
        try:
            return Manifest.model_validate(data)
        except ValidationError as error:
            where = ": ".join(map(str, error.errors()[0]["loc"][:2]))
            raise self._damaged(f"{MANIFEST} is wrong at {where}") from error

    def _check(self, name: str, member: Member) -> None:
        try:
            is_intact = self.zipped.getinfo(self.folder + name).file_size == member.size
            with self.open(name) as file:
                is_intact = is_intact and sha256_of(file) == member.sha256
        except KeyError as error:
            raise self._damaged(f"{name} is missing") from error
        except (*_DAMAGE, OSError) as error:
            raise self._damaged(f"{name} cannot be read ({error})") from error
        if not is_intact:
            raise self._damaged(f"{name} does not match its hash")

    def _damaged(self, cause: str) -> Refusal:
        return Refusal(f"{self.path} is damaged: {cause}.")


@contextmanager
def opened(path: Path) -> Iterator[Archive]:
    try:
        zipped = ZipFile(path)
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from error
    except _DAMAGE as error:
        raise Refusal(f"{path} is not a Rocío backup, or has been cut short.") from error
    with zipped:
        yield Archive(zipped, path)


def chunks_of(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(2**20), b"")


def sha256_of(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    for chunk in chunks_of(file):
        digest.update(chunk)
    return digest.hexdigest()
