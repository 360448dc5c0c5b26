"""Recomputes the published examples and every stored result with the installed version (ISO/IEC 17025 7.11.2)."""

from collections.abc import Callable
from dataclasses import dataclass

from certificates.validation import stored
from certificates.validation.published import Figure, published_figures


@dataclass
class Findings:
    figures: list[Figure]
    stored: int
    # For each stored result that came out otherwise, which it is and how it differs.
    differing: list[str]

    @property
    def examples_agree(self) -> bool:
        return all(figure.agrees for figure in self.figures)

    @property
    def agrees(self) -> bool:
        return self.examples_agree and not self.differing


def check(still_working: Callable[[], None] = lambda: None) -> Findings:
    findings = Findings(published_figures(), 0, [])
    for difference in stored.differences():
        findings.stored += 1
        findings.differing += filter(None, [difference])
        if findings.stored % 200 == 0:
            still_working()
    return findings
