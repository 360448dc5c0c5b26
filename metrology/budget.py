"""An uncertainty budget, and its combination by the law of propagation (GUM 5.1 and 5.2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from metrology.wording import gettext_noop

COVERAGE_FACTOR = 2
Correlations = Mapping[tuple[str, str], float]


class Distribution(StrEnum):
    """The probability distribution of a term."""

    NORMAL = gettext_noop("normal")
    RECTANGULAR = gettext_noop("rectangular")
    TRIANGULAR = gettext_noop("triangular")
    U_SHAPED = gettext_noop("u-shaped")

    @property
    def divisor(self) -> float:
        """The number that divides a half-width to give a standard uncertainty."""
        return math.sqrt({"normal": 1, "rectangular": 3, "triangular": 6, "u-shaped": 2}[self])


@dataclass(frozen=True)
class Citation:
    """A term's symbol in the procedure, and the clause that defines it."""

    symbol: str
    clause: str


@dataclass(frozen=True)
class Term:
    """One input of an uncertainty budget."""

    # Its owner, a dot and its name, as in "standard_1.drift".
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
        """What the term belongs to, such as "standard_1" or "chamber"."""
        return self.key.partition(".")[0]

    @property
    def is_of_reference(self) -> bool:
        """Whether the term counts in the uncertainty of the reference."""
        return self.owner not in ("instrument", "added")

    @property
    def contribution(self) -> float:
        """The standard uncertainty times the sensitivity, with its sign."""
        return self.sensitivity * self.standard_uncertainty


@dataclass(frozen=True)
class Budget:
    """The terms at one point, with the combined uncertainties of the correction and of the reference."""

    terms: tuple[Term, ...]
    # Only between terms that are not zero.
    correlations: Correlations
    standard_uncertainty: float
    reference_uncertainty: float
    coverage_factor: float = COVERAGE_FACTOR

    @property
    def expanded_uncertainty(self) -> float:
        """U, the combined standard uncertainty times the coverage factor."""
        return self.coverage_factor * self.standard_uncertainty

    def share(self, term: Term) -> float:
        """Returns a term's percentage of the combined variance. Correlation accounts for the rest of 100 %."""
        return 100 * (term.contribution / self.standard_uncertainty) ** 2

    def independent_parts(self) -> list[tuple[float, Term]]:
        """Returns each independent part's variance, with a term that represents it. A correlated pair is one part."""
        terms = {term.key: term for term in self.terms if term.contribution}
        parts = []
        for (first_key, second_key), coefficient in self.correlations.items():
            first, second = terms.pop(first_key), terms.pop(second_key)
            covariance = coefficient * first.contribution * second.contribution
            parts.append((first.contribution**2 + second.contribution**2 + 2 * covariance, first))
        return [*parts, *((term.contribution**2, term) for term in terms.values())]

    @property
    def degrees_of_freedom(self) -> float:
        """The effective degrees of freedom, by Welch–Satterthwaite (GUM G.4.1)."""
        denominator = sum(variance**2 / term.degrees_of_freedom for variance, term in self.independent_parts())
        return self.standard_uncertainty**4 / denominator if denominator else math.inf


def combine(terms: Sequence[Term], correlations: Correlations) -> Budget:
    """Combines the terms into a budget with k = 2, allowing for their correlations."""
    import GTC  # takes 0.6 s, which the web process must not pay

    counted = [term for term in terms if term.contribution]
    counted_keys = {term.key for term in counted}
    correlations = {pair: r for pair, r in correlations.items() if counted_keys >= set(pair)}
    correlated = {key for pair in correlations for key in pair}
    inputs = {
        term.key: GTC.ureal(0, term.standard_uncertainty, independent=term.key not in correlated) for term in counted
    }
    for (first, second), coefficient in correlations.items():
        GTC.set_correlation(coefficient, inputs[first], inputs[second])
    reference = sum(term.sensitivity * inputs[term.key] for term in counted if term.is_of_reference)
    correction = sum((term.sensitivity * inputs[term.key] for term in counted if not term.is_of_reference), reference)
    return Budget(tuple(terms), correlations, float(GTC.uncertainty(correction)), float(GTC.uncertainty(reference)))
