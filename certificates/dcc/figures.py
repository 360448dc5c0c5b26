"""Printed figures in D-SI: the coherent SI unit first, then the unit of the PDF."""

from collections.abc import Sequence
from decimal import Decimal

from certificates.dcc.elements import Element, dcc, si, worded
from metrology.budget import COVERAGE_FACTOR
from metrology.quantities import QUANTITIES, Quantity
from metrology.rounding import text

Figure = Decimal | str
COVERAGE_PROBABILITY = "0.95"


def quantity(kind: str | None, name: str, figures: Element, *more: Element | None, tag: str = "quantity") -> Element:
    return dcc(tag, worded("name", name), figures, *more, refType=kind)


def real(value: Figure, unit: str) -> Element:
    return si("real", si("value", _listed([Decimal(value)])), si("unit", unit))


def level(measures: str, value: Figure) -> Element:
    return _hybrid([real(values[0], unit) for unit, values in _in_units(measures, [value], is_difference=False)])


def difference(measures: str, value: Figure) -> Element:
    return _hybrid([real(values[0], unit) for unit, values in _in_units(measures, [value], is_difference=True)])


def levels(measures: str, values: Sequence[Figure]) -> Element:
    return _hybrid([_real_list(*member) for member in _in_units(measures, values, is_difference=False)])


def differences(
    measures: str, values: Sequence[Figure], uncertainties: Sequence[Figure] = (), factors: Sequence[str] = ()
) -> Element:
    """U goes with the coherent unit alone, as in PTB's examples: 0.6 %rh is 0.006. One k may stand for all."""
    members = [_real_list(*member) for member in _in_units(measures, values, is_difference=True)]
    if uncertainties:
        _unit, coherent = _in_units(measures, uncertainties, is_difference=True)[0]
        members[0].append(
            si(
                "expandedUncXMLList",
                si("uncertaintyXMLList", _listed(coherent)),
                si(
                    "coverageFactorXMLList",
                    " ".join(factors) if len(set(factors)) > 1 else next(iter(factors), str(COVERAGE_FACTOR)),
                ),
                si("coverageProbabilityXMLList", COVERAGE_PROBABILITY),
            )
        )
    return _hybrid(members)


def _in_units(measures: str, figures: Sequence[Figure], *, is_difference: bool) -> list[tuple[str, list[Decimal]]]:
    definition = QUANTITIES[Quantity(measures)]
    units = definition.difference_units if is_difference else definition.level_units
    converted = []
    for unit in units:
        scaled = [Decimal(figure).scaleb(unit.power) for figure in figures]
        converted.append((unit.name, [value + unit.offset for value in scaled] if unit.offset else scaled))
    return converted


def _real_list(unit: str, values: Sequence[Decimal]) -> Element:
    return si("realListXMLList", si("valueXMLList", _listed(values)), si("unitXMLList", unit))


def _hybrid(members: Sequence[Element]) -> Element:
    return members[0] if len(members) == 1 else si("hybrid", *members)


def _listed(values: Sequence[Decimal]) -> str:
    return " ".join(text(value or abs(value)) for value in values)  # never "-0.0"
