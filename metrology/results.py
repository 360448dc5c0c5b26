"""The result of a calibration's worksheet, and the JSON in which it is stored and printed."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from metrology import conformity
from metrology.budget import COVERAGE_FACTOR, Budget
from metrology.coverage import ABOUT_95, coverage, whole_freedom
from metrology.findings import Finding
from metrology.procedure import Procedure
from metrology.rounding import Reported, text
from metrology.visits import Repeat, Visit
from metrology.worksheet import ComparisonWorksheet, Worksheet


@dataclass(frozen=True)
class Conformity:
    """A point's outcome under the decision rule, and the probability that it is within tolerance."""

    outcome: conformity.Outcome
    probability: float


@dataclass(frozen=True)
class PointResult:
    """Everything that is computed for one row of a certificate."""

    visit: Visit
    budget: Budget
    reported: Reported
    findings: tuple[Finding, ...]
    # None outside the laboratory's scope.
    cmc: Decimal | None
    raised_to_cmc: bool
    conformity: Conformity | None
    monte_carlo: dict[str, Any] | None


@dataclass(frozen=True)
class Result:
    """Everything that is computed from a calibration's worksheet."""

    worksheet: Worksheet
    procedure: Procedure
    points: tuple[PointResult, ...]
    repeats: tuple[Repeat, ...]
    # Each finding once: the points', the repeats' and those that bear on all points.
    findings: tuple[Finding, ...]

    @property
    def is_report(self) -> bool:
        """Whether the document is an "Informe de calibración", because a printed U exceeds the required accuracy."""
        required = self.worksheet.instrument.required_accuracy
        if required is None or not self.procedure.reports_when_inaccurate:
            return False
        return any(Decimal(point.reported.expanded_uncertainty) > required for point in self.points)

    def as_data(self) -> dict[str, Any]:
        """Returns the result as JSON data."""
        sheet = self.worksheet
        outcome = conformity.worst(point.conformity.outcome for point in self.points if point.conformity)
        standards = sheet.standards if isinstance(sheet, ComparisonWorksheet) else ()
        tolerance = sheet.instrument.tolerance
        factors = {point.budget.coverage_factor for point in self.points}
        judged = None
        if outcome and tolerance:
            judged = {"rule": sheet.decision_rule.value, "tolerance": text(tolerance), "outcome": outcome.value}
        return {
            "procedure": self.procedure.key,
            "edition": self.procedure.edition,
            "quantity": sheet.quantity.value,
            "unit": sheet.quantity.unit,
            "coverage_factor": factors.pop() if len(factors) == 1 else None,
            "is_report": self.is_report,
            "conformity": judged,
            "curves": [
                {"coefficients": standard.curve.coefficients, "largest_residual": standard.curve.largest_residual}
                for standard in standards
            ],
            "points": [self._point_data(point) for point in self.points],
            "repeats": [
                {
                    "nominal": float(repeat.again.point.nominal),
                    "first_correction": repeat.first.correction,
                    "correction": repeat.again.correction,
                }
                for repeat in self.repeats
            ],
            "findings": [finding.as_data() for finding in self.findings],
        }

    def _point_data(self, point: PointResult) -> dict[str, Any]:
        visit, budget = point.visit, point.budget
        air = {} if visit.air_temperature is None else {"air_temperature": text(visit.air_temperature)}
        covered = coverage(budget)
        freedom = budget.degrees_of_freedom
        factor = {}
        if budget.coverage_factor != COVERAGE_FACTOR:
            factor = {
                "coverage_factor": f"{budget.coverage_factor:.2f}",
                "degrees_of_freedom": str(whole_freedom(budget)),
            }
        return {
            "nominal": float(visit.point.nominal),
            "readings": visit.indication.count,
            "indication": float(visit.indication.value),
            "reference": visit.reference,
            "correction": visit.correction,
            "reference_uncertainty": budget.reference_uncertainty,
            "standard_uncertainty": budget.standard_uncertainty,
            "expanded_uncertainty": budget.expanded_uncertainty,
            "coverage_factor": budget.coverage_factor,
            "degrees_of_freedom": None if math.isinf(freedom) else freedom,
            "coverage_probability": covered,
            "coverage_is_about_95": ABOUT_95[0] <= covered <= ABOUT_95[1],
            "cmc": point.cmc and float(point.cmc),
            "raised_to_cmc": point.raised_to_cmc,
            "in_scope": None if self.worksheet.cmc is None else point.cmc is not None,
            "conformity": point.conformity
            and {"outcome": point.conformity.outcome.value, "probability": point.conformity.probability},
            "reported": {**vars(point.reported), **air, **factor},
            "budget": [
                {
                    "term": term.key,
                    "label": term.label,
                    "symbol": term.citation.symbol,
                    "clause": term.citation.clause,
                    "estimate": term.estimate,
                    "standard_uncertainty": term.standard_uncertainty,
                    "sensitivity": term.sensitivity,
                    "distribution": term.distribution.value,
                    "share": budget.share(term),
                }
                for term in budget.terms
            ],
            "correlation_share": 100 - sum(map(budget.share, budget.terms)) if budget.correlations else 0.0,
            "findings": [finding.as_data() for finding in point.findings],
            **({"monte_carlo": point.monte_carlo} if point.monte_carlo else {}),
        }
