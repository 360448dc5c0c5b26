"""An uncertainty budget, and its combination by the law of propagation (GUM 5.1 and 5.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from metrology.wording import gettext_noop

COVERAGE_FACTOR = 2


class Distribution(StrEnum):
    NORMAL = gettext_noop("normal")
    RECTANGULAR = gettext_noop("rectangular")


@dataclass(frozen=True)
class Citation:
    """How the procedure writes a term, and where."""

    symbol: str
    clause: str


@dataclass(frozen=True)
class Term:
    key: str
    label: str
    citation: Citation
    standard_uncertainty: float
    sensitivity: float
    distribution: Distribution
    estimate: float = 0.0

    @property
    def contribution(self) -> float:
        return self.sensitivity * self.standard_uncertainty


@dataclass(frozen=True)
class Budget:
    terms: tuple[Term, ...]
    standard_uncertainty: float

    @property
    def expanded_uncertainty(self) -> float:
        return COVERAGE_FACTOR * self.standard_uncertainty

    def share(self, term: Term) -> float:
        """Percent of the combined variance. Correlation between terms takes whatever the shares leave."""
        return 100 * (term.contribution / self.standard_uncertainty) ** 2


def combine(terms: Sequence[Term], correlations: Mapping[tuple[str, str], float]) -> Budget:
    import GTC  # takes 0.6 s, which the web process must not pay

    correlated = {key for pair in correlations for key in pair}
    inputs = {
        term.key: GTC.ureal(term.estimate, term.standard_uncertainty, independent=term.key not in correlated)
        for term in terms
        if term.standard_uncertainty
    }
    for (one, other), coefficient in correlations.items():
        if one in inputs and other in inputs:
            GTC.set_correlation(coefficient, inputs[one], inputs[other])
    result = sum(term.sensitivity * inputs[term.key] for term in terms if term.key in inputs)
    return Budget(tuple(terms), float(GTC.uncertainty(result)))
