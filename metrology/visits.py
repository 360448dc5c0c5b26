"""A visit: what the reference and the instrument showed at one point, reduced to means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.rounding import exact, to_step
from metrology.worksheet import Point, Worksheet


@dataclass(frozen=True)
class Mean:
    """The mean of a series of readings, with its scatter and their number."""

    value: Decimal
    # The standard deviation of the mean, s / √n; zero for a single reading.
    scatter: float
    count: int

    @classmethod
    def of(
        cls, first: Sequence[Decimal], again: Sequence[Decimal] | None = None, step: Decimal | None = None
    ) -> "Mean":
        """Averages the readings. With `again`, each cycle's two readings are averaged first.

        `step` rounds the mean to a display's resolution.
        """
        series = [(opening + closing) / 2 for opening, closing in zip(first, again, strict=True)] if again else first
        # In decimal: the annex's 39.975 is a tie, which binary arithmetic would round down.
        count = len(series)
        mean = sum(series, Decimal(0)) / count
        squares = sum((value - mean) ** 2 for value in series)
        scatter = math.sqrt(squares / (count * (count - 1))) if count > 1 else 0.0
        return cls(to_step(mean, step) if step else mean, scatter, count)

    @property
    def degrees_of_freedom(self) -> float:
        """One less than the number of readings, or infinite for a single reading."""
        return self.count - 1 or math.inf


@dataclass(frozen=True)
class Visit:
    """The reference value and the instrument's mean indication at one point."""

    point: Point
    reference: float
    indication: Mean
    # Rounded to its thermometer's resolution; None where it was not read.
    air_temperature: Decimal | None

    @property
    def correction(self) -> float:
        """The reference minus the indication."""
        return self.reference - float(self.indication.value)

    def instrument_readings(self) -> list[float]:
        """Returns the instrument's readings in the order in which they were taken."""
        return in_order_read(self.point.readings.instrument, self.point.readings.instrument_again)

    def reference_readings(self) -> list[float]:
        """Returns a value of the reference for each of the instrument's readings."""
        return [self.reference] * len(self.instrument_readings())


def in_order_read(first: Sequence[Decimal], again: Sequence[Decimal] | None) -> list[float]:
    """Returns the readings in the order taken: each cycle's opening reading, then its closing one."""
    if not again:
        return [float(value) for value in first]
    return [float(value) for cycle in zip(first, again, strict=True) for value in cycle]


@dataclass(frozen=True)
class Repeat:
    """Two visits to the same set point."""

    first: Visit
    again: Visit

    @property
    def change_in_correction(self) -> float:
        """How much the correction differs between the visits."""
        return abs(self.first.correction - self.again.correction)

    @property
    def change_in_indication(self) -> float:
        """How much the indication differs between the visits."""
        return float(abs(self.first.indication.value - self.again.indication.value))

    @property
    def change_in_reference(self) -> Decimal:
        """How much the reference differs between the visits."""
        return exact(abs(self.first.reference - self.again.reference))


def indication_at(sheet: Worksheet, point: Point) -> Mean:
    """Returns the instrument's mean at a point, rounded to its resolution if the worksheet asks for that."""
    step = sheet.instrument.resolution if sheet.round_means else None
    return Mean.of(point.readings.instrument, point.readings.instrument_again, step)


def repeats_among(visits: Sequence[Visit]) -> list[Repeat]:
    """Pairs each repeat with the first visit to its nominal value."""
    repeats = []
    for again in visits:
        if again.point.repeat:
            first = next(visit for visit in visits if visit.point.nominal == again.point.nominal)
            repeats.append(Repeat(first, again))
    return repeats
