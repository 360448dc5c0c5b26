"""Turns a series' digits into values: settles the decimal mark and the unit, and leaves out what is missing."""

import re
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from metrology.quantities import Quantity
from metrology.wording import Sentence, gettext_noop
from tabular import numbers, units
from tabular.answers import UNITS_OF, Answers
from tabular.body import Mask
from tabular.refusals import Choice, Question, excerpt
from tabular.series import Series

# What loggers write for an open or failed sensor.
_MARKERS = (7999, -7999, 6999, -6999, 9999, -9999, 99999, -99999, -999, -999.9, -999.99, -9999.9, -888.88, -888.888)
# These could be pressures or counts, but not temperatures in a chamber: nines, and the ends of 16-bit ranges.
_TEMPERATURE_MARKERS = (999, 999.9, 999.99, 888.8, 888.88, 3276.7, 3276.8, 6553.5, 327.67, 655.35)
_COLD_MARKERS = (-99.9, -99.99, -127)
_TWO_POINTS = re.compile(r"\.[0-9]*\.")
_OVERLOAD = 1e15
_COLDEST_KELVIN = 70


@dataclass
class Values:
    """A series' distinct texts as figures with a decimal point, and as numbers that are NaN where there is none."""

    series: Series
    figures: list[str]
    numbers: NDArray[np.float64]

    @property
    def present(self) -> Mask:
        return self.series.members & ~np.isnan(self.numbers)[self.series.cells.codes]

    @property
    def seen(self) -> NDArray[np.float64]:
        return self.numbers[self.series.cells.codes[self.present]]

    @property
    def example(self) -> Decimal:
        return Decimal(self.figures[self.series.cells.codes[np.argmax(self.present)]])


def _is_small(series: Series) -> bool:
    """Whether it is a temperature or humidity, which is never large enough to have a thousands mark."""
    return bool(series.quantity and UNITS_OF[series.quantity])


def parse(all_series: list[Series], rows: NDArray[np.int32], answer: str | None) -> list[Values]:
    parsed = []
    for series in all_series:
        mark = None if _is_small(series) else _decimal_mark(series, all_series, rows, answer)
        joined = "\n".join(series.figures)
        if "," not in joined and mark != "," and not _TWO_POINTS.search(joined):
            figures = series.figures
        else:
            figures = [digits and (numbers.with_point(digits, mark) or "") for digits in series.figures]
        values = np.array([float(digits or "nan") for digits in figures])
        values[np.isin(values, _MARKERS) | (np.abs(values) > _OVERLOAD)] = np.nan
        parsed.append(Values(series, figures, values))
    return parsed


def _decimal_mark(series: Series, all_series: list[Series], rows: NDArray[np.int32], answer: str | None) -> str | None:
    code = next((code for code, digits in enumerate(series.figures) if _may_be_grouped(digits)), None)
    if code is None:
        return None
    shown = numbers.marks_shown(series.figures[:2000])
    if len(shown) != 1 and answer:
        return answer
    if not shown:
        for other in all_series:
            typed = [digits for digits in other.figures[:200] if not isinstance(digits, numbers.StoredNumber)]
            shown |= set("".join(typed)) & {".", ","} if _is_small(other) else numbers.marks_shown(typed)
    if len(shown) == 1:
        return shown.pop()
    raise numbers.mark_question(series.figures[code], rows[np.argmax(series.cells.codes == code)])


def _may_be_grouped(digits: str) -> bool:
    return digits[-4:-3] in (".", ",") and numbers.is_doubtful(digits)


def settle_units(parsed: list[Values], answers: Answers, stated_above: str | None) -> list[Sentence]:
    """Gives every temperature and humidity its unit, or asks."""
    notes, unknown = [], []
    for values in parsed:
        series, answer = values.series, answers.units.get(values.series.column)
        if not _is_small(series) or not values.present.any():
            continue
        if series.quantity == "humidity":
            if series.unit != units.FRACTION and not answers.mapping:
                series.unit = _humidity_unit(values, answer)
            continue
        # A “K” over room temperatures is the type of the thermocouple.
        if series.unit == units.KELVIN and np.median(values.seen) < _COLDEST_KELVIN and not answers.mapping:
            series.unit = None
        if series.unit:
            continue
        if answer in units.TEMPERATURE_UNITS:
            series.unit = answer
        elif stated_above:
            series.unit = stated_above
            taken = gettext_noop("“%(column)s” is read in %(unit)s, as the text above the table says.")
            notes.append(Sentence.of(taken, column=excerpt(series.name), unit=stated_above))
        else:
            unknown.append(values)
    if unknown:
        asked = gettext_noop("The file does not state the unit of “%(column)s”. Which is it?")
        raise _unit_question(asked, unknown, units.TEMPERATURE_UNITS)
    return notes


def _humidity_unit(values: Values, answer: str | None) -> str:
    if not 0 < values.seen.max() <= 1.05:
        return units.PERCENT_RH
    if answer in units.HUMIDITY_UNITS:
        return answer
    asked = gettext_noop("No value of “%(column)s” is much above 1. Are they percentages or fractions?")
    raise _unit_question(asked, [values], units.HUMIDITY_UNITS)


def _unit_question(asked: str, unknown: list[Values], offered: tuple[str, ...]) -> Question:
    example, choices = unknown[0].example, []
    for unit in offered:
        shown = (
            gettext_noop("Read as %(unit)s, %(written)s is %(value)s °C.")
            if unit in units.TEMPERATURE_UNITS
            else gettext_noop("Read as %(unit)s, %(written)s is a relative humidity of %(value)s percent.")
        )
        choices.append(
            Choice(unit, Sentence.of(shown, unit=unit, written=example, value=units.converted(example, unit)))
        )
    key = "unit:" + ",".join(dict.fromkeys(str(values.series.column) for values in unknown))
    names = excerpt(", ".join(values.series.name for values in unknown))
    return Question(Sentence.of(asked, column=names), key, choices)


def convert(values: Values) -> None:
    """Converts the values in place to °C or %rh, leaving out what no working sensor shows."""
    series, written = values.series, values.numbers
    if not _is_small(series):
        return
    if series.quantity != "humidity":
        # 327.67 K is an ordinary temperature, and so is −99.9 °C in a log that comes near it.
        markers = [marker for marker in _TEMPERATURE_MARKERS if series.unit != units.KELVIN or marker > 500]
        if not np.any((written < -80) & ~np.isin(written, _COLD_MARKERS)):
            markers += _COLD_MARKERS
        written[np.isin(written, markers)] = np.nan
    if series.unit in (units.FAHRENHEIT, units.KELVIN, units.FRACTION):
        for code in np.flatnonzero(~np.isnan(written)).tolist():
            written[code] = units.converted(Decimal(values.figures[code]), series.unit)
    low, high = map(float, Quantity.HUMIDITY.scale.possible) if series.quantity == "humidity" else (-273.15, 2000)
    written[(written < low) | (written > high)] = np.nan
