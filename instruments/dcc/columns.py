"""One dcc:quantity as a column of exact figures in °C or %rh."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from instruments.dcc.tree import Element, every, first_text, line_of, tag_of, texts
from instruments.dcc.vocabulary import CELSIUS, ICE_POINT, KELVIN, MILLIKELVIN, ONE, PERCENT
from metrology.quantities import Quantity
from metrology.rounding import text
from metrology.wording import MetrologyError, gettext_noop


class Unit(NamedTuple):
    measures: Quantity
    power_of_ten: int = 0
    zero: Decimal = Decimal(0)


class Uncertainty(NamedTuple):
    expanded: Decimal
    k: Decimal


class Figure(NamedTuple):
    value: Decimal
    # One unit in the last place that the file gives.
    step: Decimal
    uncertainty: Uncertainty | None
    unit: Unit


@dataclass(frozen=True)
class Column:
    measures: Quantity
    values: list[Decimal]
    uncertainties: list[Uncertainty | None]


_UNITS = {
    CELSIUS: Unit(Quantity.TEMPERATURE),
    KELVIN: Unit(Quantity.TEMPERATURE, zero=ICE_POINT),
    MILLIKELVIN: Unit(Quantity.TEMPERATURE, -3, ICE_POINT),
    PERCENT: Unit(Quantity.HUMIDITY),
    ONE: Unit(Quantity.HUMIDITY, 2),
}
_NUMBER = re.compile(r"[-+]?(\d{1,9}(\.\d{0,24})?|\.\d{1,24})([eE][-+]?0?[01]?\d)?", re.ASCII)
# Where U and its k stand: D-SI 2.2's names, then the earlier ones. A standard uncertainty has k = 1.
_UNCERTAINTIES = (
    ("valueExpandedMU", "coverageFactor"),
    ("uncertainty", "coverageFactor"),
    ("valueStandardMU", None),
    ("standardUnc", None),
)
_FORMS = ("si:real", "si:realListXMLList", "si:realList", "si:list")


def units_of(quantity: Element) -> list[str]:
    found = (part for form in _forms(quantity) for part in _units(form))
    return list(dict.fromkeys(found))


def measured_by(quantity: Element) -> Quantity | None:
    """Returns temperature or humidity according to the quantity's units, or None for any other unit."""
    found = {_UNITS[unit.lower()].measures for form in _readable_forms(quantity) for unit in _units(form)}
    if len(found) > 1:
        raise MetrologyError(
            gettext_noop("The quantity at line %(line)s mixes units of temperature and of humidity."),
            line=line_of(quantity),
        )
    return next(iter(found), None)


def column_of(quantity: Element, measures: Quantity, *, is_difference: bool) -> Column:
    members = [_figures(form, is_difference) for form in _readable_forms(quantity)]
    # The member that needs no conversion keeps the digits that its issuer printed.
    members.sort(key=lambda figures: any(figure.unit.power_of_ten or figure.unit.zero for figure in figures))
    for member in members[1:]:
        check_length(quantity, len(member), len(members[0]))
    points = list(zip(*members, strict=True))
    for figures in points:
        _check_agreement(quantity, measures, figures)
    return Column(
        measures,
        [figures[0].value for figures in points],
        [_first_uncertainty(figures) for figures in points],
    )


def _first_uncertainty(figures: Sequence[Figure]) -> Uncertainty | None:
    return next((figure.uncertainty for figure in figures if figure.uncertainty), None)


def check_length(element: Element, found: int, points: int) -> None:
    if found != points:
        raise MetrologyError(
            gettext_noop("The list at line %(line)s has %(found)s values for %(points)s points."),
            line=line_of(element),
            found=found,
            points=points,
        )


def step_of(value: Decimal) -> Decimal:
    return Decimal(1).scaleb(min(0, int(value.as_tuple().exponent)))


def _forms(quantity: Element) -> list[Element]:
    """The same figures, once in each unit."""
    return every(quantity, *_FORMS, *(f"si:hybrid/{form}" for form in _FORMS))


