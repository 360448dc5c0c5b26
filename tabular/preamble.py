"""What a file says about itself above its readings: serial numbers, time zone and unit."""

import re

from tabular import units
from tabular.delimited import Row
from tabular.headings import names_time

_SERIAL_LABEL = re.compile(
    r"(?<![a-z])(?:(?:n(?:[uú]mero|ro|o|°)?\.? ?°? ?(?:de )?)?s[eé]rie|serial(?:[ _-]?(?:number|num|no|nr))?|"
    r"serien-?(?:nummer|nr)|s/n|n/s|sn|registration number|(?:logger|device|recorder) id)(?![a-z])[ .:=#°]*",
    re.IGNORECASE,
)
# With accented letters and the dash, or what comes before one could be taken for another instrument's number.
_IN_SERIAL = r"[\w/–À-ÖØ-öø-ÿ-]"
_SERIAL = re.compile(rf"(?={_IN_SERIAL}*\d)[a-z0-9]{_IN_SERIAL}{{2,39}}", re.IGNORECASE | re.ASCII)
_OFFSET = re.compile(r"(?<![a-z])(?:UTC|GMT) ?([+−-]) ?([0-9]{1,2})(?::?([0-9]{2}))?(?![0-9.,])", re.IGNORECASE)
_UNIT_STATEMENT = re.compile(r"temp|unit|unidad|einheit|scale|escala", re.IGNORECASE)


def _plain(cell: str) -> str:
    return units.normalized(cell[:500]).strip()


def names_serial(cell: str) -> bool:
    text = _plain(cell)
    label = _SERIAL_LABEL.search(text)
    return bool(label and label.end() == len(text))


def as_serial(cell: str) -> str | None:
    return match[0] if (match := _SERIAL.match(cell.strip())) else None


def serials_within(cell: str) -> list[str]:
    text = _plain(cell)
    after_labels = [as_serial(text[label.end() :]) for label in _SERIAL_LABEL.finditer(text)]
    return [serial for serial in after_labels if serial]


def serials(rows: list[Row]) -> list[str]:
    found: list[str | None] = []
    for index, row in enumerate(rows):
        if row[:1] == ["TOA5"]:
            # The format fixes the places in its first line, and labels none of them.
            found += row[3:4]
        for column, cell in enumerate(row):
            found += serials_within(cell)
            if names_serial(cell):
                beside = next(filter(None, row[column + 1 :]), "")
                below = "".join(rows[index + 1][column : column + 1]) if index + 1 < len(rows) else ""
                found.append(as_serial(beside) if _SERIAL.fullmatch(beside) or not below else as_serial(below))
    return list(dict.fromkeys(filter(None, found)))


def utc_offset(time_heading: str, rows: list[Row]) -> int | None:
    """Returns the UTC offset that the file states, in seconds. The time column's heading outweighs the rest."""
    if offsets := _offsets(time_heading):
        return offsets.pop()
    if names_time(time_heading) and re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z])", time_heading, re.IGNORECASE):
        return 0
    offsets = {offset for row in rows for cell in row for offset in _offsets(cell)}
    return offsets.pop() if len(offsets) == 1 else None


def _offsets(cell: str) -> set[int]:
    return {
        (1 if sign == "+" else -1) * (int(hours) * 3600 + int(minutes or 0) * 60)
        for sign, hours, minutes in _OFFSET.findall(cell)
        if int(hours) <= 14 and int(minutes or 0) < 60
    }


def temperature_unit(rows: list[Row]) -> str | None:
    """The unit of a line about temperatures or units, provided that no line mentions another."""
    stated, mentioned = set(), set()
    for row in rows:
        line = " ".join(filter(None, row))[:500]
        found = set(units.units_within(line)) & set(units.TEMPERATURE_UNITS)
        if _UNIT_STATEMENT.search(line):
            if letter := re.search(r"(?:unit|unidad|einheit)\w*[ :=]+([cf])$", line, re.IGNORECASE):
                found.add(units.BY_LETTER[letter[1].lower()])
            # A line with a figure gives a range, a limit or the room's conditions, and not the unit of the log.
            if not re.search(r"\d ?\W{0,2}[CFK]\b", line):
                stated |= found
        mentioned |= found
    return stated.pop() if len(stated) == len(mentioned) == 1 else None
