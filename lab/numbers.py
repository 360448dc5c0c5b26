"""Numbers as people type them, kept exactly: 0.40 stays 0.40 on every database."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from metrology.rounding import text

LONGEST = 24
# One mark, comma or point, is always the decimal mark: no figure here is large enough to need grouping.
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)")
_MINUS_SIGNS = str.maketrans("−–", "--")


_mark = ContextVar("decimal mark", default=".")


@contextmanager
def decimal_mark(mark: str) -> Iterator[None]:
    """Shows figures with this decimal mark inside the block. Stored figures always have a point."""
    token = _mark.set(mark)
    try:
        yield
    finally:
        _mark.reset(token)


def marked(figure: Decimal | str) -> str:
    return (text(figure) if isinstance(figure, Decimal) else figure).replace(".", _mark.get())


def parse_number(typed: str) -> Decimal:
    cleaned = "".join(sign for sign in typed if unicodedata.category(sign) != "Cf").strip().translate(_MINUS_SIGNS)
    if len(cleaned) > LONGEST or not _NUMBER.fullmatch(cleaned):
        raise ValidationError(
            _("“%(typed)s” is not a number. Use digits and one decimal comma or point."),
            code="invalid",
            params={"typed": typed.strip()[:30]},
        )
    return Decimal(cleaned.replace(",", "."))


def is_whole_number(given: str) -> bool:
    """Returns whether the text is a whole number that the database's integers can hold."""
    return given.isascii() and given.isdigit() and len(given) < 18


def positive(value: Decimal) -> None:
    if value <= 0:
        raise ValidationError(_("This must be greater than zero."), code="positive")


def not_negative(value: Decimal) -> None:
    if value < 0:
        raise ValidationError(_("This cannot be negative."), code="negative")


class NumberFormField(forms.Field):
    widget = forms.TextInput(attrs={"inputmode": "decimal", "class": "number", "autocomplete": "off"})

    def to_python(self, value: Any) -> Decimal | None:
        typed = self.prepare_value(value)
        return parse_number(typed) if typed.strip() else None

    def prepare_value(self, value: Any) -> str:
        if value is None:
            return ""
        return marked(value) if isinstance(value, Decimal) else str(value)


class NumberField(models.Field[Any, Any]):
    """Stored as text, since a numeric column would pad or drop the trailing zeros that show a resolution."""

    empty_strings_allowed = False

    def db_type(self, connection: Any) -> str:
        return f"varchar({LONGEST + 2})"

    def from_db_value(self, value: str | None, *_: Any) -> Decimal | None:
        return None if value is None else Decimal(value)

    def to_python(self, value: Any) -> Decimal | None:
        if value is None:
            return None
        return parse_number(text(value) if isinstance(value, Decimal) else str(value))

    def get_prep_value(self, value: Any) -> str | None:
        number = self.to_python(value)
        return None if number is None else text(number)

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        return super().formfield(**{"form_class": NumberFormField, **kwargs})
