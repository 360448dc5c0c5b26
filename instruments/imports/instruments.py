from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from instruments.actions.instruments import save_instrument
from instruments.imports.customers import TAX_NUMBER, Customers
from instruments.imports.importer import Importer, texts
from instruments.imports.outcome import Outcome
from instruments.imports.specifications import specified
from instruments.imports.units import quantity_in, refuse_foreign_units, refuse_units, stated_units, units_in
from instruments.models import Instrument, InstrumentChannel
from instruments.models.customer_instruments import plain
from lab.errors import Refusal
from lab.models import Customer, User
from lab.numbers import marked
from lab.permissions import Can
from lab.tabular import Field, Kind, Record, Table
from metrology.quantities import CALIBRATED, Quantity

# In English and in Spanish, and then in other words.
_FIGURES = {
    "low": ("from", "desde", "min", "mínimo", "mínima"),
    "high": ("to", "hasta", "max", "máximo", "máxima"),
    "resolution": ("resolution", "resolución", "división de escala"),
    "tolerance": ("tolerance", "tolerancia", "EMP", "MPE"),
}
_RANGE = ("range", "rango", "alcance", "intervalo", "alcance de indicación", "intervalo de indicación")
_QUANTITIES = {
    Quantity.HUMIDITY: ("Humidity", "Humedad", "Humedad relativa", "Hum", "HR", "RH", "H"),
    Quantity.TEMPERATURE: ("Temperature", "Temperatura", "Temp", "T", "°C"),
}
# The columns of words, and the figures that each gives.
_WORDED = {
    **dict.fromkeys(("range", "humidity_range", "temperature_range"), ("low", "high")),
    "resolution": ("resolution",),
    "tolerance": ("tolerance",),
}


def take(user: User, records: Sequence[Record], table: Table, outcome: Outcome) -> None:
    for quantity in CALIBRATED:
        refuse_units(stated_units(table, quantity), quantity)
    customers, stored = Customers(), Counter(map(_identity, Instrument.objects.all()))
    seen: Counter[tuple[object, ...]] = Counter()
    lacking = 0
    for record in records:
        with outcome.of_row(record.row, table):
            customer = _owner(record, customers)
            instrument = Instrument(
                customer=customer, **texts(record, "description", "maker", "model", "serial", "tag", "origin")
            )
            # Several with no serial or tag cannot be told apart, so they are counted.
            seen[identity := _identity(instrument)] += 1
            if seen[identity] <= stored[identity]:
                outcome.known.append((record.row, f"{instrument} · {customer}"))
            else:
                save_instrument(user, instrument, channels := _channels(record, table), is_imported=True)
                given = [f"{marked(one.resolution)} {one.unit}" for one in channels if one.resolution]
                if not channels or len(given) < len(channels):
                    given.append(str(_("a resolution is missing")))
                    lacking += 1
                outcome.added.append((record.row, f"{instrument} · {customer} · {'; '.join(given)}"))
    if lacking:
        note = _("Instruments that lack a resolution: %(count)s. It is asked for when they are received.")
        outcome.notes.append(note % {"count": lacking})


def _identity(instrument: Instrument) -> tuple[object, ...]:
    marks = (instrument.maker, instrument.model, instrument.serial, "" if instrument.serial else instrument.tag)
    return (instrument.customer_id, *map(plain, marks))


def _owner(record: Record, customers: Customers) -> Customer:
    name, tax_number = record.values["customer"], record.values["tax_number"]
    if customer := customers.find(tax_number):
        if (namesakes := customers.known.get(plain(name))) and customer not in namesakes:
            message = _("The tax number is that of %(owner)s, not of “%(name)s”.")
            raise Refusal(message % {"owner": customer, "name": name})
        return customer
    if customer := customers.find(name):
        if tax_number and customer.tax_number:
            message = _("“%(name)s” is on record with another tax number, %(number)s.")
            raise Refusal(message % {"name": name, "number": customer.tax_number})
        return customer
    if likely := customers.likely_meant(name):
        raise Refusal(_("There is no customer “%(name)s”. Is it “%(likely)s”?") % {"name": name, "likely": likely})
    raise Refusal(_("There is no customer “%(name)s”. Import the customers first.") % {"name": name})


def _channels(record: Record, table: Table) -> list[InstrumentChannel]:
    figures: dict[Quantity, dict[str, Decimal]] = {
        quantity: {name: value for name in _FIGURES if (value := record.values[f"{quantity}_{name}"]) is not None}
        for quantity in CALIBRATED
    }
    for key, cell in texts(record, *_WORDED).items():
        refuse_foreign_units(stated := units_in(table.headings.get(key, "")))
        usual = next((one for one in CALIBRATED if key.startswith(one)), quantity_in(stated))
        for quantity, values in specified(cell, len(_WORDED[key]), usual):
            figures[quantity] = dict(zip(_WORDED[key], values, strict=True)) | figures[quantity]
    return [InstrumentChannel(quantity=quantity.value, **given) for quantity, given in figures.items() if given]


def _of_quantity(quantity: Quantity, name: str, words: Sequence[str], kind: Kind) -> Field:
    names = _QUANTITIES[quantity]
    usual = [f"{names[language]} {words[language]}" for language in (0, 1)]
    others = [phrase for one in names for word in words for phrase in (f"{one} {word}", f"{word} {one}")]
    return Field(f"{quantity}_{name}", (*usual, *others), kind)


IMPORTER = Importer(
    title=_("Import instruments"),
    advice=_(
        "One row for each instrument, with its customer's name or tax number. Give the resolution of each quantity "
        "where it is known."
    ),
    permission=Can.KEEP_CUSTOMERS,
    route="instruments",
    template=(
        Field.of(
            "customer",
            "Customer, Cliente, Company, Empresa, Razón social, Solicitante",
            required=True,
            repeats_unless=("tax_number",),
        ),
        Field.of(
            "description",
            "Instrument, Instrumento, Equipo, Equipment, Kind of instrument, Tipo de instrumento",
            loose="Description, Descripción, Kind, Type, Tipo",
            required=True,
        ),
        Field.of("maker", "Maker, Marca, Manufacturer, Brand, Make, Fabricante"),
        Field.of("model", "Model, Modelo"),
        Field.of(
            "serial", "Serial number, Número de serie, Serial, Serial no, Serie, S/N, N° serie, No. serie, Nro. serie"
        ),
        Field.of("tag", "Identification, Identificación, Tag, Asset tag, Código interno", loose="Code, Código, ID"),
        *(
            _of_quantity(quantity, name, words, Kind.NUMBER)
            for quantity in CALIBRATED
            for name, words in _FIGURES.items()
        ),
    ),
    others=(
        Field.of("tax_number", TAX_NUMBER, repeats_unless=("customer",)),
        Field.of("origin", "Country of origin, Procedencia, Origin, País de origen"),
        Field("range", _RANGE),
        *(_of_quantity(quantity, "range", _RANGE, Kind.TEXT) for quantity in CALIBRATED),
        *(Field(name, _FIGURES[name]) for name in ("resolution", "tolerance")),
    ),
    take=take,
)
