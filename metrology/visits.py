"""A visit: what the standards and the instrument showed at one point, reduced to means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from metrology.rounding import exact, to_step
from metrology.worksheet import CalibratedSensor, Point, Standard, Worksheet


@dataclass(frozen=True)
class Mean:
    value: Decimal
    # The standard deviation of the mean, s / √n; zero for a single reading.
    scatter: float
    count: int


@dataclass(frozen=True)
class StandardVisit:
    key: str
    standard: Standard
    mean: Mean
    correction: float
    # The sensitivity of the reference to this standard: 1 alone, ½ as one of two.
    weight: float

    @property
    def corrected(self) -> float:
        return float(self.mean.value) + self.correction


@dataclass(frozen=True)
class Visit:
    point: Point
    standards: tuple[StandardVisit, ...]
    indication: Mean
    air_indication: Decimal | None
    air_temperature: float | None

    @property
    def reference(self) -> float:
        return sum(standard.weight * standard.corrected for standard in self.standards)

    @property
    def correction(self) -> float:
        return self.reference - float(self.indication.value)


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


def visit(sheet: Worksheet, point: Point) -> Visit:
    def mean_of(series: Sequence[Decimal], resolution: Decimal) -> Mean:
        return _mean(series, resolution if sheet.round_means else None)

    readings = point.readings
    series = (_per_cycle(readings.standard_1, readings.standard_1_again), readings.standard_2 or ())
    standards = []
    for position, standard in enumerate(sheet.standards):
        mean = mean_of(series[position], standard.resolution)
        key, weight = f"standard_{position + 1}", 1 / len(sheet.standards)
        standards.append(StandardVisit(key, standard, mean, standard.curve.at(mean.value), weight))
    indication = mean_of(_per_cycle(readings.instrument, readings.instrument_again), sheet.instrument.resolution)
    if not (sheet.air_thermometer and readings.air_temperature):
        return Visit(point, tuple(standards), indication, None, None)
    air = mean_of(readings.air_temperature, sheet.air_thermometer.resolution).value
    return Visit(point, tuple(standards), indication, air, _corrected(sheet.air_thermometer, air))


def repeats_among(visits: Sequence[Visit]) -> list[Repeat]:
    """Each repeat, with the first visit to its nominal value."""
    return [
        Repeat(next(first for first in visits if first.point.nominal == again.point.nominal), again)
        for again in visits
        if again.point.repeat
    ]


def _corrected(sensor: CalibratedSensor, indication: Decimal) -> float:
    return float(indication) + sensor.curve.at(indication)


def _per_cycle(first: Sequence[Decimal], second: Sequence[Decimal] | None) -> Sequence[Decimal]:
    return [(one + two) / 2 for one, two in zip(first, second, strict=True)] if second else first


def _mean(series: Sequence[Decimal], step: Decimal | None) -> Mean:
    # In decimal: the annex's 39.975 is a tie, which binary arithmetic would round down.
    count = len(series)
    mean = sum(series, Decimal(0)) / count
    squares = sum((value - mean) ** 2 for value in series)
    scatter = math.sqrt(squares / (count * (count - 1))) if count > 1 else 0.0
    return Mean(to_step(mean, step) if step else mean, scatter, count)
