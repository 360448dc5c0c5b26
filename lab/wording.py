"""Shows metrology's sentences, quantities and refusals in the reader's language."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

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

# Values that are our own words. Every other value is a figure or a user's text, and stays as it is.
_WORDS = {"unit", "sensor", "quantity"}


def unit_of(quantity: str) -> str:
    return gettext(Quantity(quantity).unit)


def say(sentence: Sentence) -> str:
    values = {name: gettext(value) if name in _WORDS else value for name, value in sentence.values.items()}
    return gettext(sentence.template) % values


def say_finding(finding: Finding) -> str:
    return " ".join(say(sentence) for sentence in finding.sentences)


@contextmanager
def as_validation_error() -> Iterator[None]:
    try:
        yield
    except MetrologyError as error:
        raise ValidationError(say(error.sentence)) from error
