"""The result of a worksheet, and the JSON in which it is stored and printed."""

from dataclasses import asdict, dataclass
from typing import Any

from metrology.budget import COVERAGE_FACTOR, Budget
from metrology.findings import Finding
from metrology.procedure import Procedure
from metrology.rounding import Reported, places_of, text, to_places
from metrology.visits import Repeat, Visit
from metrology.worksheet import Worksheet


@dataclass(frozen=True)
class PointResult:
    visit: Visit
    budget: Budget
    reported: Reported
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class Result:
    worksheet: Worksheet
    procedure: Procedure
    points: tuple[PointResult, ...]
    repeats: tuple[Repeat, ...]
    # Each finding once: the points', the repeats' and those that bear on all points.
    findings: tuple[Finding, ...]

    def as_data(self) -> dict[str, Any]:
        sheet = self.worksheet
        return {
            "procedure": self.procedure.key,
            "edition": self.procedure.edition,
            "quantity": sheet.quantity.value,
            "unit": sheet.quantity.unit,
            "coverage_factor": COVERAGE_FACTOR,
            "curves": [
                {
                    "coefficients": standard.curve.coefficients,
                    "largest_residual": standard.curve.largest_residual,
                }
                for standard in sheet.standards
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
        visit, budget, thermometer = point.visit, point.budget, self.worksheet.air_thermometer
        reported = asdict(point.reported)
        if thermometer and visit.air_temperature is not None:
            reported["air_temperature"] = text(to_places(visit.air_temperature, places_of(thermometer.resolution)))
        return {
            "nominal": float(visit.point.nominal),
            "readings": visit.indication.count,
            "indication": float(visit.indication.value),
            "reference": visit.reference,
            "correction": visit.correction,
            "standard_uncertainty": budget.standard_uncertainty,
            "expanded_uncertainty": budget.expanded_uncertainty,
            "air_temperature": visit.air_temperature,
            "reported": reported,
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
            "findings": [finding.as_data() for finding in point.findings],
        }
