"""One kind of list, and the reading of its cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import get_language

from instruments.imports.outcome import Outcome
from lab.models import User
from lab.permissions import Can
from lab.tabular import Field, Record, Table


@dataclass(frozen=True)
class Importer:
    title: Any
    advice: Any
    permission: Can
    # The route of the list that it fills.
    route: str
    # Each field's first spelling is English, and its second Spanish.
    template: Sequence[Field]
    # Read where a list has them, but not in the template.
    others: Sequence[Field]
    take: Callable[[User, Sequence[Record], Table, Outcome], None]

    @property
    def fields(self) -> list[Field]:
        return in_users_language([*self.template, *self.others])


def in_users_language(fields: Sequence[Field]) -> list[Field]:
    """A template and a message name a column by its first spelling."""
    return [replace(one, spellings=(one.spellings[get_language() == "es"], *one.spellings)) for one in fields]


def texts(record: Record, *keys: str) -> dict[str, str]:
    """Each on one line, as a form would take it."""
    return {key: " ".join(record.values[key].split()) for key in keys}
