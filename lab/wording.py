"""Shows metrology's sentences, quantities and refusals in the reader's language."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from lab.numbers import marked
from metrology.findings import Finding
from metrology.quantities import CALIBRATABLE, Quantity
from metrology.wording import MetrologyError, Sentence

QUANTITY_NAMES = {quantity: _(quantity.label) for quantity in Quantity}
QUANTITY_CHOICES = [(quantity.value, name) for quantity, name in QUANTITY_NAMES.items()]
CALIBRATABLE_CHOICES = [(quantity.value, QUANTITY_NAMES[quantity]) for quantity in CALIBRATABLE]

# Values that are our own words, and those that are a user's text even where they look like a figure.
_WORDS = {"unit", "stated", "sensor", "quantity"}
_NAMES = {"code", "number", "name", "file", "cell", "damage", "first", "second"}
_FIGURE = re.compile(r"-?[0-9]+\.[0-9]+")

# The words within a citation, such as "PC-026 eq. 8". The rest of it reads the same in every language.
_CITATION_WORDS = (
    gettext_noop("eq."),
    gettext_noop("step"),
    gettext_noop("annex"),
    gettext_noop("table"),
    Quantity.HUMIDITY.unit,
)
_CITATION_WORD = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, _CITATION_WORDS))})(?!\w)")

# Reasons that Rocío itself records. Any other reason is a person's own words, and is shown as it was written.
_OWN_REASONS = {
    gettext_noop("Own work, in a one-person laboratory"),
    gettext_noop("Saved while it was still being typed"),
}

# Keys that reach the audit trail with no label of their own. Marking them here puts them in the catalogue.
_UNLABELLED = (
    gettext_noop("agrees"),
    gettext_noop("answers"),
    gettext_noop("as found"),
    gettext_noop("correction"),
    gettext_noop("correction applied"),
    gettext_noop("indication"),
    gettext_noop("input"),
    gettext_noop("level"),
    gettext_noop("reference"),
    gettext_noop("report"),
    gettext_noop("shift"),
    gettext_noop("uncertainty"),
    gettext_noop("standard uncertainty"),
)


def unit_of(quantity: str) -> str:
    return gettext(Quantity(quantity).unit)


def say(sentence: Sentence) -> str:
    values = {}
    for name, value in sentence.values.items():
        if name in _WORDS:
            values[name] = gettext(value)
        elif name not in _NAMES and _FIGURE.fullmatch(value):
            values[name] = marked(value)
        else:
            values[name] = value
    return gettext(sentence.template) % values


def say_finding(finding: Finding) -> str:
    return " ".join(say(sentence) for sentence in finding.sentences)


def cited(citation: str) -> str:
    return _CITATION_WORD.sub(lambda word: gettext(word[0]), citation)


def say_reason(reason: str) -> str:
    return gettext(reason) if reason in _OWN_REASONS else reason


def say_key(key: str) -> str:
    return gettext(key.replace("_", " "))


@contextmanager
def as_validation_error() -> Iterator[None]:
    try:
        yield
    except MetrologyError as error:
        raise ValidationError(say(error.sentence)) from error
