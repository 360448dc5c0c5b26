"""The acceptance criteria of a cycle with two standards (TH-007 5.3, IN-DRD-008 3.7)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from metrology.rounding import exact
from metrology.worksheet import CalibratedSensor, Chamber


@dataclass(frozen=True)
class Criterion:
    """The largest difference over the cycles, since one failing cycle flags the point."""

    difference: Decimal
    limit: Decimal
    cycle: int

    @property
    def fails(self) -> bool:
        return self.difference > self.limit


@dataclass(frozen=True)
class Acceptance:
    # None where the readings that it compares were not taken.
    agreement: Criterion | None
    stability: Criterion | None

    def in_rows(self, rows: Sequence[int]) -> "Acceptance":
        """With each cycle named by its row, where some rows were left out."""
        return Acceptance(
            *(one and replace(one, cycle=rows[one.cycle - 1]) for one in (self.agreement, self.stability))
        )


def judge_cycles(
    standards: Sequence[CalibratedSensor],
    chamber: Chamber,
    first: Sequence[Decimal],
    second: Sequence[Decimal] | None,
    first_again: Sequence[Decimal] | None,
) -> Acceptance:
    """On corrected readings, against the chamber's figures as they are stated, whatever their width."""
    if not (second or first_again):
        return Acceptance(None, None)
    opening = _corrected(standards[0], first)
    closing = _corrected(standards[0], first_again) if first_again else opening
    one = [(start + end) / 2 for start, end in zip(opening, closing, strict=True)]
    other = _corrected(standards[1], second) if second else one
    level = exact(sum(one + other) / (2 * len(one)))
    stability, uniformity = chamber.stability_at(level), chamber.uniformity_at(level)
    return Acceptance(
        _worst(one, other, (stability**2 + uniformity**2).sqrt()) if second else None,
        _worst(opening, closing, stability) if first_again else None,
    )


def _corrected(standard: CalibratedSensor, readings: Sequence[Decimal]) -> list[float]:
    """Even where the standard is used uncorrected: its known error could hide a gradient, or pass for one."""
    return [float(reading) + standard.known_correction(reading) for reading in readings]


def _worst(one: Sequence[float], other: Sequence[float], limit: Decimal) -> Criterion:
    differences = [abs(a - b) for a, b in zip(one, other, strict=True)]
    largest = max(differences)
    return Criterion(exact(largest), exact(float(limit)), differences.index(largest) + 1)
