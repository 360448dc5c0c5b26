"""A Monte Carlo check of a budget (JCGM 101). It is seeded, so the same worksheet gives the same figures."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metrology.budget import Budget, Distribution, Term

SEED = 101
FEWEST_TRIALS, USUAL_TRIALS, MOST_TRIALS = 100, 1_000_000, 10_000_000
COVERAGE = 0.9545
BINS = 60
_BATCH = 2**16  # keeps the working arrays in the processor's cache

Draws = NDArray[np.float64]
# Gives the reference from the errors of its inputs, by their names. None where it is their weighted sum.
Model = Callable[[Mapping[str, Draws]], Draws] | None


def simulate(budget: Budget, correction: float, reference: float, model: Model, trials: int) -> dict[str, Any]:
    """Simulates the correction, and returns its mean, standard uncertainty, 95.45 % interval and histogram."""
    random = np.random.default_rng(SEED)
    values = np.empty(trials)
    for start in range(0, trials, _BATCH):
        batch = values[start : start + _BATCH]
        errors = _errors(budget, random, len(batch), by_input=model is not None)
        batch[:] = correction + errors.pop("", 0.0)
        if model:
            batch += model(errors) - reference
    mean, deviation = float(values.mean()), float(values.std(ddof=1))
    counts, edges = np.histogram(values, BINS, (mean - 4 * deviation, mean + 4 * deviation))
    tail = round((1 - COVERAGE) / 2 * (trials - 1))
    values.partition((tail, trials - 1 - tail))  # only the interval's ends need their sorted places
    return {
        "trials": trials,
        "mean": mean,
        "standard_uncertainty": deviation,
        "low": float(values[tail]),
        "high": float(values[trials - 1 - tail]),
        "histogram": {
            "low": float(edges[0]),
            "high": float(edges[-1]),
            "counts": counts.tolist(),
        },
    }


def _errors(budget: Budget, random: np.random.Generator, count: int, *, by_input: bool) -> dict[str, Draws]:
    """Draws the terms' errors and sums them by input of the model.

    Those that add directly to the correction are summed under the key "".
    """
    errors: dict[str, Draws] = defaultdict(lambda: np.zeros(count))
    normal_variances: dict[str, float] = defaultdict(float)
    terms = {term.key: term for term in budget.terms if term.contribution}

    def target(term: Term) -> tuple[str, float]:
        return (term.owner, term.standard_uncertainty) if by_input and term.is_of_reference else ("", term.contribution)

    for keys, coefficient in budget.correlations.items():
        pair = [terms.pop(key) for key in keys]
        for term, draws in zip(pair, _correlated(pair[0].distribution, coefficient, random, count), strict=True):
            name, scale = target(term)
            errors[name] += scale * draws
    for term in terms.values():
        name, scale = target(term)
        if term.distribution is Distribution.NORMAL:
            normal_variances[name] += scale**2  # a sum of independent normal errors is one normal error
        else:
            errors[name] += _bounded(term.distribution, abs(scale) * term.distribution.divisor, random, count)
    for name, variance in normal_variances.items():
        errors[name] += random.normal(0, math.sqrt(variance), count)
    return dict(errors)


def _bounded(distribution: Distribution, half_width: float, random: np.random.Generator, count: int) -> Draws:
    if distribution is Distribution.RECTANGULAR:
        draws = random.random(count)  # scaled in place, these are random.uniform's values in less time
        draws *= 2 * half_width
        draws -= half_width
        return draws
    if distribution is Distribution.TRIANGULAR:
        return random.triangular(-half_width, 0, half_width, count)
    return half_width * np.cos(random.uniform(0, math.pi, count))


def _correlated(distribution: Distribution, coefficient: float, random: np.random.Generator, count: int) -> list[Draws]:
    """Two errors of unit variance. Rectangular ones come through a Gaussian copula."""
    from scipy.special import ndtr

    is_normal = distribution is Distribution.NORMAL
    rho = coefficient if is_normal else 2 * math.sin(math.pi * coefficient / 6)
    first, independent = random.standard_normal((2, count))
    pair = [first, rho * first + math.sqrt(max(0.0, 1 - rho**2)) * independent]
    return pair if is_normal else [math.sqrt(12) * (ndtr(draws) - 0.5) for draws in pair]
