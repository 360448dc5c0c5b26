"""One kind of list, and the reading of its cells."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from django.db.models import Model
from django.utils import translation
from django.utils.translation import get_language

from instruments.imports.report import ImportReport
from lab.models import User
from lab.permissions import Can
from tabular import Field, Record, Table


@dataclass(frozen=True)
class Addition:
    """What one row, or the rows of one certificate, would add. Its records are valid, and not yet saved."""

    row: int
    words: str
    records: Sequence[Any]


class Planner(ABC):
    """Works out what a list would add to the records as they were when it was made. Only `save` writes."""

    # The records that a row could repeat.
    models: ClassVar[tuple[type[Model], ...]]
    # So many records, with their events, are saved in some ten milliseconds.
    records_a_step: ClassVar[int] = 60

    def __init__(self, table: Table, outcome: ImportReport) -> None:
        self.table, self.outcome = table, outcome

    @abstractmethod
    def additions(self, records: Iterable[Record]) -> Iterator[Addition]:
        """Yields the additions in the order of their rows.

        Rows that are faulty or already on record are entered in the outcome.
        """

    @classmethod
    def take(cls, user: User, records: Sequence[Record], table: Table, outcome: ImportReport) -> None:
        """Plans the records and saves them, in one go."""
        planner = cls(table, outcome)
        additions = list(planner.additions(records))
        planner.save(user, additions)
        for addition in additions:
            outcome.enter("added", addition.row, addition.words)

    def row_by_row(self, records: Iterable[Record], plan: Callable[[Record], Addition | None]) -> Iterator[Addition]:
        """Yields what `plan` makes of each row, and enters its refusals in the outcome."""
        for record in records:
            addition = None
            with self.outcome.of_row(record.row, self.table):
                addition = plan(record)
            if addition:
                yield addition

    @abstractmethod
    def save(self, user: User, additions: Sequence[Addition]) -> None: ...

    @abstractmethod
    def keys_of(self, record: Any) -> set[object]:
        """Returns a record's identifying keys. Two records that share none cannot be the same thing."""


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
    take: Callable[[User, Sequence[Record], Table, ImportReport], None]
    # Without one, `take` does the work, and a preview rolls it back.
    planner: type[Planner] | None = None

    @property
    def name(self) -> str:
        """Its title in English, which is also its key in the translation catalogue."""
        with translation.override(None):
            return str(self.title)

    @property
    def fields(self) -> list[Field]:
        return in_users_language([*self.template, *self.others])


def in_users_language(fields: Sequence[Field]) -> list[Field]:
    """Returns the fields with the spelling in the user's language first.

    A template and a message name a column by its first spelling.
    """
    position = 1 if get_language() == "es" else 0
    return [replace(field, spellings=(field.spellings[position], *field.spellings)) for field in fields]


def texts(record: Record, *keys: str) -> dict[str, str]:
    """Returns the cells with these keys, each on one line, as a form would take it."""
    return {key: " ".join(record.values[key].split()) for key in keys}
