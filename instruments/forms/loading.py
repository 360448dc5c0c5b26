"""Reads a standard's certificate from a file, for the technician to check before saving."""

from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from instruments.imports.certificates import QUANTITY, point_of, quantity_of
from instruments.imports.outcome import refuse_other_units
from instruments.models import Standard
from lab.forms.reading import FileReadingForm
from lab.forms.sheets import Row
from lab.tabular import CERTIFICATE_FIELDS, read_table
from lab.wording import say


@dataclass
class Loaded:
    tables: dict[str, list[Row]] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


class LoadCertificateForm(FileReadingForm):
    quantity = forms.ChoiceField(
        label=_("Quantity of a spreadsheet's table"),
        required=False,
        help_text=_("Not needed if it has a column for that."),
    )

    def __init__(self, *args: Any, standard: Standard, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.standard = standard
        choices = [(channel.quantity, channel.get_quantity_display()) for channel in standard.channels.all()]
        self.fields["quantity"].choices = choices if len(choices) == 1 else [("", "—"), *choices]  # type: ignore[attr-defined]

    def load(self) -> Loaded:
        loaded = self._from_spreadsheet()
        if unknown := [quantity for quantity in loaded.tables if self.standard.channel(quantity) is None]:
            loaded.notes.append(
                gettext("The file also has a table of a quantity that this standard does not measure. It is left out.")
            )
            if len(unknown) == len(loaded.tables):
                raise ValidationError(
                    {"file": gettext("The file has no table of a quantity that this standard measures.")}
                )
        return loaded

    def _from_spreadsheet(self) -> Loaded:
        table = self.read(lambda content, answers: read_table(content, (*CERTIFICATE_FIELDS, QUANTITY), answers))
        refuse_other_units(table)
        if table.errors:
            raise ValidationError(
                {"file": [f"{gettext('Row')} {error.row}: {say(error.sentence)}" for error in table.errors]}
            )
        if "quantity" not in table.headings and not self.cleaned_data["quantity"]:
            raise ValidationError({"quantity": gettext("Say which quantity the table is of.")})
        loaded = Loaded(notes=[say(note) for note in table.notes])
        for record in table.records:
            quantity = quantity_of(record).value if "quantity" in table.headings else self.cleaned_data["quantity"]
            loaded.tables.setdefault(quantity, []).append(point_of(record))
        if "error" in table.headings:
            loaded.notes.append(gettext("The file states errors. Their signs are reversed here, to give corrections."))
        return loaded
