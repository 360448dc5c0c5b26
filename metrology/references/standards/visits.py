"""Reduces the readings at one point of a comparison with standards to a visit."""

from dataclasses import dataclass
from decimal import Decimal

from metrology.acceptance import Acceptance, judge_cycles
from metrology.rounding import places_of, to_places
from metrology.visits import Mean, Visit, in_order_read, indication_at
from metrology.worksheet import CalibratedSensor, ComparisonWorksheet, Standard
from metrology.worksheet.comparison import ComparisonPoint


@dataclass(frozen=True)
class StandardVisit:
    """What one standard showed at one point."""

    number: int
    standard: Standard
    mean: Mean
    # The sensitivity of the reference to this standard: 1 alone, ½ as one of two.
    weight: float
    air_temperature: Decimal | None = None

    @property
    def air_difference(self) -> Decimal | None:
        """How far the air was from that of the standard's certificate. None unless both are known."""
        calibrated_at = self.standard.certificate.air_temperature
        if calibrated_at is None or self.air_temperature is None:
            return None
        return abs(self.air_temperature - calibrated_at)

    @property
    def correction(self) -> float:
        """The correction that is applied to the mean reading."""
        return self.standard.correction_at(self.mean.value)


@dataclass(frozen=True)
class ComparisonVisit(Visit):
    """A visit whose reference is the mean of the corrected standards."""

    point: ComparisonPoint
    standards: tuple[StandardVisit, ...]
    air_indication: Decimal | None
    acceptance: Acceptance

    def reference_readings(self) -> list[float]:
        """Returns the first standard's uncorrected readings, one for each of the instrument's."""
        readings = self.point.readings
        closing = (readings.standard_1_again or readings.standard_1) if readings.instrument_again else None
        return in_order_read(readings.standard_1, closing)


def visit(sheet: ComparisonWorksheet, point: ComparisonPoint) -> ComparisonVisit:
    """Reduces a point's readings to means, corrects the standards and judges the cycles."""

    def step(sensor: CalibratedSensor) -> Decimal | None:
        return sensor.resolution if sheet.round_means else None

    readings, thermometer = point.readings, sheet.air_thermometer
    series = ((readings.standard_1, readings.standard_1_again), (readings.standard_2 or (), None))
    air_indication = air = None
    if thermometer and readings.air_temperature:
        air_indication = Mean.of(readings.air_temperature, step=step(thermometer)).value
        air = to_places(thermometer.corrected(air_indication), places_of(thermometer.resolution))
    weight = 1 / len(sheet.standards)
    standards = tuple(
        StandardVisit(position + 1, standard, Mean.of(*series[position], step(standard)), weight, air)
        for position, standard in enumerate(sheet.standards)
    )
    return ComparisonVisit(
        point=point,
        reference=sum(read.weight * read.standard.corrected(read.mean.value) for read in standards),
        indication=indication_at(sheet, point),
        air_temperature=air,
        standards=standards,
        air_indication=air_indication,
        acceptance=judge_cycles(
            sheet.standards, sheet.chamber, readings.standard_1, readings.standard_2, readings.standard_1_again
        ),
    )
