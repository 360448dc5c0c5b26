"""Ranges, resolutions and tolerances as an inventory words them: “-20 a 60 °C / 10 a 95 %HR”."""

import re
from collections.abc import Iterator
from decimal import Decimal

from django.utils.translation import gettext as _

from instruments.imports.units import quantity_in, refuse_foreign_units, units_in
from lab.errors import Refusal
from lab.numbers import parse_number
from metrology.quantities import CALIBRATABLE, Quantity
from tabular import units
from tabular.numbers import is_doubtful

_NUMBER = r"[-+−]?\d+(?:[.,]\d+)?"
_UNIT = r"°?\s?[CFK]\b|%(?:\s?(?:H\.?R|R\.?H)\b\.?)?"
_TO = r"a|to|hasta|\.\.\.?|[-–~]"
_SPECIFICATION = re.compile(
    rf"(?:±|\+/-)?\s*\(?({_NUMBER})\s*(?:({_UNIT})?\s*(?:{_TO})\s*({_NUMBER}))?\)?\s*({_UNIT})?", re.IGNORECASE
)
_BETWEEN = re.compile(r"(?:[\s/;,|:]|\b(?:y|and|de|from|t|h|hr|rh|temp\w*|hum\w*)\b\.?)*", re.IGNORECASE)


def specified(cell: str, count: int, usual: Quantity | None) -> Iterator[tuple[Quantity, list[Decimal]]]:
    """Each quantity in a cell with its `count` figures. `usual` is the heading's, for figures with no unit."""
    words = " ".join(units.normalized(cell).split())[:200]
    seen = set()
    unclear = Refusal(
        _("“%(cell)s” is not clear. Write it as “%(example)s”.") % {"cell": cell, "example": _example(count)}
    )
    if not _BETWEEN.fullmatch(_SPECIFICATION.sub(" ", words)):
        raise unclear
    for first, unit, second, last_unit in _SPECIFICATION.findall(words):
        stated = units_in(f"{unit} {last_unit}")
        refuse_foreign_units(stated)
        quantity = quantity_in(stated) if stated else usual
        figures = [figure for figure in (first, second) if figure]
        if quantity is None or quantity not in CALIBRATABLE or quantity in seen or len(figures) != count:
            raise unclear
        if doubtful := next(filter(is_doubtful, (figure.replace("−", "-") for figure in figures)), None):
            message = _(
                "The mark in “%(figure)s” could mean decimals or thousands. Write it with no thousands separator."
            )
            raise Refusal(message % {"figure": doubtful})
        seen.add(quantity)
        yield quantity, list(map(parse_number, figures))


def _example(count: int) -> str:
    return ("-20 … 60 °C; 10 … 95 " if count == 2 else "0.1 °C; 1 ") + _(Quantity.HUMIDITY.unit)
