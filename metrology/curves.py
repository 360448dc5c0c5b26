"""A standard's correction curve: an unweighted least-squares polynomial in its indication."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial, polyutils

from metrology import levels
from metrology.rounding import exact
from metrology.wording import MetrologyError, gettext_noop

DEFAULT_DEGREE = 2
HIGHEST_DEGREE = 5
_SAMPLES = 41


@dataclass(frozen=True)
class Curve:
    """A fitted correction curve, with its residuals at the certificate's points."""

    polynomial: Polynomial
    degree: int
    residuals: tuple[float, ...]

    def at(self, indication: Decimal | float) -> float:
        """Returns the correction at an indication."""
        return float(self.polynomial(float(indication)))

    @property
    def coefficients(self) -> list[float]:
        """The coefficients of the indication's powers, lowest first."""
        # Horner's rule, on the line that scales the indication. Polynomial.convert does the same, far more slowly.
        line = self.polynomial.mapparms()
        *lower, highest = self.polynomial.coef
        expanded = np.array([highest], dtype=float)
        for coefficient in reversed(lower):
            expanded = np.convolve(expanded, line)
            expanded[0] += coefficient
        return [float(coefficient) for coefficient in polyutils.trimseq(expanded)]

    @property
    def largest_residual(self) -> float:
        """The largest residual, without its sign."""
        return max(abs(residual) for residual in self.residuals)


def fit(
    indications: Sequence[Decimal],
    corrections: Sequence[Decimal],
    degree: int | None = None,
    *,
    error_is_stated: bool = False,
    level_width: Decimal = levels.NARROWEST,
) -> Curve:
    """Fits a curve to a certificate's points, or raises MetrologyError if there are too few.

    `error_is_stated` allows a curve through every point, although its residuals of zero cannot estimate its error.
    """
    count, level_count = len(indications), len(levels.group(indications, level_width))
    if degree is None:
        degree = max(0, min(DEFAULT_DEGREE, level_count - 2))
    if level_count <= degree:
        raise MetrologyError(
            gettext_noop(
                "Too few points: a curve of degree %(degree)s needs %(needed)s different levels, and there are "
                "%(levels)s. A level that is visited twice counts once."
            ),
            degree=degree,
            needed=degree + 1,
            levels=level_count,
        )
    if count == degree + 1 and not error_is_stated:
        raise MetrologyError(
            gettext_noop(
                "Too few points: a curve of degree %(degree)s passes through all %(count)s, which leaves no "
                "residual to estimate its error. Add a point, lower the degree or state the interpolation error."
            ),
            degree=degree,
            count=count,
        )
    x, y = [float(value) for value in indications], [float(value) for value in corrections]
    polynomial = Polynomial.fit(x, y, degree, domain=[min(x) - 1, max(x) + 1])
    residuals = tuple(float(residual) for residual in y - polynomial(np.array(x)))
    return Curve(polynomial, degree, residuals)


@dataclass(frozen=True)
class Departure:
    """How far a curve strays from the straight line between two neighbouring levels, and the U that it exceeds."""

    low: Decimal
    high: Decimal
    size: float
    uncertainty: Decimal


def largest_departure(
    curve: Curve,
    indications: Sequence[Decimal],
    corrections: Sequence[Decimal],
    uncertainties: Sequence[Decimal],
    level_width: Decimal,
) -> Departure | None:
    """Returns the curve's largest departure from the straight lines between neighbouring levels.

    Returns None where it stays within U of every such line. Small residuals do not reveal a swing between levels.
    """

    def mean(values: Sequence[Decimal], level: Sequence[int]) -> Decimal:
        return sum((values[position] for position in level), Decimal(0)) / len(level)

    departures = []
    for lower, upper in pairwise(levels.group(indications, level_width)):
        low, high = mean(indications, lower), mean(indications, upper)
        line = np.linspace(float(mean(corrections, lower)), float(mean(corrections, upper)), _SAMPLES)
        size = float(np.abs(curve.polynomial(np.linspace(float(low), float(high), _SAMPLES)) - line).max())
        uncertainty = max(uncertainties[position] for position in (*lower, *upper))
        if exact(size) > uncertainty:
            departures.append(Departure(low, high, size, uncertainty))
    return max(departures, key=lambda departure: departure.size, default=None)
