"""The top of a file, for mapping it by hand, and a key that files of one model share."""

import hashlib
import json
import re
from dataclasses import dataclass
from typing import NamedTuple

from tabular import headings, preamble
from tabular.answers import NO_ANSWERS, Answers
from tabular.delimited import Row
from tabular.logs import merit_as_log
from tabular.numbers import figure_of
from tabular.refusals import Question, Unreadable
from tabular.sheets import Sheet, choose_sheet, open_sheets
from tabular.stamps import shape_of
from tabular.structure import find_structure

_ROWS_OF_READINGS = 15
_FEWEST_ROWS = 40
_LONGEST_CELL = 200


class PreviewRow(NamedTuple):
    number: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Preview:
    # All of one width. Empty, like the layout, where the file cannot be opened at all.
    rows: tuple[PreviewRow, ...] = ()
    layout: str = ""
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    # What the rules found, as a start for a mapping by hand.
    first_row: int | None = None
    time_columns: tuple[int, ...] = ()


def preview(content: bytes, answers: Answers = NO_ANSWERS) -> Preview:
    """Returns the top of a file and the key of its layout. It never raises a question or a refusal."""
    try:
        sheets = open_sheets(content)
        # The key is needed to look the answers up, so it cannot depend on them.
        usual = _sheet(sheets, None)
        sheet = _sheet(sheets, answers.sheet) if answers.sheet else usual
        if (page := answers.code_page) and not sheet.name:
            [sheet] = open_sheets(content, lambda _content: page)
        structure = find_structure(sheet.head)
        layout = _layout(usual)
    except Unreadable:
        return Preview()
    rows = sheet.head[: max(_FEWEST_ROWS, structure.start + _ROWS_OF_READINGS if structure else 0)]
    width = max(map(len, rows))
    shown = [tuple(cell[:_LONGEST_CELL] for cell in row) + ("",) * (width - len(row)) for row in rows]
    return Preview(
        rows=tuple(PreviewRow(number, cells) for number, cells in enumerate(shown, 1)),
        layout=layout,
        sheet=sheet.name,
        sheets=tuple(listed.name for listed in sheets if listed.name),
        first_row=structure.start + 1 if structure else None,
        time_columns=structure.time_columns if structure else (),
    )


def _sheet(sheets: list[Sheet], answer: str | None) -> Sheet:
    try:
        return choose_sheet(sheets, answer, merit_as_log)
    except Question as question:
        return next(sheet for sheet in sheets if sheet.name == question.choices[0].value)


def _layout(sheet: Sheet) -> str:
    structure = find_structure(sheet.head)
    facts: list[object] = [sheet.separator]
    if structure and structure.names:
        for column in range(len(structure.names)):
            # Some programs head the row numbers with the name that the owner gave the logger.
            if not structure.is_counter(column):
                facts.append([column, *map(_wording, [structure.name(column), *structure.under_name(column)])])
        facts += [structure.time_columns, preamble.temperature_unit(structure.preamble)]
    elif structure:
        facts += [structure.start, _kinds(structure.sample[0])]
    else:
        facts += [_wording(cell) for cell in next(filter(any, sheet.head), [])]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:32]


def _wording(heading: str) -> list[str | None]:
    """Without any word that holds a figure, which may be a serial number, a date or a time zone."""
    words = [word for word in headings.fold(heading).split() if not re.search(r"\d", word)]
    return [" ".join(words), headings.named_quantity(heading), headings.named_unit(heading)]


def _kinds(row: Row) -> list[str]:
    kinds = []
    for cell in row:
        if figure := figure_of(cell):
            kinds.append(f"number {figure.unit}")
        else:
            kinds.append("time" if shape_of(cell).spans else "text")
    return kinds
