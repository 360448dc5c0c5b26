"""Writes a file whole or not at all, so that neither a full disk nor a power cut leaves part of one."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

DRAFT = ".draft-"
# No file takes this long to write.
_ABANDONED_SECONDS = 6 * 3600
# Less than a few certificates take.
_FULL_BYTES = 5 * 2**20


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Yields a private temporary file, which is moved to `path` only if the block ends without an error."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=DRAFT)
    try:
        with os.fdopen(descriptor, "w+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    except BaseException:
        with suppress(OSError):
            Path(draft).unlink()
        raise
    flush_folder(path.parent)


def remove_drafts(folder: Path, *, below: bool = False) -> None:
    """Removes the temporary files that a killed process left. With `below`, subfolders are searched too."""
    pattern = f"**/{DRAFT}*" if below else f"{DRAFT}*"
    for draft in folder.glob(pattern):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                draft.unlink()


def is_full(folder: Path) -> bool:
    return folder.is_dir() and shutil.disk_usage(folder).free < _FULL_BYTES


def make_folder(path: Path) -> None:
    """Unlike `mkdir(parents=True)`, keeps the parents that it makes private too."""
    if not path.is_dir():
        make_folder(path.parent)
        path.mkdir(mode=0o700, exist_ok=True)
        flush_folder(path.parent)


def flush_folder(path: Path) -> None:
    # Windows and some network file systems cannot.
    with suppress(OSError):
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
