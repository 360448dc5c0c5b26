"""Statements of conformity with a tolerance (ISO/IEC 17025 7.8.6)."""

from collections.abc import Iterable
from decimal import Decimal
from enum import StrEnum
from statistics import NormalDist

from metrology.wording import gettext_noop as _


class Rule(StrEnum):
    """A decision rule. `RULES` describes each."""

    GUARDED = "th-007"
    SIMPLE = "simple"
    FOUR_OUTCOMES = "ilac-g8"


class Outcome(StrEnum):
    """The result of applying a decision rule, listed from best to worst."""

    PASS = "pass"
    CONDITIONAL_PASS = "conditional_pass"
    CONDITIONAL_FAIL = "conditional_fail"
    FAIL = "fail"


OUTCOMES = {
    Outcome.PASS: _("Pass"),
    Outcome.CONDITIONAL_PASS: _("Conditional pass"),
    Outcome.CONDITIONAL_FAIL: _("Conditional fail"),
    Outcome.FAIL: _("Fail"),
}
RULES = {
    Rule.GUARDED: _("CEM TH-007 6.2: a point passes if |C| + U is less than the tolerance T, and otherwise fails."),
    Rule.SIMPLE: _(
        "Simple acceptance (ILAC G8): a point passes if |C| is at most the tolerance T, and otherwise fails."
    ),
    Rule.FOUR_OUTCOMES: _(
        "ILAC G8 with a guard band of U: pass if |C| is at most T − U, where T is the tolerance; conditional pass "
        "up to T; conditional fail up to T + U; fail beyond."
    ),
}


def decide(rule: Rule, correction: Decimal, uncertainty: Decimal, tolerance: Decimal) -> Outcome:
    """Applies a decision rule to one point.

    It takes the printed figures, so that whoever holds the certificate reaches the same outcome, ties included.
    """
    error = abs(correction)
    if rule is Rule.GUARDED:
        return Outcome.PASS if error + uncertainty < tolerance else Outcome.FAIL
    if rule is Rule.SIMPLE:
        return Outcome.PASS if error <= tolerance else Outcome.FAIL
    limits = (tolerance - uncertainty, tolerance, tolerance + uncertainty)
    return next((outcome for outcome, limit in zip(Outcome, limits, strict=False) if error <= limit), Outcome.FAIL)


def worst(outcomes: Iterable[str]) -> Outcome | None:
    """Returns the worst of the outcomes, or None if there are none."""
    return max(map(Outcome, outcomes), key=list(Outcome).index, default=None)


def probability(
    value: float, standard_uncertainty: float, low: float, high: float, degrees_of_freedom: int | None = None
) -> float:
    """Returns the probability that the true value lies between the limits (JCGM 106, 7.4).

    The distribution is normal, or Student's t where degrees of freedom are given.
    """
    if degrees_of_freedom is None:
        normal = NormalDist(value, standard_uncertainty)
        return normal.cdf(high) - normal.cdf(low)
    from scipy.special import stdtr

    below, above = (stdtr(degrees_of_freedom, (limit - value) / standard_uncertainty) for limit in (low, high))
    return float(above - below)
