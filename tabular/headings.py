"""What a heading says, in English, Spanish, Portuguese or German."""

import re
import unicodedata
from functools import lru_cache

from tabular import units

_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{words})\b")


_TIME = _any_of(
    r"date|time|timestamp|datetime|fecha|hora|horario|tiempo|fechahora|data|tempo|datum|zeit|uhrzeit|zeitstempel|"
    r"zeitpunkt|observed|dia|epoch|heure"
)
_QUANTITIES = {
    "dew_point": _any_of(r"dew\w*|dpt?|td|tdp|tau|rocio|orvalho|taup\w*|rosee"),
    "humidity": _any_of(r"hum|humi|humid\w*|humed\w*|h?umidade|umid|\w*feuchte?|\w*feuchtigkeit|rh|hr|ur|rf|r h|h r"),
    "temperature": _any_of(r"\w?temp|\w*temperatur\w*|temp[cf]|tmp|t|tc|celsius|fahrenheit"),
    "pressure": _any_of(r"press|pressure|presion|pressao|\w*druck|baro\w*|bp"),
}
# These share a reading's unit or name, but no sensor measured them.
_NOT_MEASURED = _any_of(
    r"alarm\w*|limit\w*|threshold|umbral|grenz\w*|set ?point|sp|consigna|soll\w*|nominal|target|heat index|"
    r"indice de calor|hitzeindex|humidex|chill|feels|sensacion|wet ?bulb|bulbo (?:humedo|umido)|feuchtkugel\w*|"
    r"frost|mkt|delta|diff\w*|diferenc\w*|correc\w*|error|erro|offset|uncertainty|incert\w*|"
    r"std$|std dev|stdev|ratio|tw|twb|desvi\w*|"
    r"specific|especifica|mixing|vpd|deficit|status|estado|flag"
)
# “Absolute” rules out a relative humidity, but not a pressure.
_ABSOLUTE = _any_of(r"abs|absolut\w*")
_TIME_OF_DAY = re.compile(
    r"(?:local |sample |log )?(?:time|hora|horario|zeit|uhrzeit|heure|hour ?minute)"
    r"(?: of day| local| utc| hh? ?mm(?: ?ss)?)?"
)
_ANY_CHANNEL = re.compile(r"(?:ch|channel|canal|kanal|sensor|probe|sonda|input|value|valor|wert)? ?(?:[0-9]+|[a-d])?")
_SIDE_SHEET = _any_of(r"event\w*|ereignis\w*|summary|resum\w*|zusammenfassung|alarm\w*|statisti\w*|estadistic\w*")
_ELAPSED = _any_of(r"elapsed|duration|duracion|time|tiempo|t min")
_RATE = re.compile(r"[(\[]\w{1,4}/\w{1,4}[)\]]")
_COUNTER = re.compile(
    r"|n|no|nr|nro|num|numero|number|id|index|indice|item|scan|sweep|record|anz|place|(?:scan|sweep) \w+"
)
_SOURCE = re.compile(r"(?:sensor|channel|canal|kanal|device|probe|sonda|logger|equipo)(?: (?:id|name|no|number))?")
_SUMMARY = re.compile(
    r"(?:sub)?total(?:es)?|sum|suma|soma|summe|mean|average|avg|promedio|media|mittelwert|(?:max|min)(?:imum|im[oa])?|"
    r"highest|lowest|std dev|standard deviation|desviacion(?: estandar)?|desvio padrao"
)


def fold(text: str) -> str:
    """Lower-case words with no accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "").casefold())
    return " ".join(re.findall(r"[^\W_]+", "".join(sign for sign in letters if not unicodedata.combining(sign))))


@lru_cache(maxsize=4096)
def words_of(heading: str) -> str:
    """Folded, with names such as AirTemp2 taken apart."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", heading[:300])
    return fold(spaced)


def bare(heading: str) -> str:
    """Folded, without units or anything in brackets."""
    return fold(units.without_units(_BRACKETS.sub(" ", units.normalized(heading[:300]))))


def names_time(heading: str) -> bool:
    return bool(_TIME.search(words_of(heading)))


def names_time_of_day(heading: str) -> bool:
    """Whether it heads a time of day. A time with a unit is an elapsed time, and does not count."""
    return bool(_TIME_OF_DAY.fullmatch(words_of(heading)))


def names_only_channel(heading: str) -> bool:
    """Whether it says nothing of what is measured, as with “ch2 (%)”."""
    return bool(_ANY_CHANNEL.fullmatch(words_of(bare(heading))))


def names_side_sheet(name: str) -> bool:
    return bool(_SIDE_SHEET.search(words_of(name)))


def names_counter(heading: str) -> bool:
    return bool(heading.strip() and "%" not in heading and _COUNTER.fullmatch(words_of(heading)))


def names_source(heading: str) -> bool:
    """Whether the column tells the sensors apart in a file that lists them one under another."""
    return bool(_SOURCE.fullmatch(words_of(heading)))


def names_summary(cell: str) -> bool:
    return len(cell) < 30 and bool(_SUMMARY.fullmatch(fold(cell)))


def named_quantity(heading: str) -> str | None:
    words = words_of(heading)
    return next((quantity for quantity, pattern in _QUANTITIES.items() if pattern.search(words)), None)


def named_unit(heading: str) -> str | None:
    heading = units.normalized(heading[:300])
    if sole_unit := units.as_unit(heading):
        # Alone, a letter is as likely to be a column's label.
        return sole_unit if len(heading.strip()) > 1 or sole_unit == units.PERCENT else None
    bracketed = [round_ or square for round_, square in _BRACKETS.findall(heading)]
    if unit := next(filter(None, map(units.as_unit, bracketed)), None):
        return unit
    if spelled := units.units_within(heading):
        return spelled[0] if len(spelled) == 1 else None
    outside = _BRACKETS.sub(" ", heading).strip()
    if units.PERCENT in outside:
        return units.PERCENT
    for token in re.split(r"[\s,_]+", outside)[1:]:
        if (unit := units.as_unit(token)) and (len(token) > 1 or f", {token}" in outside):
            return unit
    # Temp_C and TempF. Never K, which is also a type of thermocouple.
    if letter := re.search(r"\b(?:\w?temp(?:eratur[ae]?)?|dew ?(?:point|pt)|t)(?: \d+)? ?([cf])\b", words_of(outside)):
        return units.BY_LETTER[letter[1]]
    return None


def quantity_of(heading: str, unit: str | None) -> str | None:
    """What a column measures. The unit outweighs the name."""
    if _NOT_MEASURED.search(words_of(heading)):
        return None
    named = named_quantity(heading)
    if _ABSOLUTE.search(words_of(heading)):
        return "pressure" if unit in units.PRESSURE_UNITS or (named == "pressure" and not unit) else None
    if unit in units.TEMPERATURE_UNITS:
        return "dew_point" if named == "dew_point" else "temperature"
    if unit in units.HUMIDITY_UNITS or (unit == units.PERCENT and named == "humidity"):
        return "humidity"
    if unit in units.PRESSURE_UNITS:
        return "pressure"
    # “hr” and “t” also stand for hours and time, and “(g/lb)” is not a relative humidity.
    return None if unit or _ELAPSED.search(words_of(heading)) or _RATE.search(heading) else named
