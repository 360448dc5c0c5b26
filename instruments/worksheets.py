"""The parts of a worksheet that come from the records of a sensor or a chamber."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from instruments.drift import Drift, drift_on
from instruments.models import CertificateTable, Characterization, Standard, StandardChannel
from metrology.interpolation import interpolate
from metrology.quantities import Quantity
from metrology.rounding import to_places
from metrology.worksheet import CalibratedSensor

Data = dict[str, Any]


@dataclass(frozen=True)
class StandardInUse:
    """A standard as it stood on the day of measurement."""

    standard: Standard
    quantity: Quantity
    # Each is None where the records lack it.
    channel: StandardChannel | None
    table: CertificateTable | None
    drift: Drift | None
    uncorrected: bool = False
    # What was learnt later: the shift of its correction, by level.
    shifts: tuple[tuple[Decimal, Decimal], ...] = ()

    @classmethod
    def on(cls, day: date, standard: Standard, quantity: Quantity, *, uncorrected: bool = False) -> "StandardInUse":
        channel = standard.channel(quantity)
        drift = drift_on(channel, day) if channel else None
        return cls(standard, quantity, channel, standard.table_on(quantity, day), drift, uncorrected)

    def as_sensor(self) -> Data:
        assert self.channel and self.table
        return {
            "resolution": self.channel.resolution,
            "interpolation_error": self.table.interpolation_error,
            "uncorrected": self.uncorrected or None,
            "certificate": {
                "k": self.table.certificate.k,
                "degree": self.table.degree,
                "points": [
                    {
                        "indication": row["indication"],
                        "correction": row["correction"] + self._shift(row["indication"] + row["correction"]),
                        "uncertainty": row["uncertainty"],
                    }
                    for row in self.table.rows
                ],
            },
        }

    def _shift(self, level: Decimal) -> Decimal | int:
        return to_places(interpolate(self.shifts, level), 6) if self.shifts else 0

    def as_standard(self) -> Data:
        channel = self.channel
        assert channel and self.drift
        return {
            **self.as_sensor(),
            "drift": self.drift.value,
            "readout_calibration": channel.readout_uncertainty and channel.readout_uncertainty / 2,
            **{name: getattr(channel, name) for name in ("influence", "readout_drift", "repeatability", "hysteresis")},
        }

    @cached_property
    def sensor(self) -> CalibratedSensor:
        return CalibratedSensor.model_validate(as_json(self.as_sensor()))

    def correction_for(self, readings: list[Decimal]) -> Decimal:
        """At their mean, to a millionth, for the worksheets that take readings as corrected."""
        return to_places(self.sensor.correction_at(sum(readings, Decimal(0)) / len(readings)), 6)


def chamber_part(characterization: Characterization) -> Data:
    air = characterization.air_range
    return {
        "width": str(characterization.width),
        "points": characterization.rows,
        "stability_interpolation": characterization.stability_interpolation,
        "uniformity_interpolation": characterization.uniformity_interpolation,
        "air_temperature": air and air._asdict(),
    }


def as_json(value: Any) -> Any:
    """Leaves out keys with no value. A float's shortest form gives a typed decimal back exactly."""
    if isinstance(value, Mapping):
        return {key: as_json(entry) for key, entry in value.items() if entry is not None}
    if isinstance(value, list):
        return [as_json(entry) for entry in value]
    if isinstance(value, Decimal):
        return int(value) if int(value.as_tuple().exponent) >= 0 else float(value)
    return value
