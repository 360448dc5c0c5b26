"""Finds, in the top of a sheet, where a log's readings begin and which rows and columns describe them."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from metrology.wording import gettext_noop
from tabular import clock_times, headings
from tabular.answers import HandMapping
from tabular.delimited import Row
from tabular.numbers import is_number
from tabular.refusals import excerpt, refusal
from tabular.sheets import cell_at
from tabular.stamps import is_half_day, shape_of, spelled_out
from tabular.units import as_unit

UNREADABLE_TIME = gettext_noop(
    "The date and time “%(cell)s” in row %(row)s cannot be read. Export them in a form such as 2026-03-17 14:05:00."
)

_MOST_HEADER_ROWS = 12
_STAMP_LIKE = re.compile(r"[0-9]{4}.*(?<![0-9])[0-9]{1,2}:[0-9]{2}|[0-9]{1,2}:[0-9]{2}.*[0-9]{4}")
_MIDNIGHT = re.compile(r"[ T](?:0?0:00(?::00)?(?:\.0+)?|12:00(?::00)? ?AM)$", re.IGNORECASE)


@dataclass(frozen=True)
class Structure:
    head: list[Row]
    # Indexes into the head: the first row of readings, the rows of the header, and the one of those with the names.
    start: int
    header: tuple[int, ...]
    name_row: int | None
    time_columns: tuple[int, ...]
    by_rules: bool = True

    @property
    def names(self) -> Row:
        return [] if self.name_row is None else self.head[self.name_row]

    @property
    def preamble(self) -> list[Row]:
        return self.head[: self.start if self.name_row is None else self.name_row]

    @property
    def sample(self) -> list[Row]:
        return [row for row in self.head[self.start :] if any(row)]

    @property
    def time_heading(self) -> str:
        return " ".join(cell for column in self.time_columns for cell in [self.name(column), *self.under_name(column)])

    @property
    def passed_over(self) -> list[int]:
        """The numbers of the rows above the first reading that could have been readings themselves."""
        under_names = range(self.start if self.name_row is None else self.name_row + 1, self.start)
        row_numbers = []
        for index, row in enumerate(self.head[: self.start]):
            if not _has_number(row):
                continue
            if index in under_names or any(_has_date(cell_at(row, column)) for column in self.time_columns):
                row_numbers.append(index + 1)
        return row_numbers

    def name(self, column: int) -> str:
        return " ".join(cell_at(self.names, column).split())

    def title(self, column: int) -> str:
        """The name, after that of its group where several columns share it."""
        name = self.name(column)
        if self.name_row and self.name_row - 1 in self.header and name and self.names.count(name) > 1:
            group = next(filter(None, reversed(self.head[self.name_row - 1][1 : column + 1])), "")
            return f"{group} {name}".strip()
        return name or str(column + 1)

    def under_name(self, column: int) -> list[str]:
        below = [index for index in self.header if self.name_row is not None and index > self.name_row]
        cells = [cell_at(self.head[index], column) for index in below]
        return [cell for cell in cells if cell]

    def is_counter(self, column: int) -> bool:
        """Whether the column numbers the rows."""
        name = self.name(column)
        if headings.named_quantity(name) or headings.named_unit(name) or any(map(as_unit, self.under_name(column))):
            return False
        cells = [cell_at(row, column) for row in self.sample[:4]]
        if not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells):
            return False
        steps = {int(later) - int(earlier) for earlier, later in pairwise(cells)}
        counting = steps <= {1} and cells[:1] == ["1"] if not self.time_columns else steps in ({1}, {-1}, set())
        return headings.names_counter(name) or (column == 0 and counting)


def without_midnight(cell: str) -> str:
    return _MIDNIGHT.sub("", cell)


def find_structure(head: list[Row]) -> Structure | None:
    structure = _table_of(head)
    return structure and _with_half_day(_with_other_clock(structure))


def _table_of(head: list[Row]) -> Structure | None:
    dated = [_date_column(row) for row in head]
    votes = Counter(column for row, column in zip(head, dated, strict=True) if column is not None and _has_number(row))
    undated = [column is None and _is_mostly_numbers(row) for row, column in zip(head, dated, strict=True)]
    if votes:
        column, count = votes.most_common(1)[0]
        start = _first_of_longest_table(head, [_has_date(cell_at(row, column)) for row in head])
        # A lone dated line among many rows of figures is a preamble's, unless it has a heading of its own.
        if start is not None:
            structure = _with_split_stamp(_with_header(head, start, _time_columns(head[start:], column)))
            if count * 3 >= sum(undated) or headings.names_time(structure.time_heading):
                return structure
    start = _first_of_longest_table(head, undated)
    if start is None:
        return None
    structure = _with_header(head, start, ())
    for column, name in enumerate(structure.names):
        if headings.names_time(name) and _has_date(spelled_out(cell_at(head[start], column))):
            named = [headings.names_time(name) for name in structure.names]
            rows = []
            for row in structure.sample:
                cells = zip(row, named, strict=False)
                rows.append([spelled_out(cell) if is_time else cell for cell, is_time in cells])
            return _with_header(head, start, _time_columns(rows, column))
    return structure


def _with_other_clock(structure: Structure) -> Structure:
    """Adds a column that looks like a time of day, readable or not, since a date alone would be read as midnight."""
    if len(structure.time_columns) != 1:
        return structure
    [date] = structure.time_columns
    rows = [row for row in structure.sample if _has_date(spelled_out(cell_at(row, date)))][:50]
    dates = [spelled_out(row[date]) for row in rows]
    if not rows or any(shape_of(without_midnight(cell)).has_clock for cell in dates):
        return structure
    for column in sorted(set(range(max(map(len, rows)))) - {date}, key=lambda column: abs(column - date)):
        cells, name = [cell_at(row, column) for row in rows], structure.name(column)
        if _mostly(map(_has_date, cells)) and all(map(clock_times.is_dotted, dates)) and len({*dates}) > len({*cells}):
            return replace(structure, time_columns=(column, date))  # 11.10.00 was taken for the date
        if len({*dates}) == len(dates) > 1 and not headings.names_time_of_day(name):
            continue  # one reading a day
        is_named = headings.names_time_of_day(name) and _mostly(bool(re.search("[0-9]", cell)) for cell in cells)
        if is_named or (_mostly(map(clock_times.looks_like_clock, cells)) and not _names_reading(name)):
            return replace(structure, time_columns=(date, column))
    return structure


def _with_half_day(structure: Structure) -> Structure:
    """Adds the column that says a.m. or p.m., wherever it is."""
    rows = structure.sample[:50] if structure.time_columns else []
    for column in range(max(map(len, rows), default=0)):
        if column not in structure.time_columns and _mostly(is_half_day(cell_at(row, column)) for row in rows):
            return replace(structure, time_columns=(*structure.time_columns, column))
    return structure


def _mostly(tests: Iterable[bool]) -> bool:
    results = list(tests)
    return sum(results) * 2 > len(results)


def _with_split_stamp(structure: Structure) -> Structure:
    """Realigns the header where one heading covers a date and a time that the separator has split."""
    if len(structure.time_columns) != 2 or structure.name_row is None:
        return structure
    date, clock = structure.time_columns
    one_short = len(structure.names) + 1 == len(structure.sample[0])
    if not (one_short and clock == date + 1 and _names_reading(structure.name(clock))):
        return structure
    moved = [index for index in structure.header if index >= structure.name_row]
    head = [[*row[:clock], "", *row[clock:]] if index in moved else row for index, row in enumerate(structure.head)]
    return replace(structure, head=head)


def _names_reading(heading: str) -> bool:
    named = headings.named_unit(heading) or (len(heading) > 1 and headings.named_quantity(heading))
    return bool(named) and not headings.names_time(heading)


def check_columns(structure: Structure) -> None:
    """Refuses the layouts in which a reading would get another column's name or time."""
    if any(_names_reading(structure.name(column)) for column in structure.time_columns):
        raise refusal(
            gettext_noop("The headings do not line up with the columns: a reading's heading is over the times.")
        )
    if not structure.time_columns:
        for cell in structure.sample[0]:
            if _STAMP_LIKE.search(cell[:100]):
                raise refusal(UNREADABLE_TIME, cell=excerpt(cell), row=structure.start + 1)
        return
    for row in structure.sample[:1]:
        kinds = "".join("d" if _has_date(cell) else "n" if is_number(cell) else "" for cell in row)
        if re.search("dn+d+n", kinds):
            raise refusal(gettext_noop("The file has several logs side by side, each with its own times."))


