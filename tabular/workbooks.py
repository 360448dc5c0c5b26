"""xlsx, xls and ods files to rows of text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from metrology.wording import gettext_noop
from tabular import limits
from tabular.delimited import BATCH, Row
from tabular.numbers import StoredNumber
from tabular.refusals import Unreadable, refusal

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_DAMAGED = gettext_noop(
    "This is not a workbook that can be opened: it is damaged, has a password, or is another kind of file."
)
_FILLED_CELL = re.compile(rb'[<:]c [^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^<>/]*>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ />])([^<>]*)>")
_ODS_REPEAT = re.compile(rb'-repeated="([0-9]{1,12})"')
_MOST_PARTS = 2000


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


class Workbook:
    def __init__(self, content: bytes) -> None:
        if content.startswith(_ZIP):
            _check_archive(content)
        with _as_refusal():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self.names = [
                sheet.name
                for sheet in self._book.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
            ]

    def sheet(self, name: str) -> "Worksheet":
        return Worksheet(self._book, name)


class Worksheet:
    def __init__(self, book: CalamineWorkbook, name: str) -> None:
        with _as_refusal():
            self._sheet = book.get_sheet_by_name(name)
            last_row, last_column = self._sheet.end or (-1, -1)
        self.height, self.width = last_row + 1, last_column + 1
        limits.check_size(self.height, self.width)

    def batches(self) -> Iterator[list[Row]]:
        if not self.height:
            return
        batch = []
        with _as_refusal():
            # calamine gives the empty rows above a table, but not the empty columns to its left.
            for cells in self._sheet.iter_rows():
                batch.append([""] * (self.width - len(cells)) + [_text(cell) for cell in cells])
                if len(batch) == BATCH:
                    yield batch
                    batch = []
        yield batch


@contextmanager
def _as_refusal() -> Iterator[None]:
    try:
        yield
    except (Unreadable, GeneratorExit, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust does not derive from Exception.
        raise refusal(_DAMAGED) from error


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        # Fifteen digits are what a spreadsheet shows; the rest is binary noise.
        return StoredNumber(int(cell) if abs(cell) < 1e18 and cell == int(cell) else format(cell, ".15g"))
    if isinstance(cell, time):
        return _text(datetime.combine(datetime.min, cell)).partition(" ")[2]  # noqa: DTZ901 - only the clock is kept
    if isinstance(cell, datetime) and (cell.microsecond <= 2000 or cell.microsecond >= 998_000):
        # A fraction of a day leaves 10:00:00 at 09:59:59.999.
        return str((cell + timedelta(milliseconds=2)).replace(microsecond=0))
    return str(cell)


def _check_archive(content: bytes) -> None:
    """Measures the archive first, since calamine allocates a sheet's whole rectangle and cannot be interrupted."""
    too_large = refusal(
        gettext_noop("The file unpacks to more than %(limit)s MB. Export the data as CSV."),
        limit=limits.LARGEST_UNPACKED // 2**20,
    )
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            if len(parts) > _MOST_PARTS or sum(part.file_size for part in parts) > limits.LARGEST_UNPACKED:
                raise too_large
            if not any(part.filename.startswith("xl/") or part.filename == "content.xml" for part in parts):
                raise refusal(
                    gettext_noop("This is an archive or a document, not a workbook. Upload the table as CSV or xlsx.")
                )
            for part in parts:
                measure = _measure_ods if part.filename == "content.xml" else _measure_xlsx
                measure(_pieces(archive, part))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError) as error:
        raise refusal(_DAMAGED) from error


def _pieces(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """The part's XML in pieces that cut no tag."""
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise refusal(_DAMAGED)
    # zipfile stops at the declared size and calamine does not, so read on to see whether there is more.
    bytes_left, rest = part.file_size, b""
    part.file_size += 2**21
    with archive.open(part) as file:
        while piece := file.read(2**20):
            bytes_left -= len(piece)
            if bytes_left < 0:
                raise refusal(_DAMAGED)
            complete, end, tail = (rest + piece).rpartition(b">")
            rest = tail[-1000:]
            yield complete + end


def _measure_xlsx(pieces: Iterator[bytes]) -> None:
    height = width = 0
    for piece in pieces:
        if cells := _FILLED_CELL.findall(piece):
            columns, rows = zip(*cells, strict=True)
            letters = max(set(columns), key=lambda name: (len(name), name))
            width = max(width, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))))
            height = max(height, max(map(int, rows)))
            limits.check_size(height, width)


def _measure_ods(pieces: Iterator[bytes]) -> None:
    row = column = width = 0
    for piece in pieces:
        for tag, attributes in _ODS_TAG.findall(piece):
            times = int(repeat[1]) if (repeat := _ODS_REPEAT.search(attributes)) else 1
            if tag == b"table":
                row = width = 0
            elif tag == b"table-row":
                row, column = row + times, 0
            else:
                column += times
                if b"value" in attributes:
                    width = max(width, column)
                    limits.check_size(row, width)
