"""Cells to dates and times of day.

A column of half a million stamps has few shapes once every digit is written as 9. Each shape is parsed once, and
NumPy then picks the digits out of all the cells that have it.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache, lru_cache
from itertools import count

import numpy as np
from babel.dates import get_day_names, get_month_names
from numpy.typing import NDArray

from tabular.headings import fold

Times = NDArray[np.datetime64]
NO_TIME = np.datetime64("NaT", "ms")

_LANGUAGES = ("en", "es", "pt", "de", "fr", "it")
_NINES = bytes.maketrans(b"012345678", b"999999999")
_CLOCK = re.compile(
    r"(?:(?<=9)[T_-]|(?<![9:+-]))(?P<hour>99?)[:h](?P<minute>99?)(?::(?P<second>99?)(?:[.,:](?P<fraction>9{1,9}))?)?"
    r"(?![9:])(?: *(?P<half>[ap])\.? ?m\b\.?| *(?:uhr|hrs?|hs?)\b\.?)?"
    # After a space, a bare “-10” is more likely a temperature than a time zone.
    r"(?:(?! +[+-]99?(?![9:])) *(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[+-])"
    r"(?P<zone_hour>99?):?(?P<zone_minute>99)?)?(?<![ ]))?"
    r"(?: +(?-i:(?:[A-Z]{1,3}[SD]T|[CEW]ET|MES?Z))\b)?",
    re.IGNORECASE,
)
_NAME = r"(?P<name>[^\W\d_]{3,10})"
_DAY = r"(?P<first>99?)(?:st|nd|rd|th|º)?"
_DATES = [
    re.compile(rf"[ ,]*(?:(?P<weekday>[^\W\d_]+(?:-feira)?)\.?,? +)??{date}(?:[ ,.@-]|at|a las|às|um)*", re.IGNORECASE)
    for date in (
        r"(?P<first>9999|99?)(?P<mark>[./-]) ?(?P<middle>99?)(?P=mark) ?(?P<last>9999|99?)",
        rf"{_DAY}[ ./-]*(?:de )?{_NAME}[ ./,-]*(?:del? )?(?P<last>9999|99)",
        rf"{_NAME}[ ./-]*{_DAY}[ ,/-]+(?P<last>9999|99)",
        rf"(?P<last>9999)[ ./-]{_NAME}[ ./-]+{_DAY}",
    )
]
# As Czech, German, Hungarian, Finnish, Greek, Turkish, Chinese, Japanese and Korean write a.m. and p.m.
_OTHER_HALVES = {
    **dict.fromkeys(("dop.", "vorm.", "de.", "ap.", "π.μ.", "πμ", "ÖÖ", "上午", "午前", "오전"), "am"),
    **dict.fromkeys(("odp.", "nachm.", "du.", "ip.", "μ.μ.", "μμ", "ÖS", "下午", "午後", "오후"), "pm"),
}
_OTHER_HALF = "|".join(map(re.escape, _OTHER_HALVES))
_TIME_OF_DAY = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?"
_IN_OTHER_HALF = re.compile(rf"({_OTHER_HALF}) ?({_TIME_OF_DAY})|({_TIME_OF_DAY}) ?({_OTHER_HALF})")
_HALF_DAY = re.compile(rf"[ap]\.?\s?m\.?|{_OTHER_HALF}", re.IGNORECASE)
_NUMBERS = ("first", "middle", "last", "hour", "minute", "second", "fraction", "zone_hour", "zone_minute")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001 - a file's clock has no zone
_UNIX_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001


@dataclass
class Shape:
    """Where the parts of a stamp lie in its text."""

    spans: dict[str, tuple[int, int]] = field(default_factory=dict)
    # The orders in which its date can be read. With only one, the spelling has settled it.
    orders: tuple[str, ...] = ()
    month: int = 0
    half: str = ""
    zone_sign: int = 0

    @property
    def has_date(self) -> bool:
        return bool(self.orders)

    @property
    def has_clock(self) -> bool:
        return "hour" in self.spans


@cache
def _months() -> dict[str, int]:
    months = {"setiembre": 9, "sept": 9, "mrz": 3}
    for language in _LANGUAGES:
        for names in (get_month_names("wide", locale=language), get_month_names("abbreviated", locale=language)):
            months |= {fold(name): number for number, name in names.items()}
    return months | {name[:3]: number for name, number in months.items() if not name.startswith("jui")}


@cache
def _weekdays() -> frozenset[str]:
    names = [fold(name) for language in _LANGUAGES for name in get_day_names("wide", locale=language).values()]
    return frozenset(name[:length] for name in names for length in (2, 3, None))


def _latin(text: str) -> bytes:
    # One byte for each character, so that a position in the shape is a position in these bytes.
    text = text.replace("\u202f", " ").replace("\xa0", " ")
    if any(word in text for word in _OTHER_HALVES if word.isascii() or not text.isascii()):
        text = _IN_OTHER_HALF.sub(lambda found: f" {found[2] or found[3]} {_OTHER_HALVES[found[1] or found[4]]}", text)
    return text.encode("latin-1", "replace")


def is_half_day(cell: str) -> bool:
    """Whether it says a.m. or p.m., and nothing else."""
    return bool(_HALF_DAY.fullmatch(cell))


@lru_cache(maxsize=1024)  # finding a table's structure asks about each cell several times
def shape_of(cell: str) -> Shape:
    return _shape(_latin(cell[:100]).translate(_NINES))


@lru_cache(maxsize=4096)
def _shape(nines: bytes) -> Shape:
    if len(nines) > 80 or b"9" not in nines:
        return Shape()
    text = re.sub(r"[\s'\"]", " ", nines.decode("latin-1"))
    shape = Shape()
    # Dots divide a time of day too, but only its place after a date shows that it is not itself a date.
    if ":" not in text:
        text = re.sub(r"(?<=99[ T])(99?)\.99\.99(?![9.])", r"\1:99:99", text)
        text = re.sub(r"(?<=[./-]9999 )(99?)\.99(?![9.])", r"\1:99", text)
    if clock := _CLOCK.search(text):
        shape.spans = _spans(clock)
        shape.half = (clock["half"] or "").lower()
        shape.zone_sign = -1 if clock["sign"] == "-" else 1 if clock["sign"] or clock["utc"] else 0
        text = text[: clock.start()] + " " * len(clock[0]) + text[clock.end() :]
        if not text.strip():
            return shape
    for pattern in _DATES:
        date = pattern.fullmatch(text)
        if not date or (date["weekday"] and fold(date["weekday"]) not in _weekdays()):
            continue
        if name := date.groupdict().get("name"):
            shape.month = _months().get(fold(name), 0)
            shape.orders = ("dmy",) if shape.month else ()
        else:
            shape.orders = _orders(len(date["first"]), len(date["last"]))
        if shape.orders:
            shape.spans |= _spans(date)
            return shape
    return Shape()


def _spans(match: re.Match[str]) -> dict[str, tuple[int, int]]:
    return {name: match.span(name) for name, text in match.groupdict().items() if text and name in _NUMBERS}


def _orders(first: int, last: int) -> tuple[str, ...]:
    year_last = ("dmy", "mdy") if first <= 2 and last >= 2 else ()
    return year_last + (("ymd",) if first >= 2 and last <= 2 else ())


class Stamps:
    """A column of stamps, parsed except for the order of day, month and year."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells
        joined = _latin("\n".join(cells))
        if joined.count(b"\n") >= len(cells):
            joined = _latin("\n".join(cell.replace("\n", " ") for cell in cells))
        signs = np.frombuffer(joined, np.uint8)
        starts = np.concatenate([[0], np.flatnonzero(signs == ord("\n")) + 1])
        numbered: dict[bytes, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(numbered.__getitem__, joined.translate(_NINES).split(b"\n")), np.int32, len(cells))
        ranked = np.argsort(codes, kind="stable")
        bounds = np.searchsorted(codes[ranked], np.arange(len(numbered) + 1))

        self._groups: list[tuple[Shape, NDArray[np.intp], list[NDArray[np.int32]]]] = []
        self._milliseconds = np.zeros(len(cells), np.int64)
        # Seconds east of Greenwich, where a stamp says so itself.
        self.offsets = np.full(len(cells), np.nan)
        for nines, code in numbered.items():
            if (shape := _shape(nines)).has_date:
                members = ranked[bounds[code] : bounds[code + 1]]
                self._take_apart(shape, members, signs, starts[members])

    def _take_apart(
        self, shape: Shape, members: NDArray[np.intp], signs: NDArray[np.uint8], starts: NDArray[np.intp]
    ) -> None:
        def number(name: str, most: int = 4) -> NDArray[np.int32]:
            begin, end = shape.spans.get(name, (0, 0))
            value = np.zeros(len(members), np.int32)
            for position in range(begin, min(end, begin + most)):
                value = value * 10 + (signs[position:][starts] - ord("0"))
            return value

        hour, minute, second = number("hour"), number("minute"), number("second")
        valid = (minute < 60) & (second < 60) & ((hour < 24) | (hour + minute + second == 24))
        if shape.half == "a":
            valid &= hour <= 12
            hour = hour % 12
        elif shape.half == "p":
            hour = hour % 12 + 12
        begin, end = shape.spans.get("fraction", (0, 0))
        fraction = number("fraction", 3) * 10 ** max(0, 3 - (end - begin))
        self._milliseconds[members] = (hour * 3600 + minute * 60 + second) * 1000 + fraction
        if shape.zone_sign:
            self.offsets[members] = shape.zone_sign * (number("zone_hour") * 3600 + number("zone_minute") * 60)
        parts = [number("first"), number("middle") + shape.month, number("last")]
        self._groups.append((shape, members[valid], [part[valid] for part in parts]))

    @property
    def orders(self) -> list[str]:
        """The orders that the spelling leaves open."""
        return sorted({order for shape, _, _ in self._groups if len(shape.orders) > 1 for order in shape.orders})

    def read(self, order: str) -> Times:
        """Returns the times, with NaT where a cell is not a date in this order."""
        times = np.full(len(self.cells), NO_TIME)
        for shape, members, parts in self._groups:
            used = shape.orders[0] if len(shape.orders) == 1 else order
            if used not in shape.orders:
                continue
            year, month, day = (parts[used.index(letter)] for letter in "ymd")
            year = np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))
            valid = (year >= 1900) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
            months = np.where(valid, (year - 1900) * 12 + month - 1, 0)
            days = _FIRST_DAYS[months] + day - 1
            valid &= days < _FIRST_DAYS[months + 1]
            times[members[valid]] = (days * 86_400_000 + self._milliseconds[members])[valid].view("datetime64[ms]")
        return times


_FIRST_DAYS = np.arange("1900-01", "2200-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)


def spelled_out(cell: str) -> str:
    """Rewrites a date or time that was written as one number, as a stamp.

    Only its heading can tell such a number from a reading.
    """
    text = cell.strip().replace(",", ".")
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _]?(\d\d)(\d\d)(\d\d))?", text, re.ASCII):
        return "-".join(compact.groups()[:3]) + (" " + ":".join(compact.groups()[3:]) if compact[4] else "")
    if re.fullmatch(r"[2-7]\d{4}(?:\.\d+)?", text, re.ASCII):
        moment = _SPREADSHEET_EPOCH + timedelta(seconds=round(float(text) * 86400))
        return str(moment) if "." in text else str(moment.date())
    if re.fullmatch(r"0(?:\.\d+)?", text, re.ASCII):
        return str(timedelta(seconds=round(float(text) * 86400)))
    if re.fullmatch(r"[12]\d{9}(?:\.\d+|\d{3})?", text, re.ASCII):
        return f"{_UNIX_EPOCH + timedelta(seconds=float(text) / (1000 if float(text) > 1e11 else 1))}Z"
    return cell
