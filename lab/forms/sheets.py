"""A small table of numbers inside a form, with the readings grid's keyboard travel and paste."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from lab.numbers import marked, parse_number
from metrology.rounding import text
from tabular.numbers import unadorned

MOST_ROWS = 100
Row = dict[str, str]


@dataclass(frozen=True)
class Column:
    key: str
    label: Any
    # A regular expression for the headings that mean it in a pasted block. JavaScript runs it.
    headings: str = ""


class CellError(ValidationError):
    """Names its row in words, and lets the table mark the cell."""

    def __init__(self, row: int, column: Column, cause: str) -> None:
        super().__init__(
            _("Row %(row)s, %(column)s: %(cause)s"),
            code="cell",
            params={
                "row": row + 1,
                "column": str(column.label).lower(),
                "cause": cause,
                "cell": (row, column.key),
            },
        )


class SheetInput(forms.Widget):
    template_name = "forms/sheet.html"
    use_fieldset = True

    def __init__(self, columns: Sequence[Column]) -> None:
        super().__init__()
        self.columns = columns
        self.is_typed = False
        self.faulty: set[tuple[int, str]] = set()

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> list[Row]:
        """Empty rows between others are dropped, so that an error's row number matches the table shown."""
        rows = []
        for number in range(MOST_ROWS):
            row = {column.key: str(data.get(f"{name}-{number}-{column.key}", "")).strip() for column in self.columns}
            if any(row.values()):
                rows.append(row)
        return rows

    def value_omitted_from_data(self, data: Mapping[str, Any], files: Any, name: str) -> bool:
        return False

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        rows: list[Row] = []
        for row in value or []:
            rows.append({key: cell if self.is_typed else marked(cell) for key, cell in row.items()})
        blank_rows = max(1, 6 - len(rows))
        rows += [{}] * blank_rows
        cells = []
        for number, row in enumerate(rows[:MOST_ROWS]):
            cells.append(
                [(column, row.get(column.key, ""), (number, column.key) in self.faulty) for column in self.columns]
            )
        return {"name": name, "columns": self.columns, "rows": cells, "most_rows": MOST_ROWS}


class SheetField(forms.Field):
    """Cleans to rows of numbers as text. What the numbers must satisfy is the model's to check."""

    widget: SheetInput

    def __init__(self, columns: Sequence[Column], **kwargs: Any) -> None:
        super().__init__(widget=SheetInput(columns), **kwargs)

    def to_python(self, value: Any) -> list[Row]:
        errors, rows = [], []
        for number, typed in enumerate(value or []):
            row = {}
            for column in self.widget.columns:
                try:
                    if typed.get(column.key):
                        row[column.key] = text(parse_number(unadorned(typed[column.key])))
                except ValidationError as error:
                    errors.append(CellError(number, column, error.messages[0]))
            rows.append(row)
        if errors:
            raise ValidationError(errors)
        return rows

    def get_bound_field(self, form: forms.BaseForm, field_name: str) -> forms.BoundField:
        return _BoundSheet(form, self, field_name)


class _BoundSheet(forms.BoundField):
    def as_widget(self, *args: Any, **kwargs: Any) -> Any:
        errors = self.errors.as_data()
        self.field.widget.is_typed = self.form.is_bound
        self.field.widget.faulty = {error.params["cell"] for error in errors if error.code == "cell" and error.params}
        return super().as_widget(*args, **kwargs)
