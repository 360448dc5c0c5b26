"""How much of a budget's distribution lies within ±2u."""

import math

import numpy as np

from metrology.budget import COVERAGE_FACTOR, Budget, Distribution

# Outside this, k = 2 does not give "about 95 %".
ABOUT_95 = (0.94, 0.965)

_STEP = 0.25
_FREQUENCIES = np.arange(_STEP / 2, 200, _STEP)
_WINDOW = 2 / math.pi * _STEP * np.sin(COVERAGE_FACTOR * _FREQUENCIES) / _FREQUENCIES


def coverage(budget: Budget) -> float:
    """Convolves the terms through their characteristic functions, then allows for few degrees of freedom."""
    from scipy import special

    transform, normal_variance = _WINDOW.copy(), 0.0
    for variance, term in budget.independent_parts():
        share = variance / budget.standard_uncertainty**2
        # A term this small changes no shape.
        if term.distribution is Distribution.NORMAL or share < 0.01:
            normal_variance += share
            continue
        phase = math.sqrt(share) * term.distribution.divisor * _FREQUENCIES
        if term.distribution is Distribution.RECTANGULAR:
            transform *= np.sin(phase) / phase
        elif term.distribution is Distribution.TRIANGULAR:
            transform *= (np.sin(phase / 2) / (phase / 2)) ** 2
        else:
            transform *= special.j0(phase)
    within = float(transform @ np.exp(-normal_variance / 2 * _FREQUENCIES**2))
    lost_to_student = 2 * (
        special.ndtr(COVERAGE_FACTOR) - special.stdtr(min(budget.degrees_of_freedom, 1e9), COVERAGE_FACTOR)
    )
    return min(1.0, within) - float(lost_to_student)
