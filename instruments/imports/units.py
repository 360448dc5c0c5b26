"""The units in which a list may give its figures."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext as _

from instruments.models.tables import PRESSURE_UNITS
from lab.errors import Refusal
from metrology.quantities import Quantity
from tabular import Table, units

_UNITS = {
    Quantity.HUMIDITY: {units.PERCENT_RH, units.PERCENT},
    Quantity.TEMPERATURE: {units.CELSIUS},
    Quantity.PRESSURE: {"Pa", *PRESSURE_UNITS},
}
# A difference is the same in kelvin as in degrees Celsius.
_DIFFERENCES = ("correction", "error", "uncertainty", "resolution", "tolerance", "as_found")
_WORDS = re.compile(r"[^\s()\[\]/,]+")


def units_in(words: str) -> set[str]:
    """Returns the units that a cell or a heading names, including the millikelvin of thermometers' certificates."""
    found = {word if word == "mK" else units.as_unit(word) for word in _WORDS.findall(words)}
    return {*filter(None, found), *units.units_within(words)}


def refuse_units(stated: Iterable[str], quantity: Quantity) -> None:
    if other := sorted(set(stated) - _UNITS[quantity]):
        raise Refusal(
            _("The figures must be in %(unit)s, and the file says %(units)s.")
            % {"unit": _(quantity.unit), "units": ", ".join(other)}
        )


def stated_units(table: Table, prefix: str = "") -> set[str]:
    """Returns the units of the columns whose key begins with `prefix`."""
    in_millikelvin = {key: "mK" for key, heading in table.headings.items() if "mK" in units_in(heading)}
    return {
        units.CELSIUS if unit == units.KELVIN and key.endswith(_DIFFERENCES) else unit
        for key, unit in {**table.units, **in_millikelvin}.items()
        if key.startswith(prefix) and key != "air_temperature"  # which is no figure of the table's quantity
    }


def quantity_in(stated: set[str]) -> Quantity | None:
    """Returns the quantity to which all these units belong, if there is one."""
    return next((quantity for quantity, own in _UNITS.items() if stated and stated <= own), None)


def refuse_foreign_units(stated: set[str]) -> None:
    if other := sorted(stated.difference(*_UNITS.values())):
        raise Refusal(
            _("The figures must be in °C, %%rh, Pa, hPa, mbar, kPa or bar, and a heading says %(units)s.")
            % {"units": ", ".join(other)}
        )
