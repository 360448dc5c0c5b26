"""Hardy's ITS-90 formulations (1998) for vapour pressure and enhancement factor. Temperatures in °C, pressures in Pa.

A formula takes `maths`, which supplies exp and log: math for floats, NumPy for Monte Carlo, GTC for derivatives.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from metrology.wording import MetrologyError
from metrology.wording import gettext_noop as _

KELVIN = 273.15
HIGHEST_PRESSURE = 2e6
Value = Any


def _series(coefficients: Sequence[float], x: Value) -> Value:
    total: Value = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * x + coefficient
    return total


@dataclass(frozen=True)
class Enhancement:
    """The coefficients of the enhancement factor over one range of temperature.

    f = exp[α (1 − e/P) + β (P/e − 1)], with α and ln β as series in kelvin.
    """

    alpha: Sequence[float]
    beta: Sequence[float]

    def factor(self, celsius: Value, pressure: Value, vapour: Value, maths: Any = math) -> Value:
        """Returns f at a temperature, a total pressure and a saturation vapour pressure."""
        kelvin = celsius + KELVIN
        alpha, beta = _series(self.alpha, kelvin), maths.exp(_series(self.beta, kelvin))
        return maths.exp(alpha * (1 - vapour / pressure) + beta * (pressure / vapour - 1))


@dataclass(frozen=True)
class Surface:
    """The formulas for saturation over water or over ice. ln e = Σ series[i] T^(i + lowest_power) + logarithm ln T."""

    out_of_range: str
    low: float
    high: float
    series: Sequence[float]
    lowest_power: int
    logarithm: float
    # Each set with the lowest temperature at which it holds, warmest first.
    enhancements: Sequence[tuple[float, Enhancement]]

    def vapour_pressure(self, celsius: Value, maths: Any = math) -> Value:
        """Returns the saturation vapour pressure of pure water vapour, e."""
        kelvin = celsius + KELVIN
        return maths.exp(_series(self.series, kelvin) * kelvin**self.lowest_power + self.logarithm * maths.log(kelvin))

    def enhancement(self, celsius: float) -> Enhancement:
        """Returns the enhancement factor's coefficients for this temperature."""
        return next(enhancement for lowest, enhancement in self.enhancements if celsius >= lowest)

    def check(self, celsius: float, pressure: float | None = None) -> None:
        """Raises MetrologyError outside the formulas' range.

        With a pressure, the enhancement factor's narrower range applies.
        """
        low = self.low if pressure is None else self.enhancements[-1][0]
        if not low <= celsius <= self.high:
            raise MetrologyError(self.out_of_range, low=f"{low:g}", high=f"{self.high:g}", value=f"{celsius:g}")
        if pressure is not None and not self.vapour_pressure(celsius) < pressure <= HIGHEST_PRESSURE:
            raise MetrologyError(
                _("The enhancement factor holds from the vapour pressure, %(low)s Pa, to 2 MPa, not at %(value)s Pa."),
                low=f"{self.vapour_pressure(celsius):.0f}",
                value=f"{pressure:.0f}",
            )

    def saturation(self, celsius: float, pressure: float) -> float:
        """The partial pressure of water in saturated air, f·e."""
        self.check(celsius, pressure)
        vapour = self.vapour_pressure(celsius)
        return float(vapour * self.enhancement(celsius).factor(celsius, pressure, vapour))

    def saturation_temperature(self, partial_pressure: float, pressure: float, warmest: float) -> float | None:
        """Returns the dew or frost point, or None where it lies outside the formulas' range."""
        low, high = self.enhancements[-1][0], min(self.high, warmest)
        return _root(lambda celsius: self.saturation(celsius, pressure) - partial_pressure, low, high)


WATER = Surface(
    out_of_range=_("Hardy's formulas over water hold from %(low)s °C to %(high)s °C, not at %(value)s °C."),
    low=-100,
    high=100,
    series=(-2.8365744e3, -6.028076559e3, 1.954263612e1, -2.737830188e-2, 1.6261698e-5, 7.0229056e-10, -1.8680009e-13),
    lowest_power=-2,
    logarithm=2.7150305,
    enhancements=(
        (
            0,
            Enhancement(
                (-1.6302041e-1, 1.8071570e-3, -6.7703064e-6, 8.5813609e-9),
                (-5.9890467e1, 3.4378043e-1, -7.7326396e-4, 6.3405286e-7),
            ),
        ),
        (
            -50,
            Enhancement(
                (-5.5898101e-2, 6.7140389e-4, -2.7492721e-6, 3.8268958e-9),
                (-8.1985393e1, 5.8230823e-1, -1.6340527e-3, 1.6725084e-6),
            ),
        ),
    ),
)
ICE = Surface(
    out_of_range=_("Hardy's formulas over ice hold from %(low)s °C to %(high)s °C, not at %(value)s °C."),
    low=-100,
    high=0.01,
    series=(-5.8666426e3, 2.232870244e1, 1.39387003e-2, -3.4262402e-5, 2.7040955e-8),
    lowest_power=-1,
    logarithm=6.7063522e-1,
    enhancements=(
        (
            -100,
            Enhancement(
                (-6.0190570e-2, 7.3984060e-4, -3.0897838e-6, 4.3669918e-9),
                (-9.4868712e1, 7.2392075e-1, -2.1963437e-3, 2.4668279e-6),
            ),
        ),
    ),
)