def mapped_structure(head: list[Row], mapping: HandMapping) -> Structure:
    return replace(_with_header(head, mapping.first_row - 1, mapping.time_columns), by_rules=False)


def is_heading_row(row: Row) -> bool:
    """Whether a table begins here, as opposed to a remark between two readings."""
    cells = [cell for cell in row if cell.strip()]
    if any(map(_has_date, cells)) or _is_mostly_numbers(cells):
        return False
    described = [cell for cell in cells if headings.named_quantity(cell) or headings.named_unit(cell)]
    return len(cells) > 1 and (any(map(headings.names_time, cells)) or len(described) * 2 >= len(cells))


def _has_date(cell: str) -> bool:
    return shape_of(cell).has_date


def _has_number(row: Row) -> bool:
    return any(map(is_number, row))


def _is_mostly_numbers(row: Row) -> bool:
    numbers = sum(map(is_number, row))
    words = [cell for cell in row if cell and not (is_number(cell) or as_unit(cell) or shape_of(cell).spans)]
    labelled = any(word.endswith(":") or headings.names_summary(word) for word in words)
    return numbers > 0 and numbers >= len(words) and not labelled


def _date_column(row: Row) -> int | None:
    return next((column for column, cell in enumerate(row) if _has_date(cell)), None)


def _first_of_longest_table(head: list[Row], belongs: list[bool]) -> int | None:
    """The index of the first row of the longest table.

    A preamble may hold small tables of its own, such as alarms. A new header separates them from the readings.
    """
    tables: list[list[int]] = [[]]
    header: Row = []
    for index, row in enumerate(head):
        if belongs[index]:
            tables[-1].append(index)
        elif row != header and is_heading_row(row):
            header = row
            tables.append([])
    longest = max(reversed(tables), key=lambda table: sum(_has_number(head[index]) for index in table))
    # Of equally long tables the first is read, and the others are reported.
    longest = next(table for table in tables if table is longest or len(table) >= max(len(longest), 5))
    return longest[0] if any(_has_number(head[index]) for index in longest) else None


