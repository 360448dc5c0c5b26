"""Sentences kept apart from their values, so that a stored one can be shown in any language."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal


def gettext_noop(template: str) -> str:
    """Marks a sentence for the translation catalogue."""
    return template


@dataclass(frozen=True)
class Sentence:
    """A message as an English template and the values that fill it."""

    template: str
    values: Mapping[str, str]

    @classmethod
    def of(cls, template: str, **values: object) -> "Sentence":
        """Builds a sentence, with each value turned into text."""
        return cls(template, {name: _text(value) for name, value in values.items()})

    def __str__(self) -> str:
        return self.template % self.values


def _text(value: object) -> str:
    return format(value, "f") if isinstance(value, Decimal) else str(value)


class MetrologyError(ValueError):
    """An input that cannot be computed. The message names the cause."""

    def __init__(self, template: str, **values: object) -> None:
        self.sentence = Sentence.of(template, **values)
        super().__init__(str(self.sentence))