def _units(form: Element) -> list[str]:
    return " ".join(texts(form, ".//si:unit", ".//si:unitXMLList", ".//si:listUnit")).split()


def _readable_forms(quantity: Element) -> list[Element]:
    readable = []
    for form in _forms(quantity):
        units = _units(form)
        if units and all(unit.lower() in _UNITS for unit in units):
            readable.append(form)
    return readable


def _figures(form: Element, is_difference: bool) -> list[Figure]:
    if tag_of(form) in ("list", "realList"):
        return [figure for part in every(form, *_FORMS) for figure in _figures(part, is_difference)]
    suffix = "XMLList" if tag_of(form) == "realListXMLList" else ""
    count = len(first_text(form, f"si:value{suffix}").split()) if suffix else 1
    values = _entries(form, [f"si:value{suffix}"], count)
    units = _entries(form, [f"si:unit{suffix}", "../si:listUnit"], count)
    if not values or not units:
        raise MetrologyError(gettext_noop("A value or its unit is missing at line %(line)s."), line=line_of(form))
    figures = []
    for written, name, stated in zip(values, units, _uncertainties(form, suffix, count), strict=True):
        unit = _UNITS[name.lower()]
        value = _scaled(_number(form, written), unit)
        # A difference of 1 K is a difference of 1 °C.
        shifted = value if is_difference else value - unit.zero
        uncertainty = stated and Uncertainty(_scaled(stated.expanded, unit), stated.k)
        figures.append(Figure(shifted or abs(shifted), step_of(value), uncertainty, unit))
    return figures


def _uncertainties(form: Element, suffix: str, count: int) -> Sequence[Uncertainty | None]:
    # A si:realList may state one uncertainty for all its members.
    for scope in (".", "../si:listMeasurementUncertaintyUnivariate", "../si:listUnivariateUnc"):
        for name, factor in _UNCERTAINTIES:
            if stated := _entries(form, [f"{scope}//si:{name}{suffix}"], count):
                factors = _entries(form, [f"{scope}//si:{factor}{suffix}"], count) if factor else ["1"] * count
                if not factors:
                    raise MetrologyError(
                        gettext_noop("The uncertainty at line %(line)s has no coverage factor."), line=line_of(form)
                    )
                return [Uncertainty(_number(form, u), _number(form, k)) for u, k in zip(stated, factors, strict=True)]
    return [None] * count


def _entries(form: Element, paths: Sequence[str], count: int) -> list[str]:
    """Returns an entry for each point, repeating a single one for all. Empty if the element is absent."""
    for element in every(form, *paths):
        entries = (element.text or "").split()
        if len(entries) == 1:
            return entries * count
        check_length(element, len(entries), count)
        return entries
    return []


def _number(form: Element, written: str) -> Decimal:
    if not _NUMBER.fullmatch(written) or abs(Decimal(written)) >= 10**9:
        raise MetrologyError(
            gettext_noop("“%(value)s”, in the quantity at line %(line)s, is not a usable number."),
            value=written[:40],
            line=line_of(form),
        )
    return Decimal(written)


def _scaled(value: Decimal, unit: Unit) -> Decimal:
    return Decimal(text(value.scaleb(unit.power_of_ten)))


def _check_agreement(quantity: Element, measures: Quantity, figures: Sequence[Figure]) -> None:
    """The members of a si:hybrid may differ by their rounding, and no more."""
    stated = [figure.uncertainty for figure in figures if figure.uncertainty]
    values = [(figure.value, figure.step) for figure in figures]
    uncertainties = [(other.expanded * stated[0].k / other.k, step_of(other.expanded)) for other in stated if other.k]
    for group in (values, uncertainties):
        for value, step in group[1:]:
            if abs(value - group[0][0]) > max(step, group[0][1]) / 2:
                raise MetrologyError(
                    gettext_noop(
                        "The quantity at line %(line)s is %(one)s %(unit)s in one of its units and "
                        "%(other)s %(unit)s in another."
                    ),
                    line=line_of(quantity),
                    one=group[0][0],
                    other=value,
                    unit=measures.unit,
                )