@dataclass(frozen=True)
class MoistAir:
    """Air with a known temperature, pressure and water content. Relative humidity is over water, below 0 °C too."""

    temperature: float
    pressure: float
    partial_pressure: float

    @classmethod
    def at_humidity(cls, temperature: float, pressure: float, relative_humidity: float) -> "MoistAir":
        """Returns the air that has this relative humidity."""
        if not 0 < relative_humidity <= 100:
            raise MetrologyError(_("A relative humidity is above 0 %%rh and at most 100 %%rh."))
        return cls(temperature, pressure, WATER.saturation(temperature, pressure) * relative_humidity / 100)

    @classmethod
    def saturating_at(cls, temperature: float, pressure: float, point: float, surface: Surface) -> "MoistAir":
        """Returns the air that has this dew point (over water) or frost point (over ice)."""
        air = cls(temperature, pressure, surface.saturation(point, pressure))
        if air.relative_humidity > 100 + 1e-9:
            raise MetrologyError(_("Air at this temperature cannot hold that much water."))
        return air

    @property
    def relative_humidity(self) -> float:
        """The relative humidity, in %rh."""
        return 100 * self.partial_pressure / WATER.saturation(self.temperature, self.pressure)

    @property
    def dew_point(self) -> float | None:
        """The dew point, or None outside the formulas' range."""
        return WATER.saturation_temperature(self.partial_pressure, self.pressure, self.temperature)

    @property
    def frost_point(self) -> float | None:
        """The frost point, or None outside the formulas' range."""
        return ICE.saturation_temperature(self.partial_pressure, self.pressure, ICE.high)


@dataclass(frozen=True)
class TwoPressure:
    """The pressures and temperatures of a two-pressure generator."""

    saturator_pressure: float
    chamber_pressure: float
    saturator_temperature: float
    chamber_temperature: float
    ice_below_zero: bool = False

    @property
    def surface(self) -> Surface:
        """What the saturator holds: water or ice."""
        return ICE if self.ice_below_zero and self.saturator_temperature < 0 else WATER

    def check(self) -> None:
        """Raises MetrologyError if the state is outside the formulas' range, or gives over 110 %rh."""
        self.surface.check(self.saturator_temperature, self.saturator_pressure)
        WATER.check(self.chamber_temperature, self.chamber_pressure)
        if (generated := self.relative_humidity()) > 110:
            raise MetrologyError(
                _("These give %(value)s %%rh. Are the two pressures swapped?"), value=f"{generated:.0f}"
            )

    def relative_humidity(self, errors: Mapping[str, Value] | None = None, maths: Any = math) -> Value:
        """Returns the generated humidity (CENAMEP eq. 1).

        `errors` shifts the inputs: in their own units, or relatively for e and f.
        """

        def error(name: str) -> Value:
            return (errors or {}).get(name, 0.0)

        def mole_fraction(place: str, surface: Surface) -> Value:
            nominal = getattr(self, f"{place}_temperature")
            celsius = nominal + error(f"{place}_temperature")
            pressure = getattr(self, f"{place}_pressure") + error(f"{place}_pressure")
            vapour = surface.vapour_pressure(celsius, maths)
            factor = surface.enhancement(nominal).factor(celsius, pressure, vapour, maths)
            return (
                factor
                * (1 + error(f"{place}_enhancement_factor"))
                * vapour
                * (1 + error(f"{place}_vapour_pressure"))
                / pressure
            )

        return 100 * mole_fraction("saturator", self.surface) / mole_fraction("chamber", WATER) + error("humidity")

    def saturator_pressure_for(self, relative_humidity: float) -> float:
        """Returns the saturator pressure that gives this humidity, with the other three inputs unchanged."""
        WATER.check(self.chamber_temperature, self.chamber_pressure)
        self.surface.check(self.saturator_temperature, self.chamber_pressure)

        def excess(pressure: float) -> float:
            return float(replace(self, saturator_pressure=pressure).relative_humidity()) - relative_humidity

        if (found := _root(excess, self.chamber_pressure, HIGHEST_PRESSURE)) is None:
            raise MetrologyError(_("No saturator pressure between the chamber's and 2 MPa gives this humidity."))
        return found


def _root(function: Callable[[float], float], low: float, high: float) -> float | None:
    from scipy.optimize import brentq

    for end in (low, high):
        if abs(function(end)) < 1e-10:
            return end
    return float(brentq(function, low, high, xtol=1e-10)) if function(low) * function(high) < 0 else None
