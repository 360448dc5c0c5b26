"""Writes an Excel 97-2003 workbook: BIFF8 records ([MS-XLS]) in a compound file ([MS-CFB])."""

from datetime import date
from struct import pack

_SECTOR, _FREE, _END, _FAT = 512, 0xFFFFFFFF, 0xFFFFFFFE, 0xFFFFFFFD
# A shorter stream would have to go in the file's mini stream.
_SHORTEST_STREAM = 4096
_GENERAL, _SHORT_DATE = 0, 14


def xls(rows: list[list[object]]) -> bytes:
    """One sheet of text, numbers and dates."""
    cells = [_cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value is not None]
    formats = [_record(0xE0, pack("<HH16x", 0, number)) for number in (_GENERAL, _SHORT_DATE)]

    def head(sheet_at: int) -> bytes:
        sheet = _record(0x85, pack("<IBBBB", sheet_at, 0, 0, 5, 0) + b"Sheet")
        return _substream(0x05, [_record(0x42, pack("<H", 1200)), *formats, sheet])

    return _compound_file(head(len(head(0))) + _substream(0x10, cells))


def _record(kind: int, body: bytes = b"") -> bytes:
    return pack("<HH", kind, len(body)) + body


def _substream(kind: int, records: list[bytes]) -> bytes:
    return b"".join([_record(0x809, pack("<HH12x", 0x600, kind)), *records, _record(0x0A)])


def _cell(row: int, column: int, value: object) -> bytes:
    if isinstance(value, str):
        return _record(0x204, pack("<HHHHB", row, column, 0, len(value), 1) + value.encode("utf-16-le"))
    if isinstance(value, date):
        return _record(0x203, pack("<HHHd", row, column, 1, (value - date(1899, 12, 30)).days))
    return _record(0x203, pack("<HHHd", row, column, 0, value))


def _compound_file(stream: bytes) -> bytes:
    """Sector 0 is the allocation table, sector 1 the directory, and the rest the stream."""
    count = -(-max(len(stream), _SHORTEST_STREAM) // _SECTOR)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + pack(
        "<16x5H6x10I", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, _SHORTEST_STREAM, _END, 0, _END, 0, 0
    )
    table = pack(f"<{count + 2}I", _FAT, _END, *range(3, count + 2), _END)
    directory = _entry("Root Entry", 5, 1, _END, 0) + _entry("Workbook", 2, _FREE, 2, count * _SECTOR)
    return b"".join(
        [
            header.ljust(_SECTOR, b"\xff"),
            table.ljust(_SECTOR, b"\xff"),
            directory.ljust(_SECTOR, b"\0"),
            stream.ljust(count * _SECTOR, b"\0"),
        ]
    )


def _entry(name: str, kind: int, child: int, start: int, size: int) -> bytes:
    encoded = f"{name}\0".encode("utf-16-le")
    return pack("<64sHBB3I36xIQ", encoded, len(encoded), kind, 1, _FREE, _FREE, child, start, size)
