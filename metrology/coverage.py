"""The coverage factor of a budget, and how much of its distribution lies within ±U."""

import math
from dataclasses import replace

import numpy as np

from metrology.budget import Budget, Distribution
from metrology.rounding import to_places

# Outside this, the coverage is not "about 95 %".
ABOUT_95 = (0.94, 0.965)
# From this many effective degrees of freedom upwards, k is 2.
AMPLE_FREEDOM = 20
_PROBABILITY = 0.9545
_STEP = 0.25
_FREQUENCIES = np.arange(_STEP / 2, 200, _STEP)


def whole_freedom(budget: Budget) -> int | None:
    """Returns the effective degrees of freedom rounded down, or None where there are enough for k = 2."""
    freedom = budget.degrees_of_freedom + 1e-9  # a true 9 may come out as 8.999999999
    return math.floor(freedom) if freedom < AMPLE_FREEDOM else None


def with_effective_coverage(budget: Budget) -> Budget:
    """Returns the budget with the coverage factor that its degrees of freedom call for.

    Where the degrees of freedom are few, k is Student's t for 95.45 %, to two decimals (EA-4/02 annex E).
    """
    if (freedom := whole_freedom(budget)) is None:
        return budget
    from scipy import special

    return replace(budget, coverage_factor=float(to_places(special.stdtrit(freedom, (1 + _PROBABILITY) / 2), 2)))


def coverage(budget: Budget) -> float:
    """Returns the probability that lies within ±U.

    It convolves the terms through their characteristic functions, then allows for few degrees of freedom.
    """
    from scipy import special

    k, normal_variance = budget.coverage_factor, 0.0
    transform = 2 / math.pi * _STEP * np.sin(k * _FREQUENCIES) / _FREQUENCIES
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
    lost_to_student = 2 * (special.ndtr(k) - special.stdtr(min(budget.degrees_of_freedom, 1e9), k))
    return min(1.0, within) - float(lost_to_student)
