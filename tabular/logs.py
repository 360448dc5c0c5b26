"""Reads a logger's export."""

import re
from datetime import timedelta
from functools import partial

import numpy as np
from numpy.typing import NDArray

from metrology.wording import Sentence, gettext_noop
from tabular import headings, limits, preamble, units, values
from tabular.answers import NO_ANSWERS, UNITS_OF, Answers
from tabular.body import read_body
from tabular.channels import Log, LogColumn
from tabular.chronology import Chronology, arrange, skipped
from tabular.encodings import harmless_code_page
from tabular.numbers import is_number
from tabular.refusals import Question, Unreadable, excerpt, refusal
from tabular.series import find_series
from tabular.sheets import Sheet, choose_sheet, open_sheets
from tabular.structure import Structure, check_columns, find_structure, mapped_structure

_NO_READINGS = gettext_noop("No readings were found: the file has no rows of numbers under its headings.")


def read_log(content: bytes, answers: Answers = NO_ANSWERS) -> Log:
    """Reads a logger's export. Raises Question if it can be read in several ways, and Unreadable if in none."""
    sheets = open_sheets(
        content, partial(harmless_code_page, answer=answers.code_page, meaning=partial(_meaning, answers))
    )
    sheet = choose_sheet(sheets, answers.sheet, merit_as_log)
    limits.check_size(sheet.height, max(map(len, sheet.head)))
    structure = mapped_structure(sheet.head, answers.mapping) if answers.mapping else find_structure(sheet.head)
    if structure is None or structure.start >= sheet.height:
        raise refusal(_NO_READINGS)
    if structure.by_rules:
        check_columns(structure)
    mapped = answers.mapping.columns if answers.mapping else ()
    counters = [n for n in range(max(map(len, sheet.head))) if n not in mapped and structure.is_counter(n)]
    body = read_body(sheet, structure.start, structure.time_columns, counters)
    if not len(body.rows):
        raise refusal(_NO_READINGS)
    chronology = arrange(body, structure, sheet.separator, answers.date_order)
    if not len(chronology.order):
        raise refusal(_NO_READINGS)
    rows = body.rows[chronology.order]

    parsed = values.parse(find_series(body, structure, chronology.order, answers), rows, answers.decimal_mark)
    notes = chronology.notes + values.settle_units(parsed, answers, preamble.temperature_unit(structure.preamble))
    for column_values in parsed:
        values.convert(column_values)
    notes += _what_is_missing(parsed, rows) + _what_is_unnamed(parsed)

    above = structure.head[: structure.start]
    stated = _serials_above(structure)
    column_serials = [column_values.series.serial for column_values in parsed if column_values.series.serial]
    within_cells = preamble.serials([[cell] for row in above for cell in row])
    serials = tuple(dict.fromkeys([*stated, *column_serials, *within_cells]))
    summaries = [other for other in sheets if other is not sheet]
    # If the workbook has a second log, a summary's serial number could belong to either.
    if not serials and all(merit_as_log(other) < merit_as_log(sheet) for other in summaries):
        serials = tuple(preamble.serials([row for other in summaries for row in other.head[:100]]))
    shared = serials[0] if len(serials) == 1 else None
    channels = tuple(
        _channel(column_values, chronology, rows, shared) for column_values in parsed if column_values.present.any()
    )
    if not channels:
        raise refusal(_NO_READINGS)
    offset = None if chronology.offsets is None else timedelta(seconds=chronology.offsets[0])
    text = "\n".join(" ".join(filter(None, row)) for row in above if any(row))
    return Log(channels, serials, offset, tuple(notes), text)


