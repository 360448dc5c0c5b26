"""The parts of a worksheet that come from the records of a sensor or a chamber."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from instruments.drift import Drift, drift_on
from instruments.models import CertificateTable, Characterization, Standard, StandardChannel
from instruments.models.tables import figures
from metrology import worksheet
from metrology.interpolation import interpolate
from metrology.quantities import Quantity
from metrology.rounding import to_places
from metrology.worksheet import CalibratedSensor

Data = dict[str, Any]
_STATED_TERMS = ("influence", "influence_per_kelvin", "readout_drift", "repeatability", "hysteresis")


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
    # And for each level that was checked: the level, its shift, and the drift that holds there.
    checks: tuple[tuple[Decimal, Decimal, Decimal], ...] = ()
    # What a certificate says of these, as a stored sentence.
    revised_because: Data | None = None
    # The temperature at which a hygrometer was used, which decides among its tables.
    air: Decimal | None = None

    @classmethod
    def on(
        cls, day: date, standard: Standard, quantity: Quantity, *, uncorrected: bool = False, air: Decimal | None = None
    ) -> "StandardInUse":
        channel = standard.channel(quantity)
        drift = drift_on(channel, day, air) if channel else None
        return cls(standard, quantity, channel, standard.table_on(quantity, day, air), drift, uncorrected, air=air)

    def as_sensor(self) -> Data:
        assert self.channel and self.table
        return {
            "resolution": self.channel.resolution,
            "interpolation_error": self.table.interpolation_error,
            "uncorrected": self.uncorrected or None,
            "certificate": {
                "k": self.table.certificate.k,
                "degree": self.table.usable_degree,
                "air_temperature": self.table.air_temperature,
                "checks": [{"level": level, "shift": shift, "drift": drift} for level, shift, drift in self.checks]
                or None,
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
            **{name: getattr(channel, name) for name in _STATED_TERMS},
        }

    @cached_property
    def sensor(self) -> CalibratedSensor:
        sensor = CalibratedSensor.model_validate(as_json(self.as_sensor()))
        sensor.certificate.set_quantity(self.quantity)
        return sensor

    @cached_property
    def with_terms(self) -> worksheet.Standard:
        """As `sensor`, with its drift and the other terms that a budget takes."""
        standard = worksheet.Standard.model_validate(as_json(self.as_standard()))
        standard.certificate.set_quantity(self.quantity)
        return standard

    def correction_for(self, readings: list[Decimal]) -> Decimal:
        """Returns the correction at the readings' mean, to a millionth.

        It is for the worksheets that take readings as already corrected.
        """
        return to_places(self.sensor.correction_at(sum(readings, Decimal(0)) / len(readings)), 6)


def chamber_part(characterization: Characterization, *, as_ranges: bool = False) -> Data:
    """Returns the chamber's part of a worksheet.

    `as_ranges` is for a procedure that defines stability and uniformity as ranges. Only the laboratory's own study can
    give both kinds.
    """
    air = characterization.air_range
    ranges = figures(characterization.ranges) if as_ranges else []
    return {
        "width": str(Characterization.Width.FULL if ranges else characterization.width),
        "points": ranges or characterization.rows,
        "stability_interpolation": characterization.stability_interpolation,
        "uniformity_interpolation": characterization.uniformity_interpolation,
        "air_temperature": air and air._asdict(),
    }


def as_json(value: Any) -> Any:
    """Returns the value as JSON data, without the keys that have no value.

    A float's shortest form gives a typed decimal back exactly.
    """
    if isinstance(value, Mapping):
        return {key: as_json(entry) for key, entry in value.items() if entry is not None}
    if isinstance(value, list):
        return [as_json(entry) for entry in value]
    if isinstance(value, Decimal):
        return int(value) if int(value.as_tuple().exponent) >= 0 else float(value)
    return value
