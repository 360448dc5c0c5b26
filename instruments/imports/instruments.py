from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from instruments.actions.instruments import add_instruments
from instruments.imports.customers import TAX_NUMBER, Customers
from instruments.imports.importer import Addition, Importer, Planner, texts
from instruments.imports.report import ImportReport
from instruments.imports.specifications import specified
from instruments.imports.units import quantity_in, refuse_foreign_units, refuse_units, stated_units, units_in
from instruments.models import Instrument, InstrumentChannel
from instruments.models.customer_instruments import plain
from lab.errors import Refusal
from lab.models import Customer, User
from lab.numbers import marked
from lab.permissions import Can
from metrology.quantities import CALIBRATABLE, Quantity
from tabular import Field, Kind, Record, Table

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


# The cells that give an instrument's channels.
_SPECIFYING = (*_WORDED, *(f"{quantity}_{name}" for quantity in CALIBRATABLE for name in _FIGURES))
_TEXTS = ("description", "maker", "model", "serial", "tag", "origin")
_NOT_IMPORTED = {field.name for field in Instrument._meta.concrete_fields} - set(_TEXTS)
_MOST_REMEMBERED = 1000


class InstrumentPlanner(Planner):
    models = (Instrument,)

    def __init__(self, table: Table, outcome: ImportReport) -> None:
        super().__init__(table, outcome)
        for quantity in CALIBRATABLE:
            refuse_units(stated_units(table, quantity), quantity)
        self.customers = Customers()
        # Those on record that no row has matched yet. Several with no serial or tag cannot be told apart.
        self.unmatched: Counter[str] = Counter()
        # By customer and serial number: the kind, maker and model of each that has it.
        self.kinds: dict[str, tuple[tuple[str, str, str], ...]] = {}
        self._shared: dict[Any, Any] = {}
        self._specifications: dict[tuple[str, ...], tuple[list[dict[str, Any]], str, bool]] = {}
        for instrument in Instrument.objects.order_by().only("customer", *_TEXTS).iterator():
            self.unmatched[_identity(instrument)] += 1
            self._note_serial(instrument)

    def additions(self, records: Iterable[Record]) -> Iterator[Addition]:
        yield from self.row_by_row(records, self._addition)
        if lacking := self.outcome.counts["lacking"]:
            note = _("Instruments that lack a resolution: %(count)s. It is asked for when they are received.")
            self.outcome.notes.append(note % {"count": lacking})

    def _addition(self, record: Record) -> Addition | None:
        customer = _owner(record, self.customers)
        instrument = Instrument(customer=customer, **texts(record, *_TEXTS))
        identity = _identity(instrument)
        if self.unmatched.get(identity):
            self.unmatched[identity] -= 1
            self.outcome.enter("known", record.row, f"{instrument} · {customer}")
            return None
        channels, resolutions, is_lacking = self._specification(record)
        instrument.clean_fields(exclude=_NOT_IMPORTED)
        instrument.refuse_twins(
            Instrument(description=description, maker=maker, model=model, serial=instrument.serial)
            for description, maker, model in self.kinds.get(_serial_key(instrument), ())
        )
        self._note_serial(instrument)
        self.outcome.counts["lacking"] += 1 if is_lacking else 0
        words = f"{str(instrument).removesuffix(' · ')} · {customer} · {resolutions}"
        return Addition(record.row, words, [instrument, *channels])

    def _note_serial(self, instrument: Instrument) -> None:
        if instrument.serial:
            key = _serial_key(instrument)
            kinds = (*self.kinds.get(key, ()), (instrument.description, instrument.maker, instrument.model))
            self.kinds[key] = self._shared.setdefault(kinds, kinds)

    def _specification(self, record: Record) -> tuple[list[dict[str, Any]], str, bool]:
        """Its channels' fields, its resolutions in words, and whether one is missing. Most rows repeat another's."""
        cells = tuple(str(record.values[key]) for key in _SPECIFYING)
        if cells not in self._specifications:
            if len(self._specifications) >= _MOST_REMEMBERED:
                self._specifications.clear()
            fields = _channels(record, self.table)
            channels = [InstrumentChannel(**given) for given in fields]
            for channel in channels:
                channel.full_clean(exclude=["instrument"])
            words = [f"{marked(channel.resolution)} {channel.unit}" for channel in channels if channel.resolution]
            is_lacking = not channels or len(words) < len(channels)
            if is_lacking:
                words.append(str(_("a resolution is missing")))
            self._specifications[cells] = (fields, "; ".join(words), is_lacking)
        return self._specifications[cells]

    def save(self, user: User, additions: Sequence[Addition]) -> None:
        instruments, channels = [], []
        for instrument, *parts in (addition.records for addition in additions):
            instruments.append(instrument)
            channels += [InstrumentChannel(instrument=instrument, **fields) for fields in parts]
        add_instruments(user, instruments, channels)

    def keys_of(self, record: Any) -> set[object]:
        if not isinstance(record, Instrument):
            return set()
        return {(record.customer_id, plain(record.serial or record.tag))}


def _serial_key(instrument: Instrument) -> str:
    return f"{instrument.customer_id} {instrument.serial.casefold()}"


def _identity(instrument: Instrument) -> str:
    marks = (instrument.maker, instrument.model, instrument.serial, "" if instrument.serial else instrument.tag)
    return " ".join([str(instrument.customer_id), *map(plain, marks)])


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


def _channels(record: Record, table: Table) -> list[dict[str, Any]]:
    figures: dict[Quantity, dict[str, Decimal]] = {}
    for quantity in CALIBRATABLE:
        cells = {name: record.values[f"{quantity}_{name}"] for name in _FIGURES}
        figures[quantity] = {name: value for name, value in cells.items() if value is not None}
    for key, cell in texts(record, *_WORDED).items():
        stated = units_in(table.headings.get(key, ""))
        refuse_foreign_units(stated)
        usual = next((candidate for candidate in CALIBRATABLE if key.startswith(candidate)), quantity_in(stated))
        for quantity, values in specified(cell, len(_WORDED[key]), usual):
            figures[quantity] = dict(zip(_WORDED[key], values, strict=True)) | figures[quantity]
    return [{"quantity": quantity.value, **given} for quantity, given in figures.items() if given]


def _quantity_field(quantity: Quantity, name: str, words: Sequence[str], kind: Kind) -> Field:
    names = _QUANTITIES[quantity]
    usual = [f"{names[language]} {words[language]}" for language in (0, 1)]
    others = [phrase for spelling in names for word in words for phrase in (f"{spelling} {word}", f"{word} {spelling}")]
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
            _quantity_field(quantity, name, words, Kind.NUMBER)
            for quantity in CALIBRATABLE
            for name, words in _FIGURES.items()
        ),
    ),
    others=(
        Field.of("tax_number", TAX_NUMBER, repeats_unless=("customer",)),
        Field.of("origin", "Country of origin, Procedencia, Origin, País de origen"),
        Field("range", _RANGE),
        *(_quantity_field(quantity, "range", _RANGE, Kind.TEXT) for quantity in CALIBRATABLE),
        *(Field(name, _FIGURES[name]) for name in ("resolution", "tolerance")),
    ),
    take=InstrumentPlanner.take,
    planner=InstrumentPlanner,
)
