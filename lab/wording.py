"""Shows metrology's sentences, quantities and refusals in the reader's language."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from lab.numbers import marked
from metrology.findings import Finding
from metrology.quantities import CALIBRATED, Quantity
from metrology.wording import MetrologyError, Sentence

QUANTITY_NAMES = {
    Quantity.HUMIDITY: _("Relative humidity"),
    Quantity.TEMPERATURE: _("Temperature"),
    Quantity.PRESSURE: _("Pressure"),
}
QUANTITY_CHOICES = [(quantity.value, name) for quantity, name in QUANTITY_NAMES.items()]
CALIBRATED_CHOICES = [(quantity.value, QUANTITY_NAMES[quantity]) for quantity in CALIBRATED]

# Values that are our own words, and those that are a user's text even where they look like a figure.
_WORDS = {"unit", "sensor", "quantity"}
_NAMES = {"code", "number", "name", "file", "cell", "damage", "first", "second"}
_FIGURE = re.compile(r"-?[0-9]+\.[0-9]+")


def unit_of(quantity: str) -> str:
    return gettext(Quantity(quantity).unit)


def say(sentence: Sentence) -> str:
    values = {
        name: gettext(value)
        if name in _WORDS
        else marked(value)
        if name not in _NAMES and _FIGURE.fullmatch(value)
        else value
        for name, value in sentence.values.items()
    }
    return gettext(sentence.template) % values


def say_finding(finding: Finding) -> str:
    return " ".join(say(sentence) for sentence in finding.sentences)


@contextmanager
def as_validation_error() -> Iterator[None]:
    try:
        yield
    except MetrologyError as error:
        raise ValidationError(say(error.sentence)) from error
