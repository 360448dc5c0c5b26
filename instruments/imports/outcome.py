from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from instruments.imports.units import KNOWN, stated_units
from lab.errors import Refusal
from lab.models import User
from lab.permissions import Can
from lab.tabular import Field, Record, Table, Unreadable
from lab.tabular import Kind as CellKind
from lab.wording import say


@dataclass
class Outcome:
    """Each entry is a row of the file, with what it is or what is wrong with it."""

    added: list[tuple[int, str]] = field(default_factory=list)
    known: list[tuple[int, str]] = field(default_factory=list)
    errors: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unrecognized: list[str] = field(default_factory=list)

    @contextmanager
    def of_row(self, row: int, table: Table) -> Iterator[None]:
        """Notes a row's refusal and goes on, so that all the errors are listed at once."""
        try:
            with transaction.atomic():
                yield
        except ValidationError as error:
            for name, found in error.update_error_dict({}).items():
                column = "" if name == NON_FIELD_ERRORS else f"{table.headings.get(name, name)}: "
                self.errors += [(row, column + message) for message in ValidationError(found).messages]
        except Refusal as refusal:
            self.errors.append((row, str(refusal)))
        except Unreadable as refusal:
            self.errors.append((row, say(refusal.sentence)))


@dataclass(frozen=True)
class Kind:
    title: Any
    advice: Any
    permission: Can
    # Each one's first spelling heads the English template, and its second the Spanish.
    fields: Sequence[Field]
    take: Callable[[User, Sequence[Record], Table, Outcome], None]


def column(key: str, spellings: str, kind: CellKind = CellKind.TEXT, *, required: bool = False) -> Field:
    return Field(key, tuple(spellings.split(", ")), kind, required)


def texts(record: Record, *keys: str) -> dict[str, str]:
    return {key: record.values[key] or "" for key in keys}


def refuse_other_units(table: Table) -> None:
    if other := sorted(stated_units(table) - KNOWN):
        raise Refusal(
            _("The figures must be in °C, %%rh or Pa, and a heading says %(units)s.") % {"units": ", ".join(other)}
        )