def _time_columns(rows: list[Row], date: int) -> tuple[int, ...]:
    rows = [row for row in rows if _has_date(cell_at(row, date))][:50]
    width = max(map(len, rows))

    if any(shape_of(without_midnight(row[date])).has_clock for row in rows):
        return (date,)
    for column in sorted(set(range(width)) - {date}, key=lambda column: (abs(column - date), column < date)):
        shapes = [shape_of(cell_at(row, column)) for row in rows]
        if _mostly(shape.has_clock for shape in shapes):
            if not _mostly(shape.has_date for shape in shapes):
                return (date, column)
            if abs(column - date) == 1:
                return (column,)
    return (date,)


def _with_header(head: list[Row], start: int, time_columns: tuple[int, ...]) -> Structure:
    """Builds the structure of a table that begins at `start`, by finding the header above it."""
    sample = [row for row in head[start : start + 20] if any(row)]
    numeric = {column for row in sample for column, cell in enumerate(row) if is_number(cell)} - set(time_columns)
    least = 2 if any(sum(map(bool, row)) > 1 for row in sample) else 1
    header: list[int] = []
    for index in range(min(start, len(head)) - 1, -1, -1):
        row = head[index]
        if sum(map(bool, row)) >= least or any(as_unit(cell) for cell in row if cell):
            header.append(index)
        elif any(cell and not as_unit(cell) for header_index in header for cell in head[header_index]):
            break
        if len(header) == _MOST_HEADER_ROWS:
            break

    def cells_over_numbers(index: int) -> list[str]:
        cells = [cell_at(head[index], column) for column in numeric]
        return [cell for cell in cells if cell]

    def merit(index: int) -> float:
        row = head[index]
        score = sum(_merit_as_name(cell) for cell in cells_over_numbers(index) if not _has_date(cell))
        if any(headings.names_time(cell_at(row, column)) for column in time_columns):
            score += 2
        return score / 4 if any(cell.endswith(":") for cell in row[:1]) else score

    # The names are not above the row that names the time, unless that row holds only units.
    candidates = header
    for place, index in enumerate(header):
        if any(headings.names_time(cell_at(head[index], column)) for column in time_columns) and merit(index) > 2:
            only_units = all(as_unit(cell) for cell in cells_over_numbers(index))
            candidates = header[: place + 2] if only_units else header[: place + 1]
            break
    name_row = max(candidates, key=merit, default=None)
    if name_row is not None and not merit(name_row):
        name_row = None
    return Structure(head, start, tuple(reversed(header)), name_row, time_columns)


def _merit_as_name(cell: str) -> float:
    if as_unit(cell) or is_number(cell):
        return 0.5
    return 3 if headings.named_quantity(cell) else 1
