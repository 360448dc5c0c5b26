"""Tells which columns of a log hold readings, of what and in which unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metrology.wording import gettext_noop
from tabular import headings, preamble, units
from tabular.answers import UNITS_OF, Answers, MappedColumn
from tabular.body import Body, Column, Mask
from tabular.numbers import figure_of, is_number
from tabular.refusals import excerpt, refusal
from tabular.sheets import cell_at
from tabular.structure import Structure

_PLAIN_FIGURE = re.compile(r"-?[0-9]{1,15}(?:[.,][0-9]{1,15})?")
_NOT_PLAIN = re.compile(rf"\n(?!{_PLAIN_FIGURE.pattern}(?:\n|\Z))")
_MOST_SOURCES = 64
_UNIT_NOTE = re.compile(r"(?:unit|unidad|einheit)\w* ?[=:] ?([^,;]*)", re.IGNORECASE)


@dataclass
class Series:
    """The cells of one column that come from one sensor in one unit."""

    name: str
    column: int
    quantity: str | None
    unit: str | None
    serial: str | None
    cells: Column
    # The digits of each distinct text, or "" where it is no number.
    figures: list[str]
    # Which of the log's rows, oldest first, belong here.
    members: Mask
    # Its quantity comes from its neighbours, and not from its own heading.
    is_inferred: bool = False


def find_series(body: Body, structure: Structure, order: NDArray[np.intp], answers: Answers) -> list[Series]:
    columns = {number: Column(column.texts, column.codes[order]) for number, column in sorted(body.columns.items())}
    labels = [number for number in columns if _is_label(structure, number, columns[number])]
    unit_columns = [number for number in columns if _is_unit_column(columns[number])]
    if answers.mapping:
        wanted = sorted(answers.mapping.columns)
        if missing := [number for number in wanted if number not in columns]:
            raise refusal(gettext_noop("The file has no column %(column)s."), column=missing[0] + 1)
    else:
        wanted = [n for n in columns if n not in labels and n not in unit_columns and not structure.is_counter(n)]
    # iButtons write the unit before the value, and most meters after it.
    side = 1 if all(number - 1 in wanted for number in unit_columns) else -1
    sources = _sources(structure, {number: columns[number] for number in labels}, len(order))
    found = []
    for number in wanted:
        column, name = columns[number], structure.name(number)
        figures, cell_units = _figures(column)
        stated = _stated_unit(structure, number)
        beside = columns[number + side] if number + side in unit_columns else None
        for unit, in_unit in _by_unit(column, figures, cell_units, beside, stated):
            description = " ".join([name, *structure.under_name(number)]) if not headings.named_quantity(name) else name
            quantity = headings.quantity_of(description, unit)
            if answers.mapping:
                quantity, unit = _as_mapped(answers.mapping.columns[number], unit, number)
            elif not unit and not quantity and number in answers.units:
                quantity = headings.quantity_of("", answers.units[number])
            for source, serial, of_source in sources:
                serial = _column_serial(structure, number) or serial
                title = " ".join(filter(None, [source, structure.title(number)]))
                found.append(Series(title, number, quantity, unit, serial, column, figures, in_unit & of_source))
    quantities = {series.quantity for series in found}
    if "temperature" in quantities and "humidity" not in quantities:
        for series in found:
            if series.unit == units.PERCENT and headings.names_only_channel(structure.name(series.column)):
                series.quantity, series.is_inferred = "humidity", True
    return found


def _figures(column: Column) -> tuple[list[str], dict[int, str]]:
    """Each distinct text's digits, and the units of those that have one."""
    figures = list(column.texts)
    cell_units: dict[int, str] = {}
    # One search through all the texts spares the usual column a call for each.
    joined = "\n".join(column.texts)
    if joined.count("\n") < len(figures) and not _NOT_PLAIN.search(joined):
        return figures, cell_units
    for code, plain in enumerate(map(_PLAIN_FIGURE.fullmatch, column.texts)):
        if not plain:
            figures[code], unit = figure_of(column.texts[code]) or ("", None)
            if unit:
                cell_units[code] = unit
    return figures, cell_units


def _is_label(structure: Structure, number: int, column: Column) -> bool:
    name = structure.name(number)
    if preamble.names_serial(name):
        return True
    # “Sensor” may also head the readings themselves.
    readings = any(is_number(text) and not text.strip().isdigit() for text in column.texts[:20])
    return headings.names_source(name) and (not readings or headings.words_of(name).endswith(" id"))


def _unit_of_cell(text: str) -> str | None:
    """In a column of units, some meters write “Temp C” for °C."""
    letter = re.fullmatch(r"\s*temp\.? ?°?([cf])\s*", text, re.IGNORECASE)
    return units.BY_LETTER[letter[1].lower()] if letter else units.as_unit(text)


