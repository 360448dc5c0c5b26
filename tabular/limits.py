"""How large a file may be."""

from metrology.wording import gettext_noop
from tabular.refusals import refusal

LARGEST_FILE = 100 * 2**20
LARGEST_UNPACKED = 400 * 2**20
MOST_ROWS = 1_000_000
MOST_COLUMNS = 500
MOST_CELLS = 20_000_000
MOST_RECORDS = 50_000
LONGEST_LINE = 2**17
_MOST_SEPARATORS = 2**14
# A table must begin within this many rows of the top.
HEAD_ROWS = 600


def check_size(rows: int, columns: int, most_rows: int = MOST_ROWS) -> None:
    if rows > most_rows:
        raise refusal(gettext_noop("The file has more than %(limit)s rows. Split it into parts."), limit=most_rows)
    if columns > MOST_COLUMNS:
        raise refusal(gettext_noop("The file has more than %(limit)s columns. Export fewer."), limit=MOST_COLUMNS)
    check_cells(rows * columns)


def check_line_length(content: bytes) -> None:
    """Refuses a very long line before parsing, since each of its commas would become a cell.

    Padding with zeros does not count.
    """
    for start in range(0, len(content) - LONGEST_LINE + 1, LONGEST_LINE // 2):
        block = content[start : start + LONGEST_LINE]
        if b"\n" not in block and b"\r" not in block and block.count(0) < LONGEST_LINE * 0.8:
            template = gettext_noop("A line of the file is longer than %(limit)s kB. Export the data as CSV or xlsx.")
            raise refusal(template, limit=LONGEST_LINE // 2**10)


def check_separators(lines: list[str], separator: str) -> None:
    """Refuses a line with more separators than Excel's 16,384 columns, which no program exceeds."""
    if max(map(len, lines)) > _MOST_SEPARATORS:
        for line in lines:
            if (count := line.count(separator)) > _MOST_SEPARATORS:
                check_size(1, count)


def check_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise refusal(gettext_noop("The file has more than %(limit)s cells. Split it into parts."), limit=MOST_CELLS)
