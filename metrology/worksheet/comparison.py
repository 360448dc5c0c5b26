"""The worksheet of a comparison with one or two standards in a chamber."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from metrology import curves
from metrology.interpolation import interpolate
from metrology.quantities import Interval, Quantity
from metrology.worksheet.calibration import Point, Readings, Worksheet
from metrology.worksheet.parts import (
    MOST_POINTS,
    Number,
    Part,
    Positive,
    Range,
    Series,
    Whole,
    Width,
    at,
    check_figures,
)


class CertificatePoint(Part):
    indication: Number
    correction: Number
    uncertainty: Width


class Certificate(Part):
    k: Annotated[Number, Field(ge=1, le=15)]
    degree: Annotated[Whole, Field(ge=0, le=curves.HIGHEST_DEGREE)] | None = None
    points: Annotated[tuple[CertificatePoint, ...], Field(min_length=1, max_length=MOST_POINTS)]

    @property
    def indicated_range(self) -> Interval:
        indications = [point.indication for point in self.points]
        return Interval(min(indications), max(indications))

    @property
    def largest_correction(self) -> Decimal:
        return max(abs(point.correction) for point in self.points)

    def standard_uncertainty_near(self, indication: Decimal) -> Decimal:
        """The larger U of the two nearest points, over k. A point that ties with the second counts too."""
        reach = sorted(abs(point.indication - indication) for point in self.points)[:2][-1]
        return max(point.uncertainty for point in self.points if abs(point.indication - indication) <= reach) / self.k


class CalibratedSensor(Part):
    resolution: Positive
    certificate: Certificate
    interpolation_error: Width | None = None
    # Used as it reads, with its certificate's corrections in the budget instead (TH-007 6.1.1).
    uncorrected: StrictBool = False

    @cached_property
    def curve(self) -> curves.Curve:
        points = self.certificate.points
        return curves.fit(
            [point.indication for point in points],
            [point.correction for point in points],
            self.certificate.degree,
            error_is_stated=self.interpolation_error is not None,
        )

    def correction_at(self, indication: Decimal) -> float:
        return 0.0 if self.uncorrected else self.curve.at(indication)

    def corrected(self, indication: Decimal) -> float:
        return float(indication) + self.correction_at(indication)


class Standard(CalibratedSensor):
    drift: Width
    influence: Width | None = None
    # A standard uncertainty; the other three are half-widths.
    readout_calibration: Width | None = None
    readout_drift: Width | None = None
    repeatability: Width | None = None
    hysteresis: Width | None = None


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

    def stability_at(self, level: Decimal) -> Decimal:
        return interpolate([(point.level, point.stability) for point in self.points], level)

    def uniformity_at(self, level: Decimal) -> Decimal:
        return interpolate([(point.level, point.uniformity) for point in self.points], level)


class ComparisonReadings(Readings):
    standard_1: Series
    standard_2: Series | None = None
    standard_1_again: Series | None = None
    air_temperature: Series | None = None


class ComparisonPoint(Point):
    readings: ComparisonReadings
    # Where an acceptance criterion fails, the difference observed takes the place of the chamber's figure.
    widened: StrictBool = False


class ComparisonWorksheet(Worksheet):
    standards: Annotated[tuple[Standard, ...], Field(min_length=1, max_length=2)]
    air_thermometer: CalibratedSensor | None = None
    chamber: Chamber
    points: Annotated[tuple[ComparisonPoint, ...], Field(min_length=1, max_length=MOST_POINTS)]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        for position, standard in enumerate(self.standards):
            _check_sensor(self.quantity, standard, f"standards[{position}]")
        if self.air_thermometer:
            _check_sensor(Quantity.TEMPERATURE, self.air_thermometer, "air_thermometer")
        check_figures(self.quantity, self.chamber, "chamber")
        for position, level in enumerate(self.chamber.points):
            check_figures(self.quantity, level, f"chamber.points[{position}]")
        for position, point in enumerate(self.points):
            key = f"points[{position}].readings"
            if (point.readings.standard_2 is not None) != (len(self.standards) == 2):
                raise ValueError(f"{key}.standard_2: must be given when, and only when, standards has two")
            if point.readings.air_temperature and not self.air_thermometer:
                raise ValueError(f"{key}.air_temperature: needs air_thermometer, to be corrected")
        return self


def _check_sensor(quantity: Quantity, sensor: CalibratedSensor, key: str) -> None:
    check_figures(quantity, sensor, key)
    for position, point in enumerate(sensor.certificate.points):
        check_figures(quantity, point, f"{key}.certificate.points[{position}]")
    with at(f"{key}.certificate.points"):
        _ = sensor.curve
