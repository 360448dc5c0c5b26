"""One kind of list, and the reading of its cells."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import get_language

from instruments.imports.outcome import Outcome
from lab.models import User
from lab.models.base import folded
from lab.permissions import Can
from lab.tabular import Field, Record, Table

# What people write in a cell to say that it is empty.
_NOTHING = re.compile(r"[-–—.?*]+|[sn]/[nadm]|n\.[ad]\.?|none|no (indica|tiene|aplica)|sin (serie|numero|marca|modelo)")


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
    return {key: "" if _NOTHING.fullmatch(folded(record.values[key])) else record.values[key] for key in keys}
