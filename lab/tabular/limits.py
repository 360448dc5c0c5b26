"""How large a file may be."""

from lab.tabular.refusals import refusal
from metrology.wording import gettext_noop

LARGEST_FILE = 100 * 2**20
LARGEST_UNPACKED = 400 * 2**20
MOST_ROWS = 1_000_000
MOST_COLUMNS = 500
MOST_CELLS = 20_000_000
MOST_RECORDS = 50_000
# A table must begin within this many rows of the top.
HEAD_ROWS = 600


def check_size(rows: int, columns: int, most_rows: int = MOST_ROWS) -> None:
    if rows > most_rows:
        raise refusal(gettext_noop("The file has more than %(limit)s rows. Split it into parts."), limit=most_rows)
    if columns > MOST_COLUMNS:
        raise refusal(gettext_noop("The file has more than %(limit)s columns. Export fewer."), limit=MOST_COLUMNS)
    check_cells(rows * columns)


def check_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise refusal(gettext_noop("The file has more than %(limit)s cells. Split it into parts."), limit=MOST_CELLS)
