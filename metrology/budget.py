"""An uncertainty budget, and its combination by the law of propagation (GUM 5.1 and 5.2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from metrology.wording import gettext_noop

COVERAGE_FACTOR = 2
Correlations = Mapping[tuple[str, str], float]


class Distribution(StrEnum):
    NORMAL = gettext_noop("normal")
    RECTANGULAR = gettext_noop("rectangular")
    TRIANGULAR = gettext_noop("triangular")
    U_SHAPED = gettext_noop("u-shaped")

    @property
    def divisor(self) -> float:
        """From a half-width to a standard uncertainty."""
        return math.sqrt({"normal": 1, "rectangular": 3, "triangular": 6, "u-shaped": 2}[self])


@dataclass(frozen=True)
class Citation:
    """How the procedure writes a term, and where."""

    symbol: str
    clause: str


@dataclass(frozen=True)
class Term:
    # What it belongs to, a dot, and its name: "standard_1.drift".
    key: str
    label: str
    citation: Citation
    standard_uncertainty: float
    sensitivity: float
    distribution: Distribution
    estimate: float = 0.0
    degrees_of_freedom: float = math.inf

    @property
    def owner(self) -> str:
        return self.key.partition(".")[0]

    @property
    def is_of_reference(self) -> bool:
        return self.owner not in ("instrument", "added")

    @property
    def contribution(self) -> float:
        return self.sensitivity * self.standard_uncertainty


@dataclass(frozen=True)
class Budget:
    terms: tuple[Term, ...]
    # Only between terms that are not zero.
    correlations: Correlations
    standard_uncertainty: float
    reference_uncertainty: float
    coverage_factor: float = COVERAGE_FACTOR

    @property
    def expanded_uncertainty(self) -> float:
        return self.coverage_factor * self.standard_uncertainty

    def share(self, term: Term) -> float:
        """Percent of the combined variance. Correlation between terms takes whatever the shares leave."""
        return 100 * (term.contribution / self.standard_uncertainty) ** 2

    def independent_parts(self) -> list[tuple[float, Term]]:
        """Each one's variance, with a term that stands for it. A correlated pair is one part."""
        terms = {term.key: term for term in self.terms if term.contribution}
        parts = []
        for (first, second), coefficient in self.correlations.items():
            one, other = terms.pop(first), terms.pop(second)
            covariance = coefficient * one.contribution * other.contribution
            parts.append((one.contribution**2 + other.contribution**2 + 2 * covariance, one))
        return [*parts, *((term.contribution**2, term) for term in terms.values())]

    @property
    def degrees_of_freedom(self) -> float:
        """Welch–Satterthwaite (GUM G.4.1)."""
        doubt = sum(variance**2 / term.degrees_of_freedom for variance, term in self.independent_parts())
        return self.standard_uncertainty**4 / doubt if doubt else math.inf


def combine(terms: Sequence[Term], correlations: Correlations) -> Budget:
    import GTC  # takes 0.6 s, which the web process must not pay

    counted = [term for term in terms if term.contribution]
    correlations = {pair: r for pair, r in correlations.items() if {term.key for term in counted} >= set(pair)}
    correlated = {key for pair in correlations for key in pair}
    inputs = {
        term.key: GTC.ureal(0, term.standard_uncertainty, independent=term.key not in correlated) for term in counted
    }
    for (one, other), coefficient in correlations.items():
        GTC.set_correlation(coefficient, inputs[one], inputs[other])
    reference = sum(term.sensitivity * inputs[term.key] for term in counted if term.is_of_reference)
    correction = sum((term.sensitivity * inputs[term.key] for term in counted if not term.is_of_reference), reference)
    return Budget(tuple(terms), correlations, float(GTC.uncertainty(correction)), float(GTC.uncertainty(reference)))
