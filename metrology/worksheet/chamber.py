"""The worksheet of one level of a chamber's characterization."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from metrology import humidity
from metrology.quantities import Quantity
from metrology.worksheet.parts import Name, Part, Series, at, check_equally_long, check_series

MOST_SENSORS = 100


class ChamberWorksheet(Part):
    """The simultaneous readings of sensors placed around a chamber, at one level."""

    format: Literal[1]
    procedure: str
    # Allowed, and of no effect: the dew point is what adds humidity.
    quantity: Literal["temperature", "humidity"] | None = None
    sensors: Annotated[dict[Name, Series], Field(min_length=1, max_length=MOST_SENSORS)]
    reference_sensor: Name
    dew_point: Series | None = None
    # When each reading was taken, counted from any moment.
    seconds: Series | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.reference_sensor not in self.sensors:
            raise ValueError(f"reference_sensor: {self.reference_sensor!r} is not one of the sensors")
        temperatures = {f"sensors.{name}": series for name, series in self.sensors.items()}
        if self.dew_point:
            temperatures["dew_point"] = self.dew_point
        check_equally_long(temperatures | ({"seconds": self.seconds} if self.seconds else {}))
        for key, series in temperatures.items():
            check_series(Quantity.TEMPERATURE, series, key)
            if self.dew_point:
                with at(key):
                    humidity.WATER.check(float(max(series)))
        if any(later <= earlier for earlier, later in pairwise(self.seconds or ())):
            raise ValueError("seconds: must ascend")
        air_temperatures = self.sensors[self.reference_sensor]
        for row, (dew_point, air) in enumerate(zip(self.dew_point or (), air_temperatures, strict=False)):
            if dew_point > air + Quantity.TEMPERATURE.scale.steady_within:
                raise ValueError(f"dew_point[{row}]: {dew_point} °C is above the air's {air} °C")
        return self
