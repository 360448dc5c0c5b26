"""Any upload as sheets of text cells. A text file is one sheet with no name."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice

from metrology.wording import Sentence, gettext_noop
from tabular import delimited, encodings, limits, workbooks
from tabular.delimited import Row
from tabular.refusals import Choice, Question, excerpt, refusal

_EMPTY = gettext_noop("The file is empty.")


@dataclass
class Sheet:
    name: str
    # Empty in a workbook.
    separator: str
    height: int
    batches: Callable[[], Iterator[list[Row]]]

    def rows(self) -> Iterator[Row]:
        return chain.from_iterable(self.batches())

    @cached_property
    def head(self) -> list[Row]:
        rows = islice(self.rows(), limits.HEAD_ROWS)
        return [[tidy(cell) for cell in row[: limits.MOST_COLUMNS + 1]] for row in rows]


def tidy(cell: str) -> str:
    stripped = cell.strip()
    # An unchanged cell keeps its class, which marks a workbook's numbers.
    return cell if stripped == cell else stripped


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def open_sheets(content: bytes, code_page: Callable[[bytes], str] = encodings.likely_code_page) -> list[Sheet]:
    """The sheets that hold something: at least one."""
    if len(content) > limits.LARGEST_FILE:
        raise refusal(gettext_noop("The file is larger than %(limit)s MB."), limit=limits.LARGEST_FILE // 2**20)
    if not workbooks.is_workbook(content):
        return [_text_sheet(encodings.decode(content, code_page))]
    book = workbooks.Workbook(content)
    sheets = []
    cells = 0
    for name in book.names:
        if (worksheet := book.sheet(name)).height:
            sheets.append(Sheet(name, "", worksheet.height, worksheet.batches))
            cells += worksheet.height * worksheet.width
            limits.check_cells(cells)
    if not sheets:
        raise refusal(_EMPTY)
    return sheets


def _text_sheet(text: str) -> Sheet:
    if "\r" in text:
        # Windows text mode writes \r\n as \r\r\n.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not (text := text.rstrip("\n ")).strip():
        raise refusal(_EMPTY)
    height = text.count("\n") + 1
    # Past the limit only the top is ever looked at, for a preview.
    lines = text.split("\n") if height <= limits.MOST_ROWS else text.split("\n", limits.HEAD_ROWS)[:-1]
    separator = delimited.find_separator(lines)
    return Sheet("", separator, height, partial(delimited.batches, lines, separator))


def choose_sheet(sheets: list[Sheet], answer: str | None, merit: Callable[[Sheet], int]) -> Sheet:
    """The sheet named, or else the only one of the highest merit."""
    if len(sheets) == 1:
        return sheets[0]
    if named := [sheet for sheet in sheets if sheet.name == answer]:
        return named[0]
    merits = [merit(sheet) for sheet in sheets]
    best = [sheet for sheet, score in zip(sheets, merits, strict=True) if score == max(merits)]
    if len(best) == 1 and answer is None:
        return best[0]
    shown = gettext_noop("The sheet “%(sheet)s” has %(rows)s rows and begins with “%(text)s”.")
    choices = []
    for sheet in best:
        text = excerpt(" ".join(next(filter(any, sheet.head), [])))
        choices.append(Choice(sheet.name, Sentence.of(shown, sheet=sheet.name, rows=sheet.height, text=text)))
    raise Question(
        Sentence.of(gettext_noop("The workbook has several sheets. Which one should be read?")), "sheet", choices
    )