def _is_unit_column(column: Column) -> bool:
    if len(column.texts) > 50:
        return False
    return bool(column.where(_unit_of_cell).sum() * 2 > column.where(str.strip).sum())


def _sources(structure: Structure, labels: dict[int, Column], count: int) -> list[tuple[str, str | None, Mask]]:
    """The name, serial number and rows of each sensor. Most files have one."""
    serial = None
    for number, column in sorted(labels.items(), key=lambda item: not preamble.names_serial(structure.name(item[0]))):
        is_serial = preamble.names_serial(structure.name(number))
        codes = [code for code in np.unique(column.codes) if column.texts[code].strip()]
        names = [column.texts[code].strip() for code in codes]
        if len(names) > _MOST_SOURCES or (len(names) > 2 and len(names) == count):
            continue  # “Serial No.” also heads a column that numbers the rows.
        if len(names) > 1:
            return [
                (name, name if is_serial else serial, column.codes == code)
                for name, code in zip(names, codes, strict=True)
            ]
        if names and is_serial:
            serial = serial or names[0]
    return [("", serial, np.ones(count, bool))]


def _column_serial(structure: Structure, number: int) -> str | None:
    for cell in (structure.name(number), *structure.under_name(number)):
        if serials := preamble.serials_within(cell):
            return serials[0]
    for index in structure.header:
        row = structure.head[index]
        if index != structure.name_row and preamble.names_serial(row[0]) and sum(map(bool, row)) > 2:
            return preamble.as_serial(cell_at(row, number))
    return None


def _stated_unit(structure: Structure, number: int) -> str | None:
    name = structure.name(number)
    in_name = headings.named_unit(name)
    # Among “Temp A” and “Temp B”, “Temp F” is one more sensor.
    if re.search(r" [CF]$", name) and not units.units_within(name) and f"{name[:-1]}B" in structure.names:
        in_name = None
    under = (units.as_unit(cell) or headings.named_unit(cell) for cell in structure.under_name(number))
    in_row = next(filter(None, under), None)
    if in_name != in_row and in_name in units.TEMPERATURE_UNITS and in_row in units.TEMPERATURE_UNITS:
        raise refusal(gettext_noop("The header gives two different units for “%(column)s”."), column=excerpt(name))
    above = (cell_at(structure.head[index], number) for index in structure.header if _is_unit_row(structure, index))
    return in_name or in_row or next(filter(None, map(units.as_unit, above)), None) or _noted_unit(structure, number)


def _noted_unit(structure: Structure, number: int) -> str | None:
    """From a row with a note over each column, such as “Unit=°C,Id=3F”."""
    for index in structure.header:
        notes = [_UNIT_NOTE.search(cell) for cell in structure.head[index]]
        if 0 < number < len(notes) == len(structure.names) and all(notes[1:]) and (note := notes[number]):
            return units.as_unit(note[1])
    return None


def _is_unit_row(structure: Structure, index: int) -> bool:
    cells = [cell for cell in structure.head[index][1:] if cell]
    return len(cells) > 1 and all(map(units.as_unit, cells))


def _by_unit(
    column: Column, figures: list[str], cell_units: dict[int, str], beside: Column | None, stated: str | None
) -> Iterator[tuple[str | None, Mask]]:
    """Yields each unit of a column with its rows: a meter that is switched to °F halfway gives two.

    A unit in or beside a cell outweighs the heading's.
    """
    everything = np.ones(len(column.codes), bool)
    if beside:
        row_units = np.array([_unit_of_cell(text) or "" for text in beside.texts])[beside.codes]
    elif cell_units:
        row_units = np.array([cell_units.get(code, "") for code in range(len(figures))])[column.codes]
    else:
        yield stated, everything
        return
    if stated == units.PERCENT_RH:
        row_units = np.where(row_units == units.PERCENT, stated, row_units)
    numeric = np.array([bool(digits) for digits in figures])[column.codes]
    distinct = [str(unit) for unit in np.unique(row_units[numeric]) if unit]
    row_units = np.where(row_units == "", stated or (distinct[0] if len(distinct) == 1 else ""), row_units)
    for unit in np.unique(row_units[numeric]):
        yield str(unit) or None, row_units == unit


def _as_mapped(mapped: MappedColumn, stated: str | None, number: int) -> tuple[str, str]:
    """Returns the mapping's quantity and unit, or refuses a file that states another unit.

    A mapping is saved for a model, and the next file of that model may be in another unit.
    """
    convertible = (*units.TEMPERATURE_UNITS, units.PERCENT_RH)
    if stated in convertible and stated != mapped.unit and (stated, mapped.unit) != units.HUMIDITY_UNITS:
        raise refusal(
            gettext_noop("The file gives column %(column)s in %(stated)s, which is not the unit in the mapping."),
            column=number + 1,
            stated=stated,
        )
    return mapped.quantity, mapped.unit if UNITS_OF[mapped.quantity] else stated or mapped.unit
