"""The points of a standard's certificate, from the rows of a spreadsheet."""

import re
from decimal import Decimal

from django.utils.translation import gettext as _

from instruments.imports.units import quantity_in, refuse_units, stated_units, units_in
from instruments.models.tables import PRESSURE_UNITS
from lab.errors import Refusal
from lab.forms.sheets import Row
from lab.models.base import folded
from metrology.quantities import Quantity
from metrology.rounding import text
from tabular import Field, Kind, Record, Table, correction_of

QUANTITY = Field.of("quantity", "Quantity, Magnitud, Variable", repeats_unless=("standard", "number", "unit"))
UNIT = Field.of("unit", "Unit, Unidad, Units, Unidades", repeats_unless=("standard", "number", "quantity"))
AIR_TEMPERATURE = Field.of(
    "air_temperature",
    "Air temperature, Temperatura del aire, Gas temperature, Chamber temperature, Temperatura de la cámara",
    Kind.NUMBER,
    repeats_unless=("standard", "number", "quantity", "unit"),
)
_BEGINNINGS = {
    Quantity.HUMIDITY: ("hum", "rel", "hr", "rh", "%"),
    Quantity.TEMPERATURE: ("temp", "°c", "oc"),
    Quantity.PRESSURE: ("pres", "pa", "hpa", "kpa", "mbar", "bar"),
}


def quantity_of(record: Record, table: Table, chosen: Quantity | None = None) -> Quantity:
    """Returns the quantity that the row names, or else the one chosen, or else that of the headings' unit.

    Every unit stated must be one of that quantity.
    """
    words = _words(record)
    stated = units_in(words) | stated_units(table)
    named = next(
        (candidate for candidate, beginnings in _BEGINNINGS.items() if folded(words).startswith(beginnings)), None
    )
    quantity = named if words else chosen or quantity_in(stated)
    if quantity is None:
        raise Refusal(_("Row %(row)s: the quantity must be humidity, temperature or pressure.") % {"row": record.row})
    refuse_units(stated, quantity)
    return quantity


def stated_unit_of(record: Record, table: Table, earlier: str | None) -> str:
    """Returns the unit of a row's pressures, or an empty string for the quantity's own unit.

    `earlier` is that of the rows above it in the same table.
    """
    pascal = Quantity.PRESSURE.unit
    stated = (units_in(_words(record)) | stated_units(table)) & {pascal, *PRESSURE_UNITS}
    stated = stated or {pascal}
    all_units = set(stated)
    if earlier is not None:
        all_units.add(earlier or pascal)
    if len(all_units) > 1:
        message = _("One table has pressures in %(units)s. Give all its columns and rows in one unit.")
        raise Refusal(message % {"units": ", ".join(sorted(all_units))})
    return "" if pascal in stated else stated.pop()


def _words(record: Record) -> str:
    return f"{record.values['quantity']} {record.values['unit']}".strip()


def stated_k(table: Table) -> Decimal | None:
    """Returns the coverage factor in a heading such as “U (k = 2,13)”."""
    found = re.search(r"\bk\s*=\s*(\d+(?:[.,]\d+)?)", table.headings.get("uncertainty", ""), re.IGNORECASE)
    return Decimal(found[1].replace(",", ".")) if found else None


def air_of(record: Record, table: Table, quantity: str) -> Decimal | None:
    """The air temperature of a humidity point, where the file gives it."""
    refuse_units(units_in(table.headings.get(AIR_TEMPERATURE.key, "")), Quantity.TEMPERATURE)
    air: Decimal | None = record.values[AIR_TEMPERATURE.key]
    return air if quantity == Quantity.HUMIDITY else None


def point_of(record: Record) -> Row:
    figures = {key: record.values[key] for key in ("indication", "reference", "uncertainty", "as_found")}
    figures["correction"] = correction_of(record)
    return {key: text(value) for key, value in figures.items() if value is not None}
