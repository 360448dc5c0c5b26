"""Reads a list with a header: customers, instruments, certificates, or a certificate's points."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import partial
from itertools import pairwise
from typing import Any

from lab.tabular import date_order, headings, limits, numbers, units
from lab.tabular.answers import NO_ANSWERS, Answers
from lab.tabular.delimited import Row
from lab.tabular.encodings import certain_code_page
from lab.tabular.refusals import excerpt, refusal
from lab.tabular.sheets import Sheet, cell_at, choose_sheet, open_sheets, tidy
from lab.tabular.stamps import Stamps, spelled_out
from metrology.wording import Sentence, gettext_noop

_SPREADSHEET_ERROR = re.compile(r"#(?:N/[AD]|NV|[¡¿]?[A-ZÚ/0]{3,8}[!?])")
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
        """Takes spellings parted by commas."""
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
    def merit(sheet: Sheet) -> int:
        found = {one.key for one in _find_header(sheet, fields)[1].values()}
        return bool(found) + (bool(found) and all(one.key in found for one in fields if one.required))

    sheet = choose_sheet(
        open_sheets(content, partial(certain_code_page, answer=answers.code_page)), answers.sheet, merit
    )
    limits.check_size(sheet.height, max(map(len, sheet.head)), limits.MOST_RECORDS)
    index, columns = _find_header(sheet, fields)
    header = sheet.head[index]
    _check_header(header, columns, fields)
    reading = _Reading(header, columns, answers)
    reading.take_rows(sheet, index + 1)
    if not reading.rows:
        raise refusal(gettext_noop("The table has a header but no rows."))
    reading.fill_merged_cells()
    return reading.table(fields)


def _find_header(sheet: Sheet, fields: Sequence[Field]) -> tuple[int, dict[int, Field]]:
    """The first of the rows that name the most fields."""
    spellings = {_squeezed(headings.fold(name)): one for one in fields for name in (one.key, *one.spellings)}

    def field_of(cell: str) -> Field | None:
        bare = headings.bare(cell)
        # ISO writes a unit as “U / K”, and a certificate adds the coverage factor.
        forms = (headings.fold(cell[:300]), bare, re.sub(r"(?: (?:en|in|em|k \d+|[ck]|rh|hr))+$", "", bare))
        return next((spellings[form] for form in map(_squeezed, forms) if form in spellings), None)

    found = [{n: one for n, cell in enumerate(row) if cell and (one := field_of(cell))} for row in sheet.head[:100]]
    index, columns = max(enumerate(found), key=lambda item: len({one.key for one in item[1].values()}))
    loose = {n for n, one in columns.items() if headings.bare(sheet.head[index][n]) in map(headings.fold, one.loose)}
    named = {one.key for n, one in columns.items() if n not in loose}
    return index, {n: one for n, one in columns.items() if n not in loose or one.key not in named}


def _squeezed(words: str) -> str:
    return "".join(word for word in words.split() if word not in ("de", "del", "of"))


def _check_header(header: Row, columns: dict[int, Field], fields: Sequence[Field]) -> None:
    if not columns:
        raise refusal(
            gettext_noop("No header was found. One row must name the columns, such as: %(names)s."),
            names=", ".join(one.spellings[0] for one in fields),
        )
    for one in fields:
        names = [excerpt(header[number]) for number, found in columns.items() if found is one]
        if one.required and not names:
            raise refusal(
                gettext_noop("The column “%(name)s” is missing. The header has: %(headings)s."),
                name=one.spellings[0],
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
_Found = str | Decimal | date | _Fault


@dataclass
class _Reading:
    header: Row
    columns: dict[int, Field]
    answers: Answers
    rows: dict[int, Row] = field(default_factory=dict)
    units: dict[int, str | None] = field(default_factory=dict)
    errors: list[CellError] = field(default_factory=list)
    notes: list[Sentence] = field(default_factory=list)

    def take_rows(self, sheet: Sheet, start: int) -> None:
        self.units = {
            n: headings.named_unit(self.header[n]) for n, one in self.columns.items() if one.kind == Kind.NUMBER
        }
        for number, cells in enumerate(sheet.rows(), 1):
            limits.check_size(number, len(cells))
            row = [tidy(cell) for cell in cells]
            if number <= start or not any(row) or row == self.header or row[0].startswith("```"):
                continue
            if not self.rows and self._is_unit_row(row):
                self.units = {n: units.as_unit(cell_at(row, n)) or unit for n, unit in self.units.items()}
                continue
            self.rows[number] = row
        while self.rows and self._is_footer(self.rows[last := next(reversed(self.rows))]):
            footer = gettext_noop("Row %(row)s was skipped as a total or a remark: “%(text)s”.")
            self.notes.insert(0, Sentence.of(footer, row=last, text=excerpt(" ".join(self.rows.pop(last)))))
        for number, row in self.rows.items():
            if sheet.separator and any(row[len(self.header) :]):
                overflow = gettext_noop("This row has more cells than the header. Does a value hold the separator?")
                self.errors.append(CellError(number, None, Sentence.of(overflow)))

    def fill_merged_cells(self) -> None:
        places, filled = {one.key: column for column, one in self.columns.items()}, set()
        for (_previous, above), (number, row) in pairwise(self.rows.items()):
            changed = {key for key, n in places.items() if cell_at(row, n) not in ("", cell_at(above, n))}
            row += [""] * (len(self.header) - len(row))
            for n, one in self.columns.items():
                repeats = one.repeats_unless is not None and changed.isdisjoint(one.repeats_unless)
                if repeats and not row[n] and cell_at(above, n):
                    row[n] = above[n]
                    filled.add(number)
        if filled:
            note = gettext_noop("Rows whose empty cells repeat the row above: %(count)s, the first at row %(row)s.")
            self.notes.append(Sentence.of(note, count=len(filled), row=min(filled)))

    def _is_unit_row(self, row: Row) -> bool:
        filled = [cell for cell in row if cell]
        if all(re.fullmatch(r"[(\[].*[)\]]|-+", cell) for cell in filled):
            return True
        return not any(map(numbers.is_number, filled)) and any(units.as_unit(cell_at(row, n)) for n in self.units)

    def _is_footer(self, row: Row) -> bool:
        (column, first), *others = [(column, cell) for column, cell in enumerate(row) if cell]
        holds_text = column in self.columns and self.columns[column].kind == Kind.TEXT
        if headings.names_summary(first):
            # A customer may be called Total, and then has no sums beside its name.
            summed = [n for n, _ in others if n not in self.columns or self.columns[n].kind == Kind.NUMBER]
            return not holds_text or (bool(summed) and all(numbers.is_number(cell) for _, cell in others))
        return not others and not holds_text and bool(re.search(r"[^\W\d]{3}", first))

    def table(self, fields: Sequence[Field]) -> Table:
        values: dict[int, dict[str, Any]] = {
            number: {one.key: "" if one.kind == Kind.TEXT else None for one in fields} for number in self.rows
        }
        found = self._texts() | self._numbers() | self._dates()
        for number, row in self.rows.items():
            for column, one in self.columns.items():
                value, cell = found.get((number, column)), cell_at(row, column)
                if value is None and one.required:
                    value = _Fault(gettext_noop("“%(heading)s” is empty."))
                if isinstance(value, _Fault):
                    sentence = Sentence.of(value.template, heading=excerpt(self.header[column]), cell=excerpt(cell))
                    self.errors.append(CellError(number, one.key, sentence))
                elif value is not None:
                    values[number][one.key] = value
        return Table(
            records=tuple(Record(number, record) for number, record in values.items()),
            errors=tuple(sorted(self.errors, key=lambda error: error.row)),
            unrecognized=tuple(cell for column, cell in enumerate(self.header) if cell and column not in self.columns),
            headings={one.key: self.header[column] for column, one in self.columns.items()},
            units={self.columns[column].key: unit for column, unit in self.units.items() if unit},
            notes=tuple(self.notes),
        )

    def _cells(self, kind: Kind) -> dict[_Place, str]:
        columns = [column for column, one in self.columns.items() if one.kind == kind]
        return {
            (number, n): cell
            for number, row in self.rows.items()
            for n in columns
            if (cell := cell_at(row, n)) and (self.columns[n].required or not _NOTHING.fullmatch(cell))
        }

    def _texts(self) -> dict[_Place, _Found]:
        found: dict[_Place, _Found] = {}
        for place, cell in self._cells(Kind.TEXT).items():
            if _SPREADSHEET_ERROR.fullmatch(cell):
                found[place] = _Fault(gettext_noop("“%(heading)s” holds the spreadsheet error %(cell)s."))
            elif re.fullmatch(r"[0-9][.,][0-9]+[Ee]\+[0-9]+", cell):
                found[place] = _Fault(
                    gettext_noop("A spreadsheet has cut “%(heading)s” short to %(cell)s. Format it as text.")
                )
            else:
                # An export puts an apostrophe before text that looks like a formula.
                found[place] = re.sub(r"^'(?=[=+@-])|[\x00-\x08\x0b\x0c\x0e-\x1f]", "", cell.replace("\xa0", " "))
        return found

    def _numbers(self) -> dict[_Place, _Found]:
        cells = self._cells(Kind.NUMBER)
        figures = {place: numbers.figure_of(numbers.unadorned(cell)) for place, cell in cells.items()}
        shown = numbers.marks_shown(figure.digits for figure in figures.values() if figure)
        found: dict[_Place, _Found] = {}
        for (row, column), figure in figures.items():
            if not figure:
                found[row, column] = _Fault(gettext_noop("“%(cell)s” under “%(heading)s” is not a number."))
                continue
            unit = self.units[column] = self.units[column] or figure.unit
            if figure.unit not in (None, unit) and {figure.unit, unit} != {units.PERCENT, units.PERCENT_RH}:
                found[row, column] = _Fault(gettext_noop("“%(cell)s” is not in the unit of the rest of “%(heading)s”."))
                continue
            mark = None
            if numbers.is_doubtful(figure.digits):
                # Thousands are so rare in these lists that they are never inferred from the other cells.
                mark = figure.digits[-4] if shown == {figure.digits[-4]} else self.answers.decimal_mark
                if mark is None:
                    raise numbers.mark_question(figure.digits, row)
            found[row, column] = Decimal(format(Decimal(numbers.with_point(figure.digits, mark) or ""), "f"))
        return found

    def _dates(self) -> dict[_Place, _Found]:
        if not (cells := self._cells(Kind.DATE)):
            return {}
        stamps = Stamps([spelled_out(cell) for cell in cells.values()])
        heading = " ".join(self.header[column] for column, one in self.columns.items() if one.kind == Kind.DATE)
        times, notes = date_order.settle(
            stamps, [row for row, _ in cells], self.answers.date_order, heading, is_log=False
        )
        self.notes += notes
        fault = _Fault(gettext_noop("“%(cell)s” under “%(heading)s” is not a date."))
        return {place: moment.date() if moment else fault for place, moment in zip(cells, times.tolist(), strict=True)}
