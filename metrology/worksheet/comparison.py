"""The worksheet of a comparison with one or two standards in a chamber."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, StrictBool, model_validator

from metrology import curves, levels
from metrology.interpolation import interpolate
from metrology.quantities import Interval, Quantity, Scale
from metrology.worksheet.calibration import Coverage, Point, Readings, Worksheet
from metrology.worksheet.parts import (
    MOST_POINTS,
    Number,
    Part,
    Positive,
    Range,
    Series,
    Temperature,
    Whole,
    Width,
    at,
    check_figures,
)


class CertificatePoint(Part):
    """One row of a standard's certificate, with its expanded uncertainty."""

    indication: Number
    correction: Number
    uncertainty: Width


class CheckedLevel(Part):
    """What intermediate checks have shown of a standard at one level, since its certificate."""

    level: Number
    # Added to the certificate's correction there.
    shift: Number
    # The half-width that takes the place of the standard's drift there.
    drift: Width


class Certificate(Part):
    """A standard's calibration certificate, with the intermediate checks made since."""

    k: Annotated[Number, Field(ge=1, le=15)]
    degree: Annotated[Whole, Field(ge=0, le=curves.HIGHEST_DEGREE)] | None = None
    points: Annotated[tuple[CertificatePoint, ...], Field(min_length=1, max_length=MOST_POINTS)]
    # Of the air in which a hygrometer was calibrated.
    air_temperature: Temperature | None = None
    checks: Annotated[tuple[CheckedLevel, ...], Field(max_length=MOST_POINTS)] = ()
    # Which points make one level depends on the quantity, which only the worksheet names.
    _scale: Scale = PrivateAttr(Quantity.TEMPERATURE.scale)

    def set_quantity(self, quantity: Quantity) -> None:
        """Sets the quantity, which decides how close points must be to count as one level."""
        self._scale = quantity.scale

    @property
    def level_width(self) -> Decimal:
        """How close points must be to count as one level."""
        return self._scale.same_level

    @property
    def indicated_range(self) -> Interval:
        """The range from the lowest indication to the highest."""
        indications = [point.indication for point in self.points]
        return Interval(min(indications), max(indications))

    @property
    def largest_correction(self) -> Decimal:
        """The largest correction, without its sign."""
        return max(abs(point.correction) for point in self.points)

    def standard_uncertainty_near(self, indication: Decimal) -> Decimal:
        """Returns the largest U of the two nearest levels, over k. A level that ties with the second counts too."""
        indications = [point.indication for point in self.points]
        by_distance = []
        for level in levels.group(indications, self.level_width):
            distance = min(abs(indications[position] - indication) for position in level)
            by_distance.append((distance, max(self.points[position].uncertainty for position in level)))
        reach = sorted(distance for distance, _uncertainty in by_distance)[:2][-1]
        return max(uncertainty for distance, uncertainty in by_distance if distance <= reach) / self.k

    def check_near(self, value: float) -> tuple[CheckedLevel, float] | None:
        """Returns the check that applies to a corrected reading with its weight from 0 to 1, or None.

        The weight fades out over one level's width, so that two visits to a point at its edge get the same correction.
        """

        def distance(check: CheckedLevel) -> float:
            return abs(value + float(check.shift - check.level))

        if not self.checks:
            return None
        nearest = min(self.checks, key=distance)
        beyond = (distance(nearest) - float(self._scale.near_set_point)) / float(self.level_width)
        return (nearest, min(1.0, 1 - beyond)) if beyond < 1 else None


