"""Gives each row of a log its time, sets aside the rows that are not readings, and puts the rest in order."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from metrology.wording import Sentence, gettext_noop
from tabular import clock_times, date_order, headings, preamble
from tabular.body import Body, Mask
from tabular.delimited import SPACES
from tabular.numbers import is_number
from tabular.refusals import excerpt, refusal
from tabular.stamps import Stamps, Times, shape_of, spelled_out
from tabular.structure import UNREADABLE_TIME, Structure, is_heading_row, without_midnight

HOUR = 3_600_000
_MOST_REMARKS_EXAMINED = 5000


@dataclass(frozen=True)
class Chronology:
    # Indexes into the body, oldest first, with the time and the stated UTC offset of each.
    order: NDArray[np.intp]
    times: Times | None
    offsets: NDArray[np.float64] | None
    notes: list[Sentence]


def skipped(template: str, rows: NDArray[np.int32], **values: object) -> list[Sentence]:
    """Returns a note that counts the rows and names the first, or no note if there are no rows."""
    return [Sentence.of(template, count=len(rows), row=rows.min(), **values)] if len(rows) else []


def arrange(body: Body, structure: Structure, separator: str, answer: str | None) -> Chronology:
    filled = np.zeros(len(body.rows), bool)
    for column in body.columns.values():
        filled |= column.codes > 0 if len(column.texts) > 1000 else column.where(str.strip)
    above = gettext_noop("Rows with figures skipped above the first reading: %(count)s, the first at row %(row)s.")
    notes = skipped(above, np.array(structure.passed_over, np.int32))
    times = offsets = None
    if structure.time_columns:
        stamps = Stamps(_stamp_cells(body, structure, notes))
        times, inferred = date_order.settle(
            stamps, range(body.rows[0], body.rows[-1] + 1), answer, structure.time_heading, is_log=True
        )
        notes += inferred
        is_reading = ~np.isnat(times)
        if not is_reading.any():
            raise refusal(UNREADABLE_TIME, cell=excerpt(stamps.cells[0]), row=body.rows[0])
        notes += _settle_clock(stamps, times, is_reading, body)
        offsets = _offsets(stamps, is_reading, structure)
        reason = gettext_noop(
            "Rows skipped because they have no valid date and time: %(count)s, the first at row %(row)s."
        )
    else:
        is_reading = np.logical_or.reduce([column.where(is_number) for column in body.columns.values()] or [filled])
        notes.append(Sentence.of(gettext_noop("No dates were found, so the readings have no times.")))
        reason = gettext_noop("Rows skipped because they hold no reading: %(count)s, the first at row %(row)s.")

    for index in np.flatnonzero(~is_reading & ~filled):
        filled[index] = any(cells[index].strip() for cells in body.times.values())
    if (end := _next_table(body, structure, is_reading, filled)) is not None:
        second = gettext_noop("Rows skipped because another table begins at row %(row)s: %(count)s.")
        notes += skipped(second, body.rows[end:][filled[end:]])
        is_reading[end:] = filled[end:] = False
    notes += skipped(reason, body.rows[~is_reading & filled])
    for unwanted, why in (
        (
            _summaries(body),
            gettext_noop("Rows skipped because they are totals or statistics: %(count)s, the first at row %(row)s."),
        ),
        (
            _misaligned(body, structure, separator, is_reading),
            gettext_noop(
                "Rows skipped because their cells do not match the columns: %(count)s, the first at row %(row)s."
            ),
        ),
    ):
        notes += skipped(why, body.rows[is_reading & unwanted])
        is_reading &= ~unwanted

    order = np.flatnonzero(is_reading)
    if times is None:
        return Chronology(order, None, None, notes)
    instants = times.view(np.int64) if offsets is None else times.view(np.int64) - (offsets * 1000).astype(np.int64)
    order = _oldest_first(body, order, instants, notes)
    return Chronology(order, times[order], None if offsets is None else offsets[order], notes)


def _settle_clock(stamps: Stamps, times: Times, is_reading: Mask, body: Body) -> list[Sentence]:
    """Moves the afternoon's times where the file does not mark them, and says where it has no time of day at all."""
    shape = shape_of(stamps.cells[int(np.argmax(is_reading))])
    read = times[is_reading]
    if not shape.has_clock and len(np.unique(read)) == len(np.unique(read.astype("datetime64[D]"))) < len(read):
        return [Sentence.of(gettext_noop("The rows have dates and no times of day, so each is read as midnight."))]
    if shape.half or shape.zone_sign or (moved := clock_times.with_afternoons(read)) is None:
        return []
    times[is_reading] = moved
    template = gettext_noop(
        "The times are of a 12-hour clock with no a.m. or p.m. Their order shows which are after noon: %(count)s are "
        "moved by 12 hours, the first at row %(row)s."
    )
    return skipped(template, body.rows[is_reading][moved != read])


def _stamp_cells(body: Body, structure: Structure, notes: list[Sentence]) -> list[str]:
    dates, *others = (body.times[column] for column in structure.time_columns)
    if any(map(is_number, dates[:5])):
        dates = list(map(spelled_out, dates))
    if not others:
        return dates
    clocks, rest = clock_times.with_colons(others[0]), others[1:]
    if shape_of(dates[0]).has_clock and not rest:
        dates = list(map(without_midnight, dates))
    if "" in dates:
        dates = _filled_down(dates, clocks, notes)
    if not all(map(str.strip, clocks)):
        # A date alone would be taken for midnight.
        clocks = [clock.strip() or "?" for clock in clocks]
    return list(map(" ".join, zip(dates, clocks, *rest, strict=True)))


