"""Lines of text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from tabular.limits import HEAD_ROWS, check_separators
from tabular.numbers import is_number
from tabular.stamps import shape_of
from tabular.units import as_unit

Row = list[str]

SPACES = " "
# In order of preference: a comma is also a decimal mark and part of an address.
_SEPARATORS = "\t;|,"
# Small batches are freed before the garbage collector has cause to walk through them.
BATCH = 256
_MOST_LINES_IN_A_CELL = 20
_LONGEST_SAMPLED_LINE = 1000
_HALF_DAY = re.compile(r"[ap]\.?m\.?|[ap]\.|m\.", re.IGNORECASE)


def find_separator(lines: list[str]) -> str:
    if declared := re.fullmatch(r'"?sep=([;,|\t])"?[;,\s]*', lines[0], re.IGNORECASE):
        return declared[1]
    sample = [line[:_LONGEST_SAMPLED_LINE] for line in lines[:HEAD_ROWS] if line.strip()]
    # The top holds a list's header, and the bottom is clear of any preamble.
    sample = sample if len(sample) <= 80 else sample[:20] + sample[-60:]
    if len(sample) > 1 and not re.search(r"[,;|\t]", sample[0]) and all(map(is_number, sample[1:])):
        return _SEPARATORS[0]
    scores = {separator: _score([_split(line, separator) for line in sample]) for separator in _SEPARATORS}
    best = max(_SEPARATORS, key=lambda separator: sum(scores[separator]))
    # Spaces divide words too, so they count only in lines that are made of values.
    spaced = [_split(line, SPACES) for line in sample if not re.search(r"[;|\t]", line)]
    spaced = [row for row in spaced if sum(map(_is_value, row)) >= max(2, len(row) * 0.6)]
    # Groups of bare digits are a telephone number.
    spaced = [row for row in spaced if any(re.search(r"[0-9][.,:/-][0-9]", cell) for cell in row)]
    return SPACES if len(spaced) * 3 >= len(sample) and _score(spaced)[0] >= 1.5 * scores[best][0] else best


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(shape_of(cell).spans)


def _score(rows: list[Row]) -> tuple[int, int]:
    """How many cells are whole values, and how regular the rows are."""
    cells = [cell for row in rows if len(row) > 1 for cell in row]
    values = sum(map(_is_value, cells))
    unsplit = sum(";" in cell or "\t" in cell for cell in cells)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return values, 2 * max(widths.values(), default=0) - unsplit


def batches(lines: list[str], separator: str) -> Iterator[list[Row]]:
    position = 0
    while position < len(lines):
        batch = lines[position : position + BATCH]
        check_separators(batch, separator)
        rows = [_split(line, SPACES) for line in batch] if separator == SPACES else _strictly(batch, separator)
        end = position + len(batch)
        if len(rows) == len(batch):
            position = end
        else:
            rows = []
            while position < end:
                row, used = _careful_row(lines, position, separator)
                rows.append(row)
                position += used
        yield rows


def _strictly(lines: list[str], separator: str) -> list[Row]:
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return []


def _careful_row(lines: list[str], position: int, separator: str) -> tuple[Row, int]:
    """A quoted cell may span lines, but a quotation mark that never closes must not swallow the rows below."""
    following = (line + "\n" for line in lines[position : position + _MOST_LINES_IN_A_CELL])
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return _split(lines[position], separator), 1


def _split(line: str, separator: str) -> Row:
    if separator == SPACES:
        return _words(line)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def _words(line: str) -> Row:
    cells: Row = []
    for word in re.findall(r'"[^"]*"|\S+', line):
        if cells and not as_unit(cells[-1]) and (word[0] in "([" or as_unit(word) or _HALF_DAY.fullmatch(word)):
            cells[-1] += " " + word
        else:
            cells.append(word.strip('"'))
    return cells