def _meaning(answers: Answers, content: bytes) -> object:
    """What must not depend on the code page: the readings, their units and the serial numbers.

    Any word with digits in it may be a serial number.
    """
    try:
        log = read_log(content, answers)
    except Question as question:
        return question.key
    except Unreadable:
        return None
    channels = [
        (
            channel.column,
            channel.quantity,
            channel.written_unit,
            channel.serial,
            channel.values.tolist(),
            channel.times is None or channel.times.tolist(),
        )
        for channel in log.channels
    ]
    words = " ".join([log.heading_text, *(channel.name for channel in log.channels)])
    return (
        channels,
        log.serials,
        log.utc_offset,
        [word for word in re.findall(r"\w+", words) if re.search(r"\d{3}", word)],
    )


def merit_as_log(sheet: Sheet) -> int:
    """Scores how much a sheet looks like a log, from 0 to 5.

    Programs add sheets of events and summaries, with a few dated figures of their own.
    """
    structure = find_structure(sheet.head)
    if structure is None:
        return 0
    if not structure.time_columns or structure.name_row is None:
        return 2 if structure.time_columns else 1
    has_readings = any(
        is_number(cell) and headings.quantity_of(structure.name(column), headings.named_unit(structure.name(column)))
        for row in structure.sample[:20]
        for column, cell in enumerate(row)
    )
    merit = 4 if has_readings else 3
    return merit if headings.names_side_sheet(sheet.name) else merit + 1


def _serials_above(structure: Structure) -> list[str]:
    return preamble.serials(
        [row for index, row in enumerate(structure.head[: structure.start]) if index != structure.name_row]
    )


def _what_is_missing(parsed: list[values.Values], rows: NDArray[np.int32]) -> list[Sentence]:
    with_reading = np.logical_or.reduce(
        [column_values.present for column_values in parsed] or [np.zeros(len(rows), bool)]
    )
    events = gettext_noop("Rows skipped because they hold an event or no reading: %(count)s, the first at row %(row)s.")
    notes = skipped(events, rows[~with_reading])
    left_out = gettext_noop(
        "Values of “%(column)s” left out because they are missing, impossible or not numbers: %(count)s, "
        "the first at row %(row)s (“%(cell)s”)."
    )
    for column_values in parsed:
        series, present = column_values.series, column_values.present
        lost = series.members & ~present
        if not with_reading.all():
            lost &= with_reading | series.cells.where(str.strip)
        if lost.any() and (series.quantity or present.any()):
            first = int(np.flatnonzero(lost)[rows[lost].argmin()])
            notes += skipped(left_out, rows[lost], column=excerpt(series.name), cell=excerpt(series.cells.cell(first)))
    return notes


def _what_is_unnamed(parsed: list[values.Values]) -> list[Sentence]:
    all_series = [column_values.series for column_values in parsed if column_values.present.any()]
    inferred = gettext_noop("“%(column)s” is in percent beside a temperature, so it is read as relative humidity.")
    notes = [Sentence.of(inferred, column=excerpt(series.name)) for series in all_series if series.is_inferred]
    if unused := dict.fromkeys(excerpt(series.name) for series in all_series if not series.quantity):
        template = gettext_noop(
            "Columns of numbers that are not used, since they name no measured quantity: %(column)s."
        )
        notes.append(Sentence.of(template, column=", ".join(unused)))
    return notes


def _channel(
    column_values: values.Values, chronology: Chronology, rows: NDArray[np.int32], serial: str | None
) -> LogColumn:
    series, present = column_values.series, column_values.present
    unit = written_unit = series.unit or ""
    if series.quantity and UNITS_OF[series.quantity]:
        unit = units.PERCENT_RH if series.quantity == "humidity" else units.CELSIUS
    codes = series.cells.codes[present]
    return LogColumn(
        name=series.name,
        column=series.column,
        quantity=series.quantity,
        unit=unit,
        written_unit=written_unit,
        serial=series.serial or serial,
        times=None if chronology.times is None else chronology.times[present],
        utc_offsets=None if chronology.offsets is None else chronology.offsets[present],
        values=column_values.numbers[codes],
        rows=rows[present],
        _figures=column_values.figures,
        _codes=codes,
    )
