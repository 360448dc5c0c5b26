"""Recomputes the published examples and every stored result with the installed version (ISO/IEC 17025 7.11.2)."""

from collections.abc import Callable
from dataclasses import dataclass, field

from quality.models import Impact
from quality.validation import corrected, stored
from quality.validation.published import Figure, published_figures


@dataclass
class Findings:
    """What a validation found."""

    figures: list[Figure]
    # How many stored results were recomputed.
    stored: int
    # For each stored result that came out differently, which it is and how it differs.
    differing: list[str]
    # The same for those of an earlier version, where a corrected rule is the expected cause.
    earlier: list[str] = field(default_factory=list)
    # The certificates in force that the corrected rules give another result for.
    impacts: list[Impact] = field(default_factory=list)

    @property
    def corrected(self) -> list[str]:
        return [corrected.describe(impact) for impact in self.impacts]

    @property
    def examples_agree(self) -> bool:
        return all(figure.agrees for figure in self.figures)

    @property
    def agrees(self) -> bool:
        return self.examples_agree and not self.differing


def check(still_working: Callable[[], None] = lambda: None) -> Findings:
    findings = Findings(published_figures(), 0, [])
    for difference, is_earlier in stored.comparisons():
        findings.stored += 1
        if difference and is_earlier:
            findings.earlier.append(difference)
        elif difference:
            findings.differing.append(difference)
        if findings.stored % 200 == 0:
            still_working()
    findings.impacts = list(corrected.impacts(still_working))
    return findings
