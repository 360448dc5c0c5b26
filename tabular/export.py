"""Rows to CSV and xlsx. Numbers stay numbers, and text never becomes a formula."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

_FORMULA = re.compile(r"[\t\r]|\s*[=+@＝＋＠－-]")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def to_csv(rows: Iterable[Iterable[object]], decimal_mark: str = ".") -> bytes:
    """With a byte-order mark, and the separator that Excel expects wherever this decimal mark is used."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_mark == "," else ",")
    writer.writerows([_csv_cell(value, decimal_mark) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _number(value: object) -> Decimal | None:
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        return None
    number = Decimal(str(value))
    return number if number.is_finite() else None


def _text(value: object) -> str:
    return "" if value is None else _NOT_IN_XML.sub("", str(value))


def _csv_cell(value: object, decimal_mark: str) -> str:
    if (number := _number(value)) is not None:
        return format(number, "f").replace(".", decimal_mark)
    if isinstance(value, datetime):
        return value.strftime("%Y-%m-%d %H:%M:%S")
    text = _text(value)
    # An Excel set up for the other separator begins a new cell after each one, quoted or not.
    text = re.sub(r"(?<=[,;\t\n])(?= *[=@]| *[+-][^\s\d])", "'", text)
    return "'" + text if _FORMULA.match(text) else text


def to_xlsx(rows: Iterable[Iterable[object]], title: str) -> bytes:
    """The first row is the header. A time with a zone is written as its own clock shows it."""
    table = [list(row) for row in rows]
    book = Workbook(write_only=True)
    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", _text(title))[:31].strip("' ") or "1")
    sheet.freeze_panes = "A2"
    for column in range(max(map(len, table), default=0)):
        longest = max((len(_text(row[column])) for row in table[:200] if column < len(row)), default=0)
        sheet.column_dimensions[get_column_letter(column + 1)].width = min(max(longest + 2, 10), 60)
    bold = Font(bold=True)
    for index, row in enumerate(table):
        cells = [WriteOnlyCell(sheet) for _ in row]
        for cell, value in zip(cells, row, strict=True):
            if (number := _number(value)) is not None:
                cell.value = number
                # The trailing zeros of 0.40 show a resolution.
                if isinstance(value, Decimal) and (places := -int(number.as_tuple().exponent)) > 0:
                    cell.number_format = "0." + "0" * min(places, 15)
            elif isinstance(value, date):
                cell.value = value.replace(tzinfo=None) if isinstance(value, datetime) else value
            elif text := _text(value):
                cell.value = text
                cell.data_type, cell.number_format = "s", "@"
            if index == 0:
                cell.font = bold
        sheet.append(cells)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
