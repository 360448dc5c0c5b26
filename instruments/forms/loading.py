"""Reads a standard's certificate from a file, for the technician to check before saving."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from instruments.dcc import LARGEST_PDF, read_dcc
from instruments.imports.importer import in_users_language
from instruments.imports.points import (
    AIR_TEMPERATURE,
    QUANTITY,
    UNIT,
    air_of,
    point_of,
    quantity_of,
    stated_k,
    stated_unit_of,
)
from instruments.imports.units import quantity_in, refuse_foreign_units, stated_units
from instruments.models import Standard
from instruments.models.standards import MOST_HUMIDITY_TABLES
from lab.forms.base import part_prefix
from lab.forms.reading import FileReadingForm
from lab.forms.sheets import Row
from lab.models import StoredFile
from lab.wording import say
from metrology.air import by_air
from metrology.quantities import Quantity
from metrology.wording import MetrologyError
from tabular import CERTIFICATE_FIELDS, read_table


@dataclass
class Loaded:
    # By the prefix of the form's part, as are `stated_units` and `air_temperatures`.
    tables: dict[str, list[Row]] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    stated_units: dict[str, str] = field(default_factory=dict)
    air_temperatures: dict[str, Decimal | None] = field(default_factory=dict)

    def add(self, quantity: str, air_temperature: Decimal | None, rows: list[Row]) -> None:
        prefixes = (part_prefix(quantity, position) for position in range(MOST_HUMIDITY_TABLES))
        prefix = next((candidate for candidate in prefixes if candidate not in self.tables), None)
        if prefix is None:
            message = gettext("The file has more than %(count)s air temperatures.") % {"count": MOST_HUMIDITY_TABLES}
            raise ValidationError({"file": message})
        self.tables[prefix], self.air_temperatures[prefix] = rows, air_temperature


class LoadCertificateForm(FileReadingForm):
    quantity = forms.ChoiceField(
        label=_("Quantity of a spreadsheet's table"),
        required=False,
        help_text=_("Only if the file does not say."),
    )

    def __init__(self, *args: Any, standard: Standard, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.standard = standard
        self.fields["file"].help_text = _(
            "A Digital Calibration Certificate, alone or inside its PDF, or a spreadsheet of the points."
        )
        choices = [(channel.quantity, channel.get_quantity_display()) for channel in standard.channels.all()]
        self.fields["quantity"].choices = choices if len(choices) == 1 else [("", "—"), *choices]  # type: ignore[attr-defined]

    def load(self) -> Loaded:
        content = self.cleaned_data["file"].read()
        loaded = self._from_dcc(content) if _is_dcc(content) else self._from_spreadsheet()
        if unknown := [prefix for prefix in loaded.tables if self.standard.channel(prefix.partition("_")[0]) is None]:
            loaded.notes.append(
                gettext("The file also has a table of a quantity that this standard does not measure. It is left out.")
            )
            if len(unknown) == len(loaded.tables):
                raise ValidationError(
                    {"file": gettext("The file has no table of a quantity that this standard measures.")}
                )
        return loaded

    def _from_dcc(self, content: bytes) -> Loaded:
        try:
            dcc = read_dcc(content)
        except MetrologyError as error:
            if not (attached := self._as_attachment(content)):
                raise ValidationError({"file": say(error.sentence)}) from error
            advice = gettext("The PDF is attached below. Type or paste its figures.")
            return Loaded(facts=attached, notes=[f"{say(error.sentence)} {advice}"])
        facts = {"issuer": dcc.issuer, "number": dcc.number, "measured_on": dcc.measured_on, "k": dcc.k}
        loaded = Loaded(facts=facts, notes=[say(note) for note in dcc.notes])
        for table in dcc.all_tables:
            loaded.add(*table)
        loaded.facts |= self._as_attachment(content)
        if self.standard.serial.casefold() not in {serial.casefold() for serial in dcc.serials}:
            make = f"{dcc.maker} {dcc.model}".strip()
            serials_in_file = (", ".join(dcc.serials) or "—") + (f" ({make})" if make else "")
            loaded.notes.insert(
                0,
                gettext("The file is for serial number %(theirs)s, but this standard's serial number is %(ours)s.")
                % {"theirs": serials_in_file, "ours": self.standard.serial or "—"},
            )
        return loaded

    def _as_attachment(self, content: bytes) -> dict[str, Any]:
        if not content.startswith(b"%PDF") or len(content) > LARGEST_PDF:
            return {}
        return {"document": StoredFile.keep(content, self.cleaned_data["file"].name, "application/pdf").pk}

    def _from_spreadsheet(self) -> Loaded:
        fields = in_users_language([*CERTIFICATE_FIELDS, QUANTITY, UNIT, AIR_TEMPERATURE])
        table = self.read(lambda content, answers: read_table(content, fields, answers))
        refuse_foreign_units(stated_units(table))
        if table.errors:
            raise ValidationError(
                {"file": [f"{gettext('Row')} {error.row}: {say(error.sentence)}" for error in table.errors]}
            )
        chosen = Quantity(self.cleaned_data["quantity"]) if self.cleaned_data["quantity"] else None
        if not (chosen or quantity_in(stated_units(table)) or {"quantity", "unit"} & set(table.headings)):
            raise ValidationError({"quantity": gettext("Choose the table's quantity.")})
        loaded = Loaded(notes=[say(note) for note in table.notes])
        if k := stated_k(table):
            loaded.facts["k"] = k
        points: dict[str, list[tuple[Decimal | None, Row]]] = {}
        for record in table.records:
            quantity = quantity_of(record, table, chosen).value
            loaded.stated_units[quantity] = stated_unit_of(record, table, loaded.stated_units.get(quantity))
            points.setdefault(quantity, []).append((air_of(record, table, quantity), point_of(record)))
        for quantity, quantity_points in points.items():
            for air, rows in by_air(quantity_points):
                loaded.add(quantity, air, rows)
        if table.unrecognized:
            loaded.notes.append(f"{gettext('These columns are not imported:')} {', '.join(table.unrecognized)}.")
        if "error" in table.headings:
            loaded.notes.append(gettext("The file states errors. Their signs are reversed here, to give corrections."))
        return loaded


def _is_dcc(content: bytes) -> bool:
    """Whether the file is XML, or a PDF, which may hold a DCC. Zero bytes are ignored, to allow for UTF-16."""
    return content[:1024].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t").startswith((b"%PDF", b"<"))
