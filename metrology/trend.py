"""The trend of a standard's correction at one level, and when it would reach a limit. Times are in years."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.budget import COVERAGE_FACTOR

FEWEST_CERTIFICATES = 3
SHORTEST_HISTORY = 1.0
HORIZON = 30.0
YEAR = 365.25


@dataclass(frozen=True)
class Observation:
    """A standard's correction at one level on one certificate, before and after any adjustment."""

    years: float
    as_found: float
    as_left: float
    standard_uncertainty: float


@dataclass(frozen=True)
class Trend:
    """A straight line for the correction against years since the last calibration, for the standard as it was left."""

    correction: float
    rate: float
    variances: tuple[float, float]
    covariance: float

    def at(self, years: float) -> float:
        """Returns the predicted correction."""
        return self.correction + self.rate * years

    def uncertainty_at(self, years: float) -> float:
        """Returns the standard uncertainty of the predicted correction."""
        return math.sqrt(max(0.0, self.variances[0] + 2 * years * self.covariance + years**2 * self.variances[1]))

    @property
    def rate_uncertainty(self) -> float:
        """The expanded uncertainty of the rate."""
        return COVERAGE_FACTOR * math.sqrt(self.variances[1])

    def reaches(self, limit: float, coverage: float = 0) -> float | None:
        """Returns the years until |correction| + `coverage` × u reaches the limit, or None beyond the horizon.

        A coverage of +2 and of −2 gives the ends of that time's interval. They are not symmetric, since the time is a
        quotient by the rate, and where the rate may be nil there is no upper end.
        """
        days = (day / YEAR for day in range(int(HORIZON * YEAR)))
        return next((t for t in days if abs(self.at(t)) + coverage * self.uncertainty_at(t) >= limit), None)


def without_adjustments(history: Sequence[Observation]) -> list[float]:
    """Returns the corrections that the standard would have shown had it always been adjusted as it is now."""
    steps = [observation.as_left - observation.as_found for observation in history]
    return [observation.as_left + sum(steps[position + 1 :]) for position, observation in enumerate(history)]


def trend_of(history: Sequence[Observation]) -> Trend | None:
    """Fits a trend by weighted least squares, or returns None if the history is too short.

    Its uncertainty is widened where the points scatter by more than their own uncertainties allow.
    """
    if len(history) < FEWEST_CERTIFICATES or history[-1].years - history[0].years < SHORTEST_HISTORY:
        return None
    years = np.array([observation.years - history[-1].years for observation in history])
    corrections = np.array(without_adjustments(history))
    weights = np.array([1 / observation.standard_uncertainty for observation in history])
    line, covariance = np.polyfit(years, corrections, 1, w=weights, cov="unscaled")
    misfit = float(np.sum(((corrections - np.polyval(line, years)) * weights) ** 2)) / (len(history) - 2)
    covariance = covariance * max(1.0, misfit)
    return Trend(
        float(line[1]), float(line[0]), (float(covariance[1, 1]), float(covariance[0, 0])), float(covariance[0, 1])
    )


def normalized_error(difference: float, *expanded_uncertainties: float) -> float:
    """Returns the normalized error, En (ISO 13528). A comparison fails where its size exceeds 1."""
    return difference / math.hypot(*expanded_uncertainties)