def _filled_down(dates: list[str], clocks: list[str], notes: list[Sentence]) -> list[str]:
    """Fills in a date that is written once a day. It holds for the rows below as long as their times go forward."""
    moments = Stamps([f"2000-01-01 {clock.strip() or '?'}" for clock in clocks]).read("ymd").tolist()
    filled = []
    date = ""
    latest = None
    count = 0
    for written, moment in zip(dates, moments, strict=True):
        if written or (moment and latest and moment < latest):
            date = written
        if date and moment and not written:
            count += 1
        filled.append(date if moment else written)
        latest = moment or latest
    if count:
        notes.append(Sentence.of(gettext_noop("Rows that take their date from a row above: %(count)s."), count=count))
    return filled


def _offsets(stamps: Stamps, is_reading: Mask, structure: Structure) -> NDArray[np.float64] | None:
    if not np.isnan(stamps.offsets[is_reading]).any():
        return np.nan_to_num(stamps.offsets)
    stated = preamble.utc_offset(structure.time_heading, structure.preamble)
    return None if stated is None else np.full(len(is_reading), float(stated))


def _next_table(body: Body, structure: Structure, is_reading: Mask, filled: Mask) -> int | None:
    """The index of the row at which a second table begins, if any.

    Under another header the columns may mean something else, such as °F for °C.
    """
    header_rows = [list(filter(None, structure.head[index])) for index in structure.header]
    last = np.flatnonzero(is_reading)[-1] if is_reading.any() else 0
    for index in np.flatnonzero((filled & ~is_reading)[:last])[:_MOST_REMARKS_EXAMINED]:
        row = [cell for cell in body.row(index) if cell]
        if row not in header_rows and is_heading_row(row):
            return int(index)
    return None


def _summaries(body: Body) -> Mask:
    for number, column in sorted(body.columns.items()):
        if len(column.texts) > 1 and not any(time < number for time in body.times):
            return column.where(lambda text: text.lstrip()[:1].isalpha() and headings.names_summary(text))
    return np.zeros(len(body.rows), bool)


def _misaligned(body: Body, structure: Structure, separator: str, is_reading: Mask) -> Mask:
    """Rows whose values may have slid into a neighbour's column."""
    no_rows = np.zeros(len(body.rows), bool)
    if not separator or not is_reading.any():
        return no_rows
    usual = int(np.bincount(body.widths[is_reading]).argmax())
    named = len(structure.names)
    if separator == SPACES:
        if named and named != usual and structure.by_rules:
            raise refusal(
                gettext_noop("The headings do not line up with the columns, which are separated only by spaces.")
            )
        return body.widths != usual
    beyond = [column.where(is_number) for number, column in body.columns.items() if number >= (named or usual)]
    overflowing = np.logical_or.reduce(beyond or [no_rows])
    if separator == "," and named and structure.by_rules:
        overflowing |= body.widths > max(usual, named)
        texts = (text for column in body.columns.values() for text in column.texts[:50])
        has_decimals = any(is_number(text) and ("." in text or "," in text) for text in texts)
        if not has_decimals and ((overflowing & is_reading).any() or usual > named):
            raise refusal(
                gettext_noop(
                    "Row %(row)s has more cells than the header: the comma seems to be both the separator and the "
                    "decimal mark. Export the file with semicolons or with decimal points."
                ),
                row=body.rows[np.argmax(is_reading & (body.widths > named))],
            )
    return overflowing if np.count_nonzero(overflowing & is_reading) * 2 < np.count_nonzero(is_reading) else no_rows


def _oldest_first(
    body: Body, order: NDArray[np.intp], instants: NDArray[np.int64], notes: list[Sentence]
) -> NDArray[np.intp]:
    steps = np.diff(instants[order])
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        order, steps = order[::-1], -steps[::-1]
    back = np.flatnonzero(steps < 0)
    if not back.size:
        return order
    usual = np.median(steps[steps > 0])
    by_an_hour = np.abs(steps[back] + HOUR - usual) <= max(usual, 60_000)
    months_apart = np.diff(instants[order][back]) > 100 * 24 * HOUR
    if by_an_hour.all() and months_apart.all():
        repeated = gettext_noop("The clock goes back an hour at row %(row)s. Every row of the repeated hour is kept.")
        notes += [Sentence.of(repeated, row=body.rows[order[index + 1]]) for index in back]
        return order
    row = body.rows[order[back[0] + 1]]
    # Overlapping downloads that were pasted together hold some rows twice.
    contents = np.column_stack([instants[order], *(column.codes[order] for column in body.columns.values())])
    first = np.sort(np.unique(contents, axis=0, return_index=True)[1])
    doubled = gettext_noop("Rows skipped because they repeat an earlier row: %(count)s, the first at row %(row)s.")
    notes += skipped(doubled, body.rows[np.delete(order, first)])
    order = order[first]
    if _overlaps(instants[order]):
        # Sorting would shuffle together readings that were taken at different moments, or by different sensors.
        reset = gettext_noop(
            "The clock goes back at row %(row)s and covers the same time again. The file's order is kept."
        )
        notes.append(Sentence.of(reset, row=row))
        return order
    unordered = gettext_noop("The times are out of order at row %(row)s, so the rows were sorted by time.")
    notes.append(Sentence.of(unordered, row=row))
    return order[np.argsort(instants[order], kind="stable")]


def _overlaps(instants: NDArray[np.int64]) -> bool:
    """Whether long ascending stretches cover the same time, as opposed to stray rows or rows in no order at all."""
    stretches = np.split(instants, np.flatnonzero(np.diff(instants) < 0) + 1)
    if len(stretches) * 3 > len(instants):
        return False
    stretches = sorted((stretch for stretch in stretches if len(stretch) >= 3), key=lambda stretch: stretch[0])
    return any(later[2] <= earlier[-1] and later[0] <= earlier[-3] for earlier, later in pairwise(stretches))
