from collections import Counter
from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from instruments.actions.instruments import save_instrument
from instruments.imports.customers import Customers, plain
from instruments.imports.outcome import Kind, Outcome, column, texts
from instruments.imports.units import refuse_units, stated_units
from instruments.models import Instrument, InstrumentChannel
from lab.errors import Refusal
from lab.models import User
from lab.permissions import Can
from lab.tabular import Kind as CellKind
from lab.tabular import Record, Table
from metrology.quantities import CALIBRATED

_FIGURES = {
    "low": ("from", "desde"),
    "high": ("to", "hasta"),
    "resolution": ("resolution", "resolución"),
    "tolerance": ("tolerance", "tolerancia"),
}
_SPANISH = {"humidity": "Humedad", "temperature": "Temperatura"}


def _identity(instrument: Instrument) -> tuple[object, ...]:
    return (
        instrument.customer_id,
        *map(
            plain, (instrument.maker, instrument.model, instrument.serial, "" if instrument.serial else instrument.tag)
        ),
    )


def take(user: User, records: Sequence[Record], table: Table, outcome: Outcome) -> None:
    for quantity in CALIBRATED:
        refuse_units(stated_units(table, quantity), quantity)
    customers, stored, seen = (
        Customers(),
        Counter(map(_identity, Instrument.objects.all())),
        Counter[tuple[object, ...]](),
    )
    for record in records:
        with outcome.of_row(record.row, table):
            if (customer := customers.find(record.values["customer"])) is None:
                raise Refusal(
                    _("There is no customer “%(name)s”. Import the customers first.")
                    % {"name": record.values["customer"]}
                )
            instrument = Instrument(
                customer=customer, **texts(record, "description", "maker", "model", "serial", "tag")
            )
            # Several with no serial or tag cannot be told apart, so they are counted.
            seen[identity := _identity(instrument)] += 1
            if seen[identity] <= stored[identity]:
                outcome.known.append((record.row, f"{instrument} · {customer}"))
                continue
            figures = {
                quantity: {name: record.values[f"{quantity}_{name}"] for name in _FIGURES} for quantity in CALIBRATED
            }
            channels = [
                InstrumentChannel(quantity=quantity.value, **given)
                for quantity, given in figures.items()
                if set(given.values()) != {None}
            ]
            outcome.added.append((record.row, f"{save_instrument(user, instrument, channels)} · {customer}"))


KIND = Kind(
    title=_("Import instruments"),
    advice=_(
        "One row for each instrument, with its customer's name or tax number and the resolution of each quantity "
        "that it measures."
    ),
    permission=Can.KEEP_CUSTOMERS,
    fields=(
        column("customer", "Customer, Cliente, Company, Empresa, Razón social, Solicitante", required=True),
        column("description", "Instrument, Instrumento, Description, Descripción, Kind, Tipo, Equipo", required=True),
        column("maker", "Maker, Marca, Manufacturer, Brand, Make, Fabricante"),
        column("model", "Model, Modelo"),
        column("serial", "Serial number, Número de serie, Serial, Serie, S/N, N° de serie, Nº serie, No. de serie"),
        column("tag", "Identification, Identificación, Tag, Code, Código, Código interno"),
        *(
            column(
                f"{quantity}_{name}",
                f"{quantity.capitalize()} {english}, {_SPANISH[quantity]} {spanish}, {spanish} {_SPANISH[quantity]}, "
                f"{spanish} de {_SPANISH[quantity]}",
                CellKind.NUMBER,
            )
            for quantity in CALIBRATED
            for name, (english, spanish) in _FIGURES.items()
        ),
    ),
    take=take,
)
