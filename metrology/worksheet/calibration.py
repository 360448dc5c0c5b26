"""What every calibration's worksheet has, whatever its reference."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from metrology.budget import Distribution
from metrology.conformity import Rule
from metrology.quantities import CALIBRATABLE, Quantity
from metrology.worksheet.parts import (
    MOST_POINTS,
    Name,
    Number,
    Part,
    Positive,
    Range,
    Series,
    Width,
    check_equally_long,
    check_figures,
    check_series,
)


def _calibrated(value: object) -> object:
    if value not in CALIBRATABLE:
        raise ValueError("must be 'humidity' or 'temperature'")
    return value


# With "effective", k follows the degrees of freedom. Without it, k is 2.
Coverage = Literal["effective"] | None


class Instrument(Part):
    """The instrument under calibration: its resolution, its range and the limits that it should meet."""

    resolution: Positive
    influence: Width | None = None
    range: Range | None = None
    tolerance: Positive | None = None
    required_accuracy: Positive | None = None


class AddedTerm(Part):
    """A term that the laboratory adds to the procedure's budget."""

    name: Name
    # A standard uncertainty for a normal distribution, and a half-width for the others.
    size: Width
    distribution: Distribution


class ScopeRange(Range):
    """A range of the laboratory's scope. With `uncertainty_at_high`, the CMC is linear across it."""

    uncertainty: Positive
    uncertainty_at_high: Positive | None = None
    # In °C, for a CMC in humidity that holds only at some air temperatures.
    air_temperature: Range | None = None


class Readings(Part):
    """The readings at one point, with one series for each channel."""

    instrument: Series
    instrument_again: Series | None = None

    @property
    def channels(self) -> dict[str, tuple[Decimal, ...]]:
        """The series that were read, by name, with the reference's before the instrument's."""
        return {name: series for name, series in sorted(self, key=lambda item: "instrument" in item[0]) if series}

    @model_validator(mode="after")
    def _equally_long(self) -> Self:
        check_equally_long(self.channels)
        return self


class Point(Part):
    """One set point, with its readings."""

    nominal: Number
    repeat: StrictBool = False
    readings: Readings


class Worksheet(Part):
    """The inputs for calibrating one instrument in one quantity. Each kind of reference extends it."""

    format: Literal[1]
    procedure: str
    quantity: Annotated[Quantity, BeforeValidator(_calibrated)]
    round_means: StrictBool = False
    correlation: Annotated[Number, Field(ge=0, le=1)] = Decimal(0)
    repeat_term: Literal["reproducibility", "hysteresis"] | None = None
    instrument: Instrument
    added_terms: Annotated[tuple[AddedTerm, ...], Field(max_length=50)] = ()
    # Absent where the laboratory states no scope; empty where this quantity is outside it.
    cmc: Annotated[tuple[ScopeRange, ...], Field(max_length=50)] | None = None
    decision_rule: Rule = Rule.GUARDED
    points: Annotated[tuple[Point, ...], Field(min_length=1, max_length=MOST_POINTS)]

    @property
    def has_effective_coverage(self) -> bool:
        """Whether k follows the effective degrees of freedom.

        Each kind of worksheet declares `coverage` itself, so that it comes after the arguments of earlier releases.
        """
        return getattr(self, "coverage", None) == "effective"

    def quantity_of(self, channel: str) -> Quantity:
        """Returns the quantity that a channel of readings measures."""
        if channel.endswith("_pressure"):
            return Quantity.PRESSURE
        return Quantity.TEMPERATURE if channel.endswith("_temperature") else self.quantity

    @model_validator(mode="after")
    def _is_plausible(self) -> Self:
        check_figures(self.quantity, self.instrument, "instrument")
        for name, parts in (("added_terms", self.added_terms), ("cmc", self.cmc or ()), ("points", self.points)):
            for position, part in enumerate(parts):
                check_figures(self.quantity, part, f"{name}[{position}]")
        for position, point in enumerate(self.points):
            if point.repeat and all(first.nominal != point.nominal for first in self.points[:position]):
                raise ValueError(f"points[{position}].repeat: no earlier point has the nominal value {point.nominal}")
            for channel, series in point.readings.channels.items():
                check_series(self.quantity_of(channel), series, f"points[{position}].readings.{channel}")
        return self
