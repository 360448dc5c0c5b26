"""Settles which part of a date is the day, from evidence or by asking."""

import re
from collections.abc import Sequence

import numpy as np

from metrology.wording import Sentence, gettext_noop
from tabular.refusals import Choice, Question, excerpt
from tabular.stamps import Stamps, Times

_CHOICES = {
    "dmy": gettext_noop("With the day first, “%(cell)s” is day %(day)s of month %(month)s, %(year)s."),
    "mdy": gettext_noop("With the month first, “%(cell)s” is day %(day)s of month %(month)s, %(year)s."),
    "ymd": gettext_noop("With the year first, “%(cell)s” is day %(day)s of month %(month)s, %(year)s."),
}
# How a heading such as “dd/mm/aaaa” or “TT.MM.JJJJ” writes each part of a date.
_PARTS = {"d": "[dt]{1,2}", "m": "m{1,2}", "y": "[yaj]{2,4}"}
_STATED = {order: re.compile(r"(?<![a-z])" + "[./-]".join(_PARTS[part] for part in order)) for order in _CHOICES}


def settle(
    stamps: Stamps, rows: Sequence[int], answer: str | None, heading: str, *, is_log: bool
) -> tuple[Times, list[Sentence]]:
    """The stamps as times, with a note where the order was inferred."""
    readings = {order: stamps.read(order) for order in stamps.orders or ["ymd"]}
    counts = {order: np.count_nonzero(~np.isnat(times)) for order, times in readings.items()}
    fitting = {order: times for order, times in readings.items() if counts[order] == max(counts.values())}
    if answer in fitting:
        return fitting[answer], []
    if answer in readings and counts[answer] and not is_log:
        # People type lists, and a mistake in one date must not change how all the others are read.
        return readings[answer], []
    first, *others = fitting.values()
    if all(np.array_equal(first, other, equal_nan=True) for other in others):
        overruled = gettext_noop("The dates do not fit the order that was given. They are read in the one that fits.")
        return first, [Sentence.of(overruled)] if answer in readings else []
    stated = [order for order in fitting if _STATED[order].search(heading.lower())]
    if len(stated) == 1:
        return fitting[stated[0]], []
    unbroken = [order for order, times in fitting.items() if is_log and _runs_through_midnight(times)]
    if len(unbroken) == 1:
        times = fitting[unbroken[0]]
        inferred = gettext_noop(
            "The dates are read in the only order that has no jump at midnight. They begin on %(date)s."
        )
        return times, [Sentence.of(inferred, date=times[~np.isnat(times)].min().astype("datetime64[D]"))]
    raise _question(stamps, rows, fitting)


def _runs_through_midnight(times: Times) -> bool:
    """Whether the log crosses midnight at its usual pace. In the wrong order, that step lasts a month or a year."""
    times = times[~np.isnat(times)]
    steps = np.abs(np.diff(times).astype(np.int64))
    new_day = np.diff(times.astype("datetime64[D]")).astype(bool)
    within_day = steps[~new_day & (steps > 0)]
    return bool(within_day.size and np.any(steps[new_day] <= min(2 * np.median(within_day), 12 * 3_600_000)))


def _question(stamps: Stamps, rows: Sequence[int], fitting: dict[str, Times]) -> Question:
    table = np.array(list(fitting.values())).view(np.int64)
    differing = np.count_nonzero(np.diff(np.sort(table, axis=0), axis=0), axis=0)
    index = int(np.argmax(differing))
    cell, choices = excerpt(stamps.cells[index]), []
    for order, times in fitting.items():
        if date := times[index].item():
            choices.append(
                Choice(order, Sentence.of(_CHOICES[order], cell=cell, day=date.day, month=date.month, year=date.year))
            )
    asked = gettext_noop("The date “%(cell)s” in row %(row)s can be read in more than one way. Which is meant?")
    return Question(Sentence.of(asked, cell=cell, row=rows[index]), "date_order", choices)
