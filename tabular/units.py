"""Units as programs spell them, and their conversion to the laboratory's."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

from metrology.rounding import to_places
from metrology.wording import gettext_noop

CELSIUS, FAHRENHEIT, KELVIN = "°C", "°F", "K"
PERCENT_RH = "%rh"
# A spreadsheet keeps a cell that shows 45.2 % as 0.452.
FRACTION = gettext_noop("fraction")
PERCENT = "%"
TEMPERATURE_UNITS = (CELSIUS, FAHRENHEIT, KELVIN)
HUMIDITY_UNITS = (PERCENT_RH, FRACTION)
PRESSURE_UNITS = ("hPa", "kPa", "Pa", "mbar", "mb", "bar", "psi", "psia", "mmHg", "inHg")
BY_LETTER = {"c": CELSIUS, "f": FAHRENHEIT, "k": KELVIN}

_OTHER_UNITS = (
    "V",
    "mV",
    "mA",
    "Volts",
    "ohm",
    "Ω",
    "g/m3",
    "g/kg",
    "kJ/kg",
    "ppm",
    "ppmv",
    "lux",
    "m/s",
    "mm",
    "s",
    "sec",
    "seg",
    "ms",
    "h",
)
_PLAIN = {unit.lower(): unit for unit in (*PRESSURE_UNITS, *_OTHER_UNITS, PERCENT)} | BY_LETTER
# The degree sign, with what is left of it after a wrong code page or a plain keyboard.
_DEGREE = r"(?:â?°|[*?'\ufffdø¡]|ï¿1⁄2|(?<![a-z])o(?=c)|(?<![a-z])(?:deg(?:rees?)?|grados?|graus?|grad)[ .]?) ?"
_SPELLINGS = {
    CELSIUS: rf"{_DEGREE}c(?![a-z])|(?:{_DEGREE})?(?:cel[sc]ius|cent[ií]grad[eo]s?)",
    FAHRENHEIT: rf"{_DEGREE}f(?![a-z])|(?:{_DEGREE})?fah?renheit",
    KELVIN: rf"{_DEGREE}k(?![a-z])|kelvin",
    PERCENT_RH: r"% ?(?:r\.? ?[hf]|h\.? ?r|u\.? ?r)(?![a-z])\.?|(?<![a-z])(?:rh|hr|ur|rf) ?%",
}
_PATTERNS = {unit: re.compile(spelling) for unit, spelling in _SPELLINGS.items()}


def normalized(text: str) -> str:
    """Replaces full-width and compound signs with plain ones, and look-alikes of the degree sign with it."""
    return unicodedata.normalize("NFKC", re.sub(r"[º˚]|(?<![^ _,(\[0-9])o(?=F\b)", "°", text))


def _plain(text: str) -> str:
    return normalized(text).lower().replace("_", " ").strip()


@lru_cache(maxsize=4096)
def as_unit(text: str) -> str | None:
    """The unit that this text is, with nothing else in it."""
    plain = _plain(text).strip("()[] ")
    return _PLAIN.get(plain) or next((unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(plain)), None)


def units_within(text: str) -> list[str]:
    """The temperature and humidity units that are spelled out beyond doubt anywhere in this text."""
    plain = _plain(text)
    return [unit for unit, pattern in _PATTERNS.items() if pattern.search(plain)]


def without_units(text: str) -> str:
    plain = _plain(text)
    for pattern in _PATTERNS.values():
        plain = pattern.sub(" ", plain)
    return plain


def converted(value: Decimal, unit: str) -> Decimal:
    """Converts a value to °C or %rh. A value in any other unit stays as it is."""
    if unit == FAHRENHEIT:
        # Ninths never end. Two more places than the file's keep the rounding far below its resolution.
        return to_places((value - 32) * 5 / 9, min(max(4, 2 - int(value.as_tuple().exponent)), 12))
    if unit == KELVIN:
        return value - Decimal("273.15")
    return value.scaleb(2) if unit == FRACTION else value