class CalibratedSensor(Part):
    """A sensor whose readings are corrected from its certificate."""

    resolution: Positive
    certificate: Certificate
    interpolation_error: Width | None = None
    # Used as it reads, with its certificate's corrections in the budget instead (TH-007 6.1.1).
    uncorrected: StrictBool = False

    @cached_property
    def curve(self) -> curves.Curve:
        """The correction curve fitted to the certificate's points."""
        points = self.certificate.points
        return curves.fit(
            [point.indication for point in points],
            [point.correction for point in points],
            self.certificate.degree,
            error_is_stated=self.interpolation_error is not None,
            level_width=self.certificate.level_width,
        )

    @property
    def departure(self) -> curves.Departure | None:
        """Where its curve strays from its certificate by more than U, if the curve is used."""
        if self.uncorrected:
            return None
        points = self.certificate.points
        return curves.largest_departure(
            self.curve,
            [point.indication for point in points],
            [point.correction for point in points],
            [point.uncertainty for point in points],
            self.certificate.level_width,
        )

    def known_correction(self, indication: Decimal) -> float:
        """Returns the curve's value, plus any shift that a check found at that level."""
        correction = self.curve.at(indication)
        if near := self.certificate.checks and self.certificate.check_near(float(indication) + correction):
            check, weight = near
            correction += weight * float(check.shift)
        return correction

    def correction_at(self, indication: Decimal) -> float:
        """Returns the correction that is applied: zero for a sensor that is used uncorrected."""
        return 0.0 if self.uncorrected else self.known_correction(indication)

    def corrected(self, indication: Decimal) -> float:
        """Returns the indication plus the correction that is applied."""
        return float(indication) + self.correction_at(indication)


class Standard(CalibratedSensor):
    """A reference standard: a calibrated sensor with its drift and its other sources of uncertainty."""

    drift: Width
    influence: Width | None = None
    # A standard uncertainty; the other three are half-widths.
    readout_calibration: Width | None = None
    readout_drift: Width | None = None
    repeatability: Width | None = None
    hysteresis: Width | None = None
    # The most that a hygrometer's correction changes for each kelvin from its certificate's air temperature.
    influence_per_kelvin: Width | None = None

    def drift_at(self, indication: Decimal) -> float:
        """Returns the half-width of the drift at an indication, allowing for any check near that level."""
        if self.certificate.checks:
            corrected = float(indication) + self.curve.at(indication)
            if near := self.certificate.check_near(corrected):
                check, weight = near
                return weight * float(check.drift) + (1 - weight) * float(self.drift)
        return float(self.drift)


class ChamberPoint(Part):
    """A chamber's stability and uniformity at one level."""

    level: Number
    stability: Width
    uniformity: Width


class Chamber(Part):
    """A chamber's characterization, stated in half or full widths."""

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
        """The range from the lowest characterized level to the highest."""
        levels = [point.level for point in self.points]
        return Interval(min(levels), max(levels))

    def stability_at(self, level: Decimal) -> Decimal:
        """Returns the stability interpolated at a level."""
        return interpolate([(point.level, point.stability) for point in self.points], level)

    def uniformity_at(self, level: Decimal) -> Decimal:
        """Returns the uniformity interpolated at a level."""
        return interpolate([(point.level, point.uniformity) for point in self.points], level)


class ComparisonReadings(Readings):
    """The readings of the instrument, the standards and the air thermometer at one point."""

    standard_1: Series
    standard_2: Series | None = None
    standard_1_again: Series | None = None
    air_temperature: Series | None = None


class ComparisonPoint(Point):
    """One set point of a comparison with standards."""

    readings: ComparisonReadings
    # Where an acceptance criterion fails, the difference observed takes the place of the chamber's figure.
    widened: StrictBool = False


class ComparisonWorksheet(Worksheet):
    """The worksheet of a comparison with one or two standards in a chamber."""

    standards: Annotated[tuple[Standard, ...], Field(min_length=1, max_length=2)]
    air_thermometer: CalibratedSensor | None = None
    chamber: Chamber
    points: Annotated[tuple[ComparisonPoint, ...], Field(min_length=1, max_length=MOST_POINTS)]
    coverage: Coverage = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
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
    for position, check in enumerate(sensor.certificate.checks):
        check_figures(quantity, check, f"{key}.certificate.checks[{position}]")
    sensor.certificate.set_quantity(quantity)
    with at(f"{key}.certificate.points"):
        _ = sensor.curve
