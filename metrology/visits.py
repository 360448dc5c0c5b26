"""A visit: what the reference and the instrument showed at one point, reduced to means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.rounding import exact, to_step
from metrology.worksheet import Point, Worksheet


@dataclass(frozen=True)
class Mean:
    value: Decimal
    # The standard deviation of the mean, s / √n; zero for a single reading.
    scatter: float
    count: int

    @classmethod
    def of(
        cls, first: Sequence[Decimal], again: Sequence[Decimal] | None = None, step: Decimal | None = None
    ) -> "Mean":
        """Over cycles, where each has two readings. `step` rounds it to a display's resolution."""
        series = [(one + two) / 2 for one, two in zip(first, again, strict=True)] if again else first
        # In decimal: the annex's 39.975 is a tie, which binary arithmetic would round down.
        count = len(series)
        mean = sum(series, Decimal(0)) / count
        squares = sum((value - mean) ** 2 for value in series)
        scatter = math.sqrt(squares / (count * (count - 1))) if count > 1 else 0.0
        return cls(to_step(mean, step) if step else mean, scatter, count)

    @property
    def degrees_of_freedom(self) -> float:
        return self.count - 1 or math.inf


@dataclass(frozen=True)
class Visit:
    point: Point
    reference: float
    indication: Mean
    # Rounded to its thermometer's resolution; None where it was not read.
    air_temperature: Decimal | None

    @property
    def correction(self) -> float:
        return self.reference - float(self.indication.value)

    def instrument_readings(self) -> list[float]:
        return in_order_read(self.point.readings.instrument, self.point.readings.instrument_again)

    def reference_readings(self) -> list[float]:
        """One beside each of the instrument's."""
        return [self.reference] * len(self.instrument_readings())


def in_order_read(first: Sequence[Decimal], again: Sequence[Decimal] | None) -> list[float]:
    """A cycle's opening reading is followed by its closing one."""
    if not again:
        return [float(value) for value in first]
    return [float(value) for cycle in zip(first, again, strict=True) for value in cycle]


@dataclass(frozen=True)
class Repeat:
    first: Visit
    again: Visit

    @property
    def change_in_correction(self) -> float:
        return abs(self.first.correction - self.again.correction)

    @property
    def change_in_indication(self) -> float:
        return float(abs(self.first.indication.value - self.again.indication.value))

    @property
    def change_in_reference(self) -> Decimal:
        return exact(abs(self.first.reference - self.again.reference))


def indication_at(sheet: Worksheet, point: Point) -> Mean:
    step = sheet.instrument.resolution if sheet.round_means else None
    return Mean.of(point.readings.instrument, point.readings.instrument_again, step)


def repeats_among(visits: Sequence[Visit]) -> list[Repeat]:
    """Each repeat, with the first visit to its nominal value."""
    return [
        Repeat(next(first for first in visits if first.point.nominal == again.point.nominal), again)
        for again in visits
        if again.point.repeat
    ]
