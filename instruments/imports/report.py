"""What an import did, or would do, with each row."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal

from django.core.exceptions import ValidationError

from lab.errors import Refusal
from lab.wording import say
from tabular import Table, Unreadable

MOST_LISTED = 3000


@dataclass
class ImportReport:
    """Each entry is a row of the file, with what it is or what is wrong with it."""

    added: list[tuple[int, str]] = field(default_factory=list)
    known: list[tuple[int, str]] = field(default_factory=list)
    errors: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Warnings about figures that are imported, but should be checked.
    slips: list[str] = field(default_factory=list)
    unrecognized: list[str] = field(default_factory=list)
    # Of `added`, `known` and `errors`, which list only their first entries.
    counts: Counter[str] = field(default_factory=Counter)

    def enter(self, where: Literal["added", "known", "errors"], row: int, words: str) -> None:
        self.counts[where] += 1
        if self.counts[where] <= MOST_LISTED:
            getattr(self, where).append((row, words))

    @contextmanager
    def of_row(self, row: int, table: Table) -> Iterator[None]:
        """Notes a row's refusal and goes on, so that all the errors are listed at once."""
        try:
            yield
        except ValidationError as error:
            for name, field_errors in error.update_error_dict({}).items():
                column = f"{table.headings[name]}: " if name in table.headings else ""
                for field_error in field_errors:
                    # A table's own error counts its rows from the certificate's first, and not from the file's.
                    if field_error.code == "cell" and field_error.params:
                        causes = [field_error.params["cause"]]
                    else:
                        causes = field_error.messages
                    for cause in causes:
                        self.enter("errors", row, column + cause)
        except Refusal as refusal:
            self.enter("errors", row, str(refusal))
        except Unreadable as refusal:
            self.enter("errors", row, say(refusal.sentence))
