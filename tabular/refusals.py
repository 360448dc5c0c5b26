"""The two ways in which the reader stops: it cannot read the file, or it will not guess."""

from collections.abc import Iterable
from typing import NamedTuple

from metrology.wording import Sentence


class Unreadable(Exception):
    def __init__(self, sentence: Sentence) -> None:
        self.sentence = sentence
        super().__init__(str(sentence))


class Choice(NamedTuple):
    value: str
    # How the file reads under this choice.
    sentence: Sentence


class Question(Unreadable):
    """The file reads in more than one way. `Answers.with_answer(key, choice.value)` settles it."""

    def __init__(self, sentence: Sentence, key: str, choices: Iterable[Choice]) -> None:
        super().__init__(sentence)
        self.key = key
        self.choices = tuple(choices)


def refusal(template: str, **values: object) -> Unreadable:
    return Unreadable(Sentence.of(template, **values))


def excerpt(cell: str) -> str:
    """A cell, short enough to quote in a message."""
    text = " ".join(cell.split())
    return text if len(text) <= 60 else text[:59] + "…"
