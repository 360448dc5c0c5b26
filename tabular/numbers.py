"""Cells to numbers, kept as text with a decimal point so that no digit is lost."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from metrology.wording import Sentence, gettext_noop
from tabular.answers import DECIMAL_MARKS
from tabular.refusals import Choice, Question
from tabular.units import as_unit, normalized


class StoredNumber(str):
    """A workbook's numeric cell: its point is a decimal point, whatever the text cells around it use."""

    __slots__ = ()


class Figure(NamedTuple):
    """A number whose marks have not been interpreted yet."""

    digits: str
    unit: str | None


_FIGURE = re.compile(r"([+-]?) ?([0-9][0-9.,]{0,29}|[.,][0-9]{1,29})([eE][+-]?[0-9]{1,2})? ?([^0-9].{0,20})?")
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "\u200e": None, "\u200f": None, "\u200b": None})
_ONE_MARK = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]*)?"),
}
_SPACED = re.compile(r"[+−-]?[1-9][0-9]{0,2}(?:\s[0-9]{3})+(?:[.,][0-9]+)?(?![0-9.,])")
_OTHER = {".": ",", ",": "."}


def figure_of(cell: str) -> Figure | None:
    text = cell.strip()
    if not text.isascii():
        # Compatibility forms would turn 10² into 102.
        text = "".join(sign if sign in "¹²³" else normalized(sign) for sign in text[:80])
        text = text.translate(_SIGNS).strip()
    if not (match := _FIGURE.fullmatch(text)):
        return None
    sign, digits, exponent, suffix = match.groups("")
    unit = as_unit(suffix) if suffix else None
    digits = sign + digits + exponent
    if (suffix and not unit) or not (
        _ONE_MARK.fullmatch(digits) or any(p.fullmatch(digits) for p in _GROUPED.values())
    ):
        return None
    return Figure(StoredNumber(digits) if isinstance(cell, StoredNumber) else digits, unit)


def unadorned(cell: str) -> str:
    """Removes what a certificate adds to a figure: its ±, and the spaces of 101 325."""
    if cell.startswith("±"):
        cell = cell[1:].lstrip()
    spaced = _SPACED.match(cell)
    return "".join(spaced[0].split()) + cell[spaced.end() :] if spaced else cell


def is_number(cell: str) -> bool:
    return figure_of(cell) is not None


def is_doubtful(digits: str) -> bool:
    """Whether this could as well be thousands as decimals, like 1.013."""
    return len({with_point(digits, mark) for mark in DECIMAL_MARKS} - {None}) == 2


def with_point(digits: str, mark: str | None) -> str | None:
    """Returns the digits with a decimal point and no thousands marks.

    With no mark given, a lone comma or point is the decimal mark. None where the digits contradict the mark.
    """
    if isinstance(digits, StoredNumber):
        return str(digits)
    if mark is None:
        return (
            digits.replace(",", ".")
            if _ONE_MARK.fullmatch(digits)
            else with_point(digits, ".") or with_point(digits, ",")
        )
    if _GROUPED[mark].fullmatch(digits):
        return digits.replace(_OTHER[mark], "").replace(",", ".")
    return digits.replace(",", ".") if _OTHER[mark] not in digits and _ONE_MARK.fullmatch(digits) else None


def marks_shown(figures: Iterable[str]) -> set[str]:
    """The decimal marks of those figures that can be read in one way only."""
    shown = set()
    for digits in figures:
        fitting = [mark for mark in DECIMAL_MARKS if with_point(digits, mark)]
        if len(fitting) == 1:
            shown.add(fitting[0])
    return shown


def mark_question(digits: str, row: int) -> Question:
    templates = {
        ".": gettext_noop("With a decimal point, “%(cell)s” is %(value)s."),
        ",": gettext_noop("With a decimal comma, “%(cell)s” is %(value)s."),
    }
    choices = [
        Choice(mark, Sentence.of(template, cell=digits, value=(with_point(digits, mark) or "").replace(".", mark)))
        for mark, template in templates.items()
    ]
    asked = gettext_noop("In row %(row)s, “%(cell)s” may hold decimals or thousands. Which is the decimal mark?")
    return Question(Sentence.of(asked, row=row, cell=digits), "decimal_mark", choices)
