"""The acceptance criteria of a cycle with two standards (TH-007 5.3, IN-DRD-008 3.7)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from metrology.rounding import exact
from metrology.worksheet import CalibratedSensor, Chamber


@dataclass(frozen=True)
class Criterion:
    """An acceptance criterion's largest difference over the cycles, with its limit.

    One failing cycle flags the whole point.
    """

    difference: Decimal
    limit: Decimal
    cycle: int

    @property
    def fails(self) -> bool:
        """Whether the difference exceeds the limit."""
        return self.difference > self.limit


@dataclass(frozen=True)
class Acceptance:
    """The two criteria at one point: agreement between the standards, and stability of the first."""

    # None where the readings that it compares were not taken.
    agreement: Criterion | None
    stability: Criterion | None

    def in_rows(self, rows: Sequence[int]) -> "Acceptance":
        """Returns a copy that numbers each cycle by its row, for when some rows were left out."""

        def renumbered(criterion: Criterion | None) -> Criterion | None:
            return replace(criterion, cycle=rows[criterion.cycle - 1]) if criterion else None

        return Acceptance(renumbered(self.agreement), renumbered(self.stability))


def judge_cycles(
    standards: Sequence[CalibratedSensor],
    chamber: Chamber,
    first: Sequence[Decimal],
    second: Sequence[Decimal] | None,
    first_again: Sequence[Decimal] | None,
) -> Acceptance:
    """Tests a point's cycles for agreement and stability.

    It compares corrected readings with the chamber's figures as stated, whether they are half or full widths.
    """
    if not (second or first_again):
        return Acceptance(None, None)
    opening = _corrected(standards[0], first)
    closing = _corrected(standards[0], first_again) if first_again else opening
    standard_1 = [(start + end) / 2 for start, end in zip(opening, closing, strict=True)]
    standard_2 = _corrected(standards[1], second) if second else standard_1
    level = exact(sum(standard_1 + standard_2) / (2 * len(standard_1)))
    stability, uniformity = chamber.stability_at(level), chamber.uniformity_at(level)
    return Acceptance(
        _worst(standard_1, standard_2, (stability**2 + uniformity**2).sqrt()) if second else None,
        _worst(opening, closing, stability) if first_again else None,
    )


def _corrected(standard: CalibratedSensor, readings: Sequence[Decimal]) -> list[float]:
    """Corrects the readings, even where the standard is used uncorrected.

    Its known error could hide a gradient, or be mistaken for one.
    """
    return [float(reading) + standard.known_correction(reading) for reading in readings]


def _worst(first: Sequence[float], second: Sequence[float], limit: Decimal) -> Criterion:
    differences = [abs(a - b) for a, b in zip(first, second, strict=True)]
    largest = max(differences)
    return Criterion(exact(largest), exact(float(limit)), differences.index(largest) + 1)
