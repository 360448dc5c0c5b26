"""The quantities that Rocío measures, and the limits that go with each."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from metrology.wording import MetrologyError, gettext_noop


class Interval(NamedTuple):
    """A range of values that includes both ends."""

    low: Decimal
    high: Decimal

    @classmethod
    def of(cls, low: int | str, high: int | str) -> "Interval":
        """Builds an interval from whole numbers or decimal text."""
        return cls(Decimal(low), Decimal(high))

    def holds(self, value: Decimal | float) -> bool:
        """Whether the value is within the interval."""
        return self.low <= value <= self.high

    def widened(self, margin: Decimal) -> "Interval":
        """Returns the interval with a margin added at each end."""
        return Interval(self.low - margin, self.high + margin)


@dataclass(frozen=True)
class Scale:
    """A quantity's unit, and the limits by which its values are judged."""

    unit: str
    # No instrument in a chamber shows a value outside this: it is a typing error, and is refused.
    possible: Interval
    # No correction, uncertainty, drift or chamber figure is larger than this.
    largest_difference: Decimal
    # Values this close count as one calibration level: 9.88 and 10.01 %rh are both "10 %rh".
    same_level: Decimal
    # A steady chamber does not move this far within one point's readings.
    steady_within: Decimal
    # A standard this far from the set point belongs to another point.
    near_set_point: Decimal

    @property
    def margin(self) -> Decimal:
        """How far a chamber may overshoot the end of a range, and still be taken to be at that end."""
        return self.same_level / 2


class DigitalUnit(NamedTuple):
    """A unit as D-SI writes it. A figure in the quantity's own unit is multiplied by 10**power, and `offset` added."""

    name: str
    power: int = 0
    offset: Decimal = Decimal(0)


@dataclass(frozen=True)
class Definition:
    """All that Rocío knows of one quantity."""

    # In English, which is also its key in the translation catalogue.
    label: str
    scale: Scale
    # For a digital certificate, with the coherent SI unit first: the units of a level, and those of a difference.
    level_units: tuple[DigitalUnit, ...]
    difference_units: tuple[DigitalUnit, ...]
    # Whether an instrument can be calibrated in it.
    is_calibratable: bool


class Quantity(StrEnum):
    """A quantity that Rocío measures. `QUANTITIES` defines each."""

    HUMIDITY = "humidity"
    TEMPERATURE = "temperature"
    # Only a generator's sensors measure it.
    PRESSURE = "pressure"

    @property
    def symbol(self) -> str:
        """The letter for the quantity in a budget's symbols, such as "h"."""
        return self[0]

    @property
    def label(self) -> str:
        """The quantity's name, in English."""
        return QUANTITIES[self].label

    @property
    def scale(self) -> Scale:
        """The quantity's unit and limits."""
        return QUANTITIES[self].scale

    @property
    def unit(self) -> str:
        """The unit in which its values are kept."""
        return self.scale.unit

    def check_value(self, value: Decimal) -> None:
        """Raises MetrologyError for a value that no instrument could show."""
        low, high = self.scale.possible
        if not low <= value <= high:
            raise MetrologyError(
                gettext_noop("%(value)s is outside %(low)s to %(high)s %(unit)s. Check the decimal mark and the unit."),
                value=value,
                low=low,
                high=high,
                unit=self.unit,
            )

    def check_difference(self, value: Decimal) -> None:
        """Raises MetrologyError for a correction, uncertainty or other difference that is implausibly large."""
        if abs(value) > self.scale.largest_difference:
            raise MetrologyError(
                gettext_noop("%(value)s is more than %(limit)s %(unit)s. Check the decimal mark and the unit."),
                value=value,
                limit=self.scale.largest_difference,
                unit=self.unit,
            )


# In °C. A hygrometer's corrections hold for air this near to that in which it was calibrated.
SAME_AIR = Decimal(5)
# Taken for a hygrometer's certificate that states no air temperature.
ROOM_AIR = Decimal(23)

_FRACTION = (DigitalUnit(r"\one", power=-2), DigitalUnit(r"\percent"))

QUANTITIES = {
    Quantity.HUMIDITY: Definition(
        label=gettext_noop("Relative humidity"),
        scale=Scale(
            unit=gettext_noop("%rh"),
            possible=Interval.of(-10, 120),
            largest_difference=Decimal(25),
            same_level=Decimal(2),
            steady_within=Decimal(2),
            near_set_point=Decimal(5),
        ),
        level_units=_FRACTION,
        difference_units=_FRACTION,
        is_calibratable=True,
    ),
    Quantity.TEMPERATURE: Definition(
        label=gettext_noop("Temperature"),
        scale=Scale(
            unit="°C",
            possible=Interval.of(-100, 200),
            largest_difference=Decimal(10),
            same_level=Decimal(1),
            steady_within=Decimal(1),
            near_set_point=Decimal(3),
        ),
        level_units=(DigitalUnit(r"\kelvin", offset=Decimal("273.15")), DigitalUnit(r"\degreecelsius")),
        difference_units=(DigitalUnit(r"\kelvin"),),
        is_calibratable=True,
    ),
    Quantity.PRESSURE: Definition(
        label=gettext_noop("Pressure"),
        scale=Scale(
            unit="Pa",
            possible=Interval.of(10_000, 2_000_000),
            largest_difference=Decimal(20_000),
            same_level=Decimal(3_000),
            steady_within=Decimal(5_000),
            near_set_point=Decimal(10_000),
        ),
        level_units=(DigitalUnit(r"\pascal"),),
        difference_units=(DigitalUnit(r"\pascal"),),
        is_calibratable=False,
    ),
}

# Those in which an instrument can be calibrated. A procedure names its own among them.
CALIBRATABLE = tuple(quantity for quantity, definition in QUANTITIES.items() if definition.is_calibratable)
# Those that are recorded of the laboratory's room, and that its monitor must be calibrated in.
ROOM_CONDITIONS = (Quantity.HUMIDITY, Quantity.TEMPERATURE)
