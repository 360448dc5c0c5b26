"""Reads a list with a header: customers, instruments, certificates, or a certificate's points."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import partial
from typing import Any

from metrology.wording import Sentence, gettext_noop
from tabular import date_order, headings, limits, numbers, units
from tabular.answers import NO_ANSWERS, Answers
from tabular.delimited import Row
from tabular.encodings import certain_code_page
from tabular.refusals import excerpt, refusal
from tabular.sheets import Sheet, cell_at, choose_sheet, open_sheets, tidy
from tabular.stamps import Stamps, spelled_out

_SPREADSHEET_ERROR = re.compile(r"#(?:N/[AD]|NV|[¡¿]?[A-ZÚ/0]{3,8}[!?])")
_CUT_SHORT = re.compile(r"[0-9][.,][0-9]+[Ee]\+[0-9]+")
# An export puts an apostrophe before text that looks like a formula.
_NOT_TEXT = re.compile(r"^'(?=[=+@-])|[\x00-\x08\x0b\x0c\x0e-\x1f]")
# What people write in a cell to say that it is empty.
_NOTHING = re.compile(
    r"[-–—.?*]+|[sn]/[nadm]|n\.[ad]\.?|none|no (?:indica|tiene|aplica)|sin (?:serie|n[uú]mero|marca|modelo)",
    re.IGNORECASE,
)


class Kind(StrEnum):
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"


@dataclass(frozen=True)
class Field:
    key: str
    # The first is the one that messages use.
    spellings: tuple[str, ...]
    kind: Kind = Kind.TEXT
    required: bool = False
    # Spellings that may mean something else, and give way where another column names this field.
    loose: tuple[str, ...] = ()
    # For merged cells: an empty one repeats the row above, unless one of these fields has changed.
    repeats_unless: tuple[str, ...] | None = None

    @classmethod
    def of(cls, key: str, spellings: str, kind: Kind = Kind.TEXT, *, loose: str = "", **options: Any) -> "Field":
        """Builds a field from spellings separated by commas."""
        loosely = tuple(filter(None, loose.split(", ")))
        return cls(key, (*spellings.split(", "), *loosely), kind, loose=loosely, **options)


@dataclass(frozen=True)
class Record:
    row: int
    # Every field's key: a str, Decimal or date. An empty or faulty cell is "" in a text field and None in any other.
    values: Mapping[str, Any]


@dataclass(frozen=True)
class CellError:
    row: int
    # None where the fault is the whole row's.
    key: str | None
    sentence: Sentence


@dataclass(frozen=True)
class Table:
    records: tuple[Record, ...]
    errors: tuple[CellError, ...]
    unrecognized: tuple[str, ...]
    # By key, for the fields that the file has: the heading as written, and the unit if it states one.
    headings: Mapping[str, str]
    # Values are never converted, since a correction in °F does not convert as a temperature does.
    units: Mapping[str, str]
    notes: tuple[Sentence, ...]


def read_table(content: bytes, fields: Sequence[Field], answers: Answers = NO_ANSWERS) -> Table:
    return open_table(content, fields, answers).whole()


def open_table(content: bytes, fields: Sequence[Field], answers: Answers = NO_ANSWERS) -> "OpenTable":
    """Opens a long list, to be read row by row. It raises every refusal and question that `read_table` would."""

    def merit(sheet: Sheet) -> int:
        found = {field.key for field in _find_header(sheet, fields)[1].values()}
        if not found:
            return 0
        return 2 if all(field.key in found for field in fields if field.required) else 1

    sheet = choose_sheet(
        open_sheets(content, partial(certain_code_page, answer=answers.code_page)), answers.sheet, merit
    )
    index, columns = _find_header(sheet, fields)
    limits.check_size(sheet.height - index - 1, max(map(len, sheet.head)), limits.MOST_RECORDS)
    header = sheet.head[index]
    _check_header(header, columns, fields)
    return OpenTable(sheet, index, columns, fields, answers)


def _find_header(sheet: Sheet, fields: Sequence[Field]) -> tuple[int, dict[int, Field]]:
    """The first of the rows that name the most fields."""
    spellings = {_squeezed(headings.fold(name)): field for field in fields for name in (field.key, *field.spellings)}

    def field_of(cell: str) -> Field | None:
        bare = headings.bare(cell)
        # ISO writes a unit as “U / K”, and a certificate adds the coverage factor.
        forms = (headings.fold(cell[:300]), bare, re.sub(r"(?: (?:en|in|em|k \d+|[ck]|rh|hr))+$", "", bare))
        return next((spellings[form] for form in map(_squeezed, forms) if form in spellings), None)

    def fields_in(row: Row) -> dict[int, Field]:
        by_column = {}
        for column, cell in enumerate(row):
            if cell and (field := field_of(cell)):
                by_column[column] = field
        return by_column

    candidates = [fields_in(row) for row in sheet.head[:100]]
    index, columns = max(enumerate(candidates), key=lambda item: len({field.key for field in item[1].values()}))
    header = sheet.head[index]
    loose = {
        column for column, field in columns.items() if headings.bare(header[column]) in map(headings.fold, field.loose)
    }
    named = {field.key for column, field in columns.items() if column not in loose}
    return index, {column: field for column, field in columns.items() if column not in loose or field.key not in named}


def _squeezed(words: str) -> str:
    return "".join(word for word in words.split() if word not in ("de", "del", "of"))


def _check_header(header: Row, columns: dict[int, Field], fields: Sequence[Field]) -> None:
    if not columns:
        raise refusal(
            gettext_noop("No header was found. One row must name the columns, such as: %(names)s."),
            names=", ".join(field.spellings[0] for field in fields),
        )
    for field in fields:
        names = [excerpt(header[number]) for number, found in columns.items() if found is field]
        if field.required and not names:
            raise refusal(
                gettext_noop("The column “%(name)s” is missing. The header has: %(headings)s."),
                name=field.spellings[0],
                headings=", ".join(excerpt(cell) for cell in header[:30] if cell),
            )
        if len(names) > 1:
            raise refusal(
                gettext_noop("The columns “%(first)s” and “%(second)s” mean the same. Remove or rename one."),
                first=names[0],
                second=names[1],
            )


@dataclass(frozen=True)
class _Fault:
    template: str


# A row and a column, and what its cell turned out to hold.
_Place = tuple[int, int]
# A column, a cell, and the cell's class, which marks a workbook's numbers.
_Figure = tuple[int, str, type]
_Found = str | Decimal | date | _Fault


class OpenTable:
    """A table that has been read through once, to settle its units, its decimal mark and the order of its dates."""

    def __init__(
        self, sheet: Sheet, header_index: int, columns: dict[int, Field], fields: Sequence[Field], answers: Answers
    ) -> None:
        self._sheet = sheet
        self._start = header_index + 1
        self._header = sheet.head[header_index]
        self._columns = columns
        self._answers = answers
        self._empty: dict[str, Any] = {field.key: "" if field.kind == Kind.TEXT else None for field in fields}
        self._units = {
            n: headings.named_unit(self._header[n]) for n, field in columns.items() if field.kind == Kind.NUMBER
        }
        self._notes: list[Sentence] = []
        self._first_row = self.last_row = self.length = 0
        figures, dates = self._survey()
        self._numbers = self._settle_numbers(figures)
        self._dates = self._settle_dates(dates)
        # All of the table but its records and their errors.
        self.outline = Table(
            records=(),
            errors=(),
            unrecognized=tuple(cell for column, cell in enumerate(self._header) if cell and column not in columns),
            headings={field.key: self._header[column] for column, field in columns.items()},
            units={columns[column].key: unit for column, unit in self._units.items() if unit},
            notes=tuple(self._notes),
        )

    def whole(self) -> Table:
        records, errors = [], []
        for record, faults in self.read():
            records.append(record)
            errors += faults
        return replace(self.outline, records=tuple(records), errors=tuple(errors))

    def read(self) -> Iterator[tuple[Record, list[CellError]]]:
        """Each record, with the errors in its row."""
        rows = ((number, row) for number, row in self._rows() if self._first_row <= number <= self.last_row)
        for number, row, _is_filled in self._with_merged_cells_filled(rows):
            values, errors = dict(self._empty), []
            if self._sheet.separator and any(row[len(self._header) :]):
                overflow = gettext_noop("This row has more cells than the header. Does a value contain the separator?")
                errors.append(CellError(number, None, Sentence.of(overflow)))
            for column, field in self._columns.items():
                value = self._value(number, column, row[column])
                if isinstance(value, _Fault):
                    named = {"heading": excerpt(self._header[column]), "cell": excerpt(row[column])}
                    errors.append(CellError(number, field.key, Sentence.of(value.template, **named)))
                elif value is not None:
                    values[field.key] = value
            yield Record(number, values), errors

    def _value(self, row: int, column: int, cell: str) -> _Found | None:
        field = self._columns[column]
        if _is_empty(cell, field):
            return _Fault(gettext_noop("“%(heading)s” is empty.")) if field.required else None
        if field.kind == Kind.NUMBER:
            return self._numbers[column, cell, type(cell)]
        return self._dates[row, column] if field.kind == Kind.DATE else _text(cell)

    def _survey(self) -> tuple[dict[_Figure, int], dict[_Place, str]]:
        """Returns each distinct figure with the row in which it first stands, and every date."""
        figures: dict[_Figure, int] = {}
        dates: dict[_Place, str] = {}
        filled = first_filled = 0
        not_text = [(column, field) for column, field in self._columns.items() if field.kind != Kind.TEXT]
        for number, row, is_filled in self._with_merged_cells_filled(self._body()):
            self._first_row = self._first_row or number
            self.last_row = number
            self.length += 1
            if is_filled:
                filled += 1
                first_filled = first_filled or number
            for column, field in not_text:
                if _is_empty(cell := row[column], field):
                    continue
                if field.kind == Kind.NUMBER:
                    figures.setdefault((column, cell, type(cell)), number)
                else:
                    dates[number, column] = cell
        if not self.length:
            raise refusal(gettext_noop("The table has a header but no rows."))
        if filled:
            note = gettext_noop("Rows whose empty cells repeat the row above: %(count)s, the first at row %(row)s.")
            self._notes.append(Sentence.of(note, count=filled, row=first_filled))
        return figures, dates

    def _rows(self) -> Iterator[tuple[int, Row]]:
        for number, cells in enumerate(self._sheet.rows(), 1):
            limits.check_size(number, len(cells))
            row = [tidy(cell) for cell in cells]
            if number > self._start and any(row) and row != self._header and not row[0].startswith("```"):
                yield number, row

    def _body(self) -> Iterator[tuple[int, Row]]:
        """The table's rows, without a row of units above them or totals and remarks below them."""
        has_begun = False
        perhaps_footers: list[tuple[int, Row]] = []
        for number, row in self._rows():
            if not has_begun and self._is_unit_row(row):
                self._units = {n: units.as_unit(cell_at(row, n)) or unit for n, unit in self._units.items()}
                continue
            has_begun = True
            perhaps_footers.append((number, row))
            if not self._is_footer(row):
                yield from perhaps_footers
                perhaps_footers.clear()
        for number, row in perhaps_footers:
            footer = gettext_noop("Row %(row)s was skipped as a total or a remark: “%(text)s”.")
            self._notes.append(Sentence.of(footer, row=number, text=excerpt(" ".join(row))))

    def _with_merged_cells_filled(self, rows: Iterable[tuple[int, Row]]) -> Iterator[tuple[int, Row, bool]]:
        """Each row, as wide as the header, and whether any of its cells was taken from the row above."""
        places = {field.key: column for column, field in self._columns.items()}
        repeating = [
            (n, field.repeats_unless) for n, field in self._columns.items() if field.repeats_unless is not None
        ]
        above = [""] * len(self._header)
        for number, row in rows:
            row += [""] * (len(self._header) - len(row))
            gaps = [(n, unless) for n, unless in repeating if not row[n] and above[n]]
            changed = {key for key, n in places.items() if row[n] not in ("", above[n])} if gaps else set()
            merged = [n for n, unless in gaps if changed.isdisjoint(unless)]
            for n in merged:
                row[n] = above[n]
            yield number, row, bool(merged)
            above = row

    def _is_unit_row(self, row: Row) -> bool:
        filled = [cell for cell in row if cell]
        if all(re.fullmatch(r"[(\[].*[)\]]|-+", cell) for cell in filled):
            return True
        return not any(map(numbers.is_number, filled)) and any(units.as_unit(cell_at(row, n)) for n in self._units)

    def _is_footer(self, row: Row) -> bool:
        (column, first), *others = [(column, cell) for column, cell in enumerate(row) if cell]
        holds_text = column in self._columns and self._columns[column].kind == Kind.TEXT
        if headings.names_summary(first):
            # A customer may be called Total, and then has no sums beside its name.
            summed = [n for n, _ in others if n not in self._columns or self._columns[n].kind == Kind.NUMBER]
            return not holds_text or (bool(summed) and all(numbers.is_number(cell) for _, cell in others))
        return not others and not holds_text and bool(re.search(r"[^\W\d]{3}", first))

    def _settle_numbers(self, first_rows: dict[_Figure, int]) -> dict[_Figure, _Found]:
        figures = {key: numbers.figure_of(numbers.unadorned(key[1])) for key in first_rows}
        shown = numbers.marks_shown(figure.digits for figure in figures.values() if figure)
        found: dict[_Figure, _Found] = {}
        for key, figure in figures.items():
            column = key[0]
            if not figure:
                found[key] = _Fault(gettext_noop("“%(cell)s” under “%(heading)s” is not a number."))
                continue
            unit = self._units[column] = self._units[column] or figure.unit
            if figure.unit not in (None, unit) and {figure.unit, unit} != {units.PERCENT, units.PERCENT_RH}:
                found[key] = _Fault(gettext_noop("“%(cell)s” is not in the unit of the rest of “%(heading)s”."))
                continue
            mark = None
            if numbers.is_doubtful(figure.digits):
                # Thousands are so rare in these lists that they are never inferred from the other cells.
                mark = figure.digits[-4] if shown == {figure.digits[-4]} else self._answers.decimal_mark
                if mark is None:
                    raise numbers.mark_question(figure.digits, first_rows[key])
            found[key] = Decimal(format(Decimal(numbers.with_point(figure.digits, mark) or ""), "f"))
        return found

    def _settle_dates(self, cells: dict[_Place, str]) -> dict[_Place, _Found]:
        if not cells:
            return {}
        stamps = Stamps([spelled_out(cell) for cell in cells.values()])
        heading = " ".join(self._header[column] for column, field in self._columns.items() if field.kind == Kind.DATE)
        times, notes = date_order.settle(
            stamps, [row for row, _ in cells], self._answers.date_order, heading, is_log=False
        )
        self._notes += notes
        fault = _Fault(gettext_noop("“%(cell)s” under “%(heading)s” is not a date."))
        return {place: moment.date() if moment else fault for place, moment in zip(cells, times.tolist(), strict=True)}


def _is_empty(cell: str, field: Field) -> bool:
    return not cell or (not field.required and bool(_NOTHING.fullmatch(cell)))


def _text(cell: str) -> _Found:
    if _SPREADSHEET_ERROR.fullmatch(cell):
        return _Fault(gettext_noop("“%(heading)s” holds the spreadsheet error %(cell)s."))
    if _CUT_SHORT.fullmatch(cell):
        return _Fault(gettext_noop("A spreadsheet has shortened “%(heading)s” to %(cell)s. Format the column as text."))
    return _NOT_TEXT.sub("", cell.replace("\xa0", " "))
