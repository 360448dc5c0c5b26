"""Times of day that are not written plainly: with dots, as numbers, or on a 12-hour clock with no “p.m.”."""

import re
from collections.abc import Sequence

import numpy as np

from tabular.numbers import is_number
from tabular.stamps import Times, spelled_out

_HALF_A_DAY = 43_200_000
_HOUR = 3_600_000
_DOTTED = re.compile(r"([01]?[0-9]|2[0-4])\.([0-5][0-9])\.([0-5][0-9])(?![0-9])")
_HOURS_AND_MINUTES = re.compile(r"([01]?[0-9]|2[0-4])\.([0-5][0-9])(?![0-9.])")
_FRACTION = re.compile(r"0(?:[.,][0-9]+)?")
_CLOCK_LIKE = re.compile(r"(?<![0-9])[0-9]{1,2}(?::[0-9]{2}|\.[0-9]{2}\.[0-9]{2})(?![0-9])")
# 11.50 could as well be eleven and a half hours.
_ALSO_DECIMAL = {"00", "25", "50"}


def looks_like_clock(cell: str) -> bool:
    return len(cell) < 60 and bool(_CLOCK_LIKE.search(cell))


def is_dotted(cell: str) -> bool:
    return bool(_DOTTED.fullmatch(cell))


def with_colons(cells: Sequence[str]) -> list[str]:
    """Rewrites a column of times of day as hours:minutes:seconds. An ambiguous cell is made unreadable."""
    sample = [cell.strip() for cell in cells[:200] if cell.strip()[:1].isdigit()]
    if not sample or ":" in sample[0]:
        return list(cells)
    if _DOTTED.match(sample[0]):
        return [_DOTTED.sub(r"\1:\2:\3", cell, 1) for cell in cells]
    if all(map(_FRACTION.fullmatch, sample)):
        return list(map(spelled_out, cells))
    dotted = [_HOURS_AND_MINUTES.match(cell) for cell in sample]
    if all(dotted) and {match[2] for match in dotted if match} - _ALSO_DECIMAL:
        return [_HOURS_AND_MINUTES.sub(r"\1:\2", cell, 1) for cell in cells]
    for pairs in (3, 2):  # 114000 and 1140
        if all(re.fullmatch("(?:[01][0-9]|2[0-4])" + "[0-5][0-9]" * (pairs - 1), cell) for cell in sample):
            digits = 2 * pairs
            return [":".join(re.findall("..", cell.strip())) if len(cell.strip()) == digits else cell for cell in cells]
    # After a date, any other number might pass for a time.
    return [f"{cell} (?)" if is_number(cell) else cell for cell in cells]


def with_afternoons(times: Times) -> Times | None:
    """Converts the times of a 12-hour clock with no a.m. or p.m. to the 24-hour clock. None for any other log.

    Such a clock shows itself where the readings go on at their usual pace from 12:59 to 1:00, or from 11:59 to the next
    day's 12:00.
    """
    written = times.view(np.int64)
    hours = written % (2 * _HALF_A_DAY) // _HOUR
    if len(times) < 3 or hours.min() < 1 or hours.max() > 12:
        return None
    if np.median(np.diff(written)) < 0:  # the newest row comes first
        found = with_afternoons(times[::-1].copy())
        return None if found is None else found[::-1]
    steps = np.diff(written)
    if not (steps > 0).any() or (usual := 3 * np.median(steps[steps > 0])) > 6 * _HOUR:
        return None
    days = np.split(
        np.where(hours == 12, written - _HALF_A_DAY, written), np.flatnonzero(np.diff(times.astype("M8[D]"))) + 1
    )
    for position, day in enumerate(days):
        follows_midnight = position > 0 and day[0] - days[position - 1][-1] <= usual
        nears_midnight = position + 1 < len(days) and days[position + 1][0] - day[-1] - _HALF_A_DAY <= usual
        if (turns := np.flatnonzero(np.diff(day) < -_HALF_A_DAY / 2)).size:
            day[turns[0] + 1 :] += _HALF_A_DAY
        elif not follows_midnight and (nears_midnight or day[0] % _HALF_A_DAY < _HOUR):
            day += _HALF_A_DAY
    read = np.concatenate(days)
    closed = (np.diff(read) != steps) & (np.diff(read) <= usual)
    return read.view("datetime64[ms]") if closed.any() and (np.diff(read) >= 0).all() else None
