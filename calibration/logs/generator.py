"""A generator's log: which column is which sensor's, and the humidity that they make."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from lab.models.base import folded
from metrology.humidity import TwoPressure
from metrology.logs.traces import Floats
from metrology.quantities import Quantity
from metrology.wording import MetrologyError
from tabular import Log, LogColumn

_PLACES = {
    "saturator": re.compile(r"\b(?:[pt]?sat|satura\w+|[pt] ?s)\b"),
    "chamber": re.compile(r"\b(?:[pt]?cha?mb|chamber|camara|[pt] ?c)\b"),
}


def is_a_generators(log: Log) -> bool:
    """Whether it is a generator's log. No instrument under calibration logs two pressures."""
    return sum(channel.quantity == Quantity.PRESSURE for channel in log.channels) > 1


def input_named_by(channel: LogColumn) -> str:
    """Returns the input that a column's heading names, such as "saturator_pressure", or "" if it names none."""
    # The unit goes first, or "T (°C)" would be the chamber's.
    words = re.sub(r"[\W_]+", " ", re.sub(r"[(\[°].*", "", folded(channel.name)))
    places = [place for place, pattern in _PLACES.items() if pattern.search(words)]
    is_presaturator = re.search(r"\bpre ?sat", words)
    return f"{places[0]}_{channel.quantity}" if len(places) == 1 and not is_presaturator else ""


def generated_humidity(inputs: Mapping[str, Floats], *, ice_below_zero: bool) -> Floats:
    """Returns the humidity that the generator's readings give, or NaN where they are outside the formulas.

    The readings are uncorrected, so it serves only for finding plateaus and clock offsets.
    """
    humidities = []
    for readings in zip(*(values.tolist() for values in inputs.values()), strict=True):
        humidities.append(np.nan)
        with suppress(MetrologyError):
            state = TwoPressure(**dict(zip(inputs, readings, strict=True)), ice_below_zero=ice_below_zero)
            state.check()
            humidities[-1] = state.relative_humidity()
    return np.array(humidities)
