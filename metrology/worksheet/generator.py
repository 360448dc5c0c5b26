"""The worksheet of a calibration in a two-pressure generator."""

from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Self

from pydantic import Field, StrictBool, model_validator

from metrology import humidity
from metrology.budget import Distribution
from metrology.quantities import Quantity
from metrology.worksheet.calibration import Coverage, Point, Readings, Worksheet
from metrology.worksheet.parts import MOST_POINTS, Name, Number, Part, Series, Width, at

LARGEST_RELATIVE = Decimal("0.05")


class Input(StrEnum):
    """An input of the two-pressure equation, to which components of uncertainty belong."""

    SATURATOR_PRESSURE = "saturator_pressure"
    CHAMBER_PRESSURE = "chamber_pressure"
    SATURATOR_TEMPERATURE = "saturator_temperature"
    CHAMBER_TEMPERATURE = "chamber_temperature"
    SATURATOR_VAPOUR_PRESSURE = "saturator_vapour_pressure"
    CHAMBER_VAPOUR_PRESSURE = "chamber_vapour_pressure"
    SATURATOR_ENHANCEMENT_FACTOR = "saturator_enhancement_factor"
    CHAMBER_ENHANCEMENT_FACTOR = "chamber_enhancement_factor"
    HUMIDITY = "humidity"

    @property
    def quantity(self) -> Quantity | None:
        """The input's quantity, or None for the inputs whose uncertainty is relative."""
        if "vapour" in self or "factor" in self:
            return None
        return Quantity(self.rpartition("_")[2])


CHANNELS = tuple(Input)[:4]


class Component(Part):
    """One source of uncertainty in one of the generator's inputs."""

    input: Input
    name: Name
    distribution: Distribution
    standard_uncertainty: Width
    # The certificate's correction, for the record: the readings already include it.
    correction_applied: Number | None = None

    @model_validator(mode="after")
    def _is_plausible(self) -> Self:
        with at("standard_uncertainty"):
            if quantity := self.input.quantity:
                quantity.check_difference(self.standard_uncertainty)
            elif self.standard_uncertainty > LARGEST_RELATIVE:
                raise ValueError(f"this one is relative, so at most {LARGEST_RELATIVE}")
        return self


Components = Annotated[tuple[Component, ...], Field(max_length=100)]


class Generator(Part):
    """A two-pressure generator, with the components that are the same at every point."""

    components: Components
    # Otherwise the saturator holds supercooled water, as in CENAMEP's equation 1.
    ice_below_zero: StrictBool = False


class GeneratorReadings(Readings):
    """The readings of the instrument and of the generator's four sensors at one point."""

    saturator_pressure: Series
    chamber_pressure: Series
    saturator_temperature: Series
    chamber_temperature: Series


class GeneratorPoint(Point):
    """One set point of a calibration in a generator."""

    readings: GeneratorReadings
    # Those that vary by point, as the ones from the sensors' certificates do.
    components: Components = ()


class GeneratorWorksheet(Worksheet):
    """The worksheet of a calibration in a two-pressure generator."""

    generator: Generator
    points: Annotated[tuple[GeneratorPoint, ...], Field(min_length=1, max_length=MOST_POINTS)]
    coverage: Coverage = None

    @model_validator(mode="after")
    def _is_within_the_formulas(self) -> Self:
        if self.quantity is not Quantity.HUMIDITY:
            raise ValueError("quantity: a two-pressure generator is a reference for humidity only")
        for position, point in enumerate(self.points):
            series = point.readings.channels
            means = {name.value: float(sum(series[name]) / len(series[name])) for name in CHANNELS}
            with at(f"points[{position}].readings"):
                humidity.TwoPressure(**means, ice_below_zero=self.generator.ice_below_zero).check()
        return self
