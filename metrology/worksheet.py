"""The worksheet, format 1: every number that one calculation needs."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, StrictInt, model_validator

from metrology import curves
from metrology.quantities import Interval, Quantity

FORMAT = 1
MOST_POINTS = 200
MOST_READINGS = 10_000
FINEST_RESOLUTION = Decimal("0.000001")


def _number(value: object) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal):
        raise ValueError(f"must be a number, not {repr(value)[:40]}")
    number = Decimal(str(value))
    if not number.is_finite():
        raise ValueError(f"must be a finite number, not {value}")
    if number and not -30 < number.adjusted() < 9:
        raise ValueError(f"{number:.3e} is too large or too small for a measurement")
    return number


Number = Annotated[Decimal, BeforeValidator(_number)]
Width = Annotated[Number, Field(ge=0)]
Resolution = Annotated[Number, Field(ge=FINEST_RESOLUTION)]
Series = Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_READINGS)]


class Part(BaseModel):
    # An unknown key is refused, so that a misspelt term cannot vanish from a budget.
    model_config = ConfigDict(frozen=True, extra="forbid")


class Range(Part):
    low: Number
    high: Number

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.low >= self.high:
            raise ValueError("low must be less than high")
        return self

    @property
    def interval(self) -> Interval:
        return Interval(self.low, self.high)


class Instrument(Part):
    resolution: Resolution
    influence: Width | None = None
    range: Range | None = None


class CertificatePoint(Part):
    indication: Number
    correction: Number
    uncertainty: Width


class Certificate(Part):
    k: Annotated[Number, Field(ge=1, le=15)]
    degree: Annotated[StrictInt, Field(ge=0, le=curves.HIGHEST_DEGREE)] | None = None
    points: Annotated[tuple[CertificatePoint, ...], Field(min_length=1, max_length=MOST_POINTS)]

    @property
    def indicated_range(self) -> Interval:
        indications = [point.indication for point in self.points]
        return Interval(min(indications), max(indications))

    def uncertainty_near(self, indication: Decimal) -> Decimal:
        """The larger U of the two nearest points; a point that ties with the second counts too."""
        distances = sorted(abs(point.indication - indication) for point in self.points)
        reach = distances[:2][-1]
        return max(point.uncertainty for point in self.points if abs(point.indication - indication) <= reach)


class CalibratedSensor(Part):
    resolution: Resolution
    certificate: Certificate
    interpolation_error: Width | None = None

    @cached_property
    def curve(self) -> curves.Curve:
        points = self.certificate.points
        return curves.fit(
            [point.indication for point in points],
            [point.correction for point in points],
            self.certificate.degree,
            error_is_stated=self.interpolation_error is not None,
        )


class Standard(CalibratedSensor):
    drift: Width
    influence: Width | None = None


class ChamberPoint(Part):
    level: Number
    stability: Width
    uniformity: Width


class Chamber(Part):
    width: Literal["half", "full"]
    points: Annotated[tuple[ChamberPoint, ...], Field(min_length=1, max_length=MOST_POINTS)]
    stability_interpolation: Width | None = None
    uniformity_interpolation: Width | None = None
    air_temperature: Range | None = None

    @model_validator(mode="after")
    def _levels_differ(self) -> Self:
        if len({point.level for point in self.points}) < len(self.points):
            raise ValueError("two of its points have the same level")
        return self

    @property
    def characterized_range(self) -> Interval:
        levels = [point.level for point in self.points]
        return Interval(min(levels), max(levels))


class Readings(Part):
    standard_1: Series
    instrument: Series
    standard_2: Series | None = None
    instrument_again: Series | None = None
    standard_1_again: Series | None = None
    air_temperature: Series | None = None

    @property
    def channels(self) -> dict[str, tuple[Decimal, ...]]:
        return {channel: series for channel, series in self if series is not None}

    @model_validator(mode="after")
    def _equally_long(self) -> Self:
        counts = {channel: len(series) for channel, series in self.channels.items()}
        if len(set(counts.values())) > 1:
            listed = ", ".join(f"{channel} has {count}" for channel, count in counts.items())
            raise ValueError(f"the lists must be equally long, but {listed}")
        return self


class Point(Part):
    nominal: Number
    repeat: StrictBool = False
    readings: Readings


class Worksheet(Part):
    format: Literal[1]
    procedure: str
    quantity: Quantity
    round_means: StrictBool = False
    correlation: Annotated[Number, Field(ge=0, le=1)] = Decimal(0)
    repeat_term: Literal["reproducibility", "hysteresis"] | None = None
    instrument: Instrument
    standards: Annotated[tuple[Standard, ...], Field(min_length=1, max_length=2)]
    air_thermometer: CalibratedSensor | None = None
    chamber: Chamber
    points: Annotated[tuple[Point, ...], Field(min_length=1, max_length=MOST_POINTS)]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        _check_figures(self.quantity, self.instrument, "instrument")
        for position, standard in enumerate(self.standards):
            _check_sensor(self.quantity, standard, f"standards[{position}]")
        if self.air_thermometer:
            _check_sensor(Quantity.TEMPERATURE, self.air_thermometer, "air_thermometer")
        _check_figures(self.quantity, self.chamber, "chamber")
        for position, level in enumerate(self.chamber.points):
            _check_figures(self.quantity, level, f"chamber.points[{position}]")
        for position in range(len(self.points)):
            self._check_point(position)
        return self

    def _check_point(self, position: int) -> None:
        point, key = self.points[position], f"points[{position}]"
        _check_figures(self.quantity, point, key)
        if point.repeat and not any(p.nominal == point.nominal for p in self.points[:position]):
            raise ValueError(f"{key}.repeat: no earlier point has the nominal value {point.nominal}")
        if (point.readings.standard_2 is not None) != (len(self.standards) == 2):
            raise ValueError(f"{key}.readings.standard_2: must be given when, and only when, standards has two")
        if point.readings.air_temperature and not self.air_thermometer:
            raise ValueError(f"{key}.readings.air_temperature: needs air_thermometer, to be corrected")
        for channel, series in point.readings.channels.items():
            quantity = Quantity.TEMPERATURE if channel == "air_temperature" else self.quantity
            for row, value in enumerate(series):
                with _at(f"{key}.readings.{channel}[{row}]"):
                    quantity.check_value(value)


_LEVELS = {"nominal", "indication", "level"}


def _check_figures(quantity: Quantity, part: Part, key: str) -> None:
    """A part's own numbers are levels of the quantity, or else differences in it."""
    for name in type(part).model_fields:
        if isinstance(value := getattr(part, name), Decimal):
            with _at(f"{key}.{name}"):
                (quantity.check_value if name in _LEVELS else quantity.check_difference)(value)


def _check_sensor(quantity: Quantity, sensor: CalibratedSensor, key: str) -> None:
    _check_figures(quantity, sensor, key)
    for position, point in enumerate(sensor.certificate.points):
        _check_figures(quantity, point, f"{key}.certificate.points[{position}]")
    with _at(f"{key}.certificate.points"):
        _ = sensor.curve


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from error
