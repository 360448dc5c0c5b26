"""A standard's correction curve: an unweighted least-squares polynomial in its indication."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.polynomial import Polynomial, polyutils

from metrology.wording import MetrologyError, gettext_noop

DEFAULT_DEGREE = 2
HIGHEST_DEGREE = 5


@dataclass(frozen=True)
class Curve:
    polynomial: Polynomial
    degree: int
    residuals: tuple[float, ...]

    def at(self, indication: Decimal | float) -> float:
        return float(self.polynomial(float(indication)))

    @property
    def coefficients(self) -> list[float]:
        """Of the indication's powers, lowest first."""
        # Horner's rule, on the line that scales the indication. Polynomial.convert does the same, far more slowly.
        line, (*lower, highest) = self.polynomial.mapparms(), self.polynomial.coef
        expanded = np.array([highest], dtype=float)
        for coefficient in reversed(lower):
            expanded = np.convolve(expanded, line)
            expanded[0] += coefficient
        return [float(coefficient) for coefficient in polyutils.trimseq(expanded)]

    @property
    def largest_residual(self) -> float:
        return max(abs(residual) for residual in self.residuals)


def fit(
    indications: Sequence[Decimal],
    corrections: Sequence[Decimal],
    degree: int | None = None,
    *,
    error_is_stated: bool = False,
) -> Curve:
    """`error_is_stated` admits a curve through every point, whose residuals of zero say nothing."""
    count, levels = len(indications), len(set(indications))
    if degree is None:
        degree = max(0, min(DEFAULT_DEGREE, count - 2, levels - 1))
    if levels <= degree:
        raise MetrologyError(
            gettext_noop(
                "Too few points: a curve of degree %(degree)s needs %(needed)s different indications, "
                "and there are %(levels)s."
            ),
            degree=degree,
            needed=degree + 1,
            levels=levels,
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
