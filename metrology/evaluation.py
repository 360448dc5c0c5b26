"""Worksheet in, result out: the one path that pages, workers and the command line share."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from metrology import conformity, monte_carlo, terms
from metrology.budget import COVERAGE_FACTOR, Budget, combine
from metrology.characterization import characterize
from metrology.coverage import whole_freedom, with_effective_coverage
from metrology.findings import Finding
from metrology.procedures import PROCEDURES
from metrology.results import Conformity, PointResult, Result
from metrology.rounding import report
from metrology.scope import cmc_at
from metrology.visits import Visit, repeats_among
from metrology.worksheet import ChamberWorksheet, Worksheet


def evaluate(sheet: Worksheet | ChamberWorksheet, trials: int | None = None) -> dict[str, Any]:
    """Computes a worksheet's result, as JSON data.

    With `trials`, each point of a calibration also gets a Monte Carlo check.
    """
    return characterize(sheet) if isinstance(sheet, ChamberWorksheet) else _calibrate(sheet, trials).as_data()


def _calibrate(sheet: Worksheet, trials: int | None) -> Result:
    procedure = PROCEDURES[sheet.procedure]
    # Settle the repeat term here: a procedure that borrows another's budget would otherwise get the other's default.
    sheet = sheet.model_copy(update={"repeat_term": sheet.repeat_term or procedure.repeat_term})
    conditions = procedure.reference.conditions(procedure, sheet)
    visits = [procedure.reference.visit(sheet, point) for point in sheet.points]
    rows = [row for row in visits if not row.point.repeat]
    repeats = repeats_among(visits)

    general_findings = list(conditions.of_whole(visits, repeats))
    findings, points = list(general_findings), []
    for row in rows:
        stated = (*procedure.budget(sheet, row, repeats), *terms.added(sheet))
        budget = combine([term for term in stated if term], terms.correlations(sheet))
        if sheet.has_effective_coverage:
            budget = with_effective_coverage(budget)
        point_findings = [*conditions.of_visit(row), *conditions.of_correction(row, rows, budget.expanded_uncertainty)]
        points.append(_point_result(sheet, row, budget, (*point_findings, *general_findings), trials))
        findings += point_findings
    for repeat in repeats:
        findings += conditions.of_visit(repeat.again)
    return Result(sheet, procedure, tuple(points), tuple(repeats), tuple(findings))


def _point_result(
    sheet: Worksheet, visit: Visit, budget: Budget, findings: Sequence[Finding], trials: int | None
) -> PointResult:
    cmc = cmc_at(sheet, visit.point.nominal, visit.reference, budget.expanded_uncertainty, visit.air_temperature)
    display_step = sheet.instrument.resolution if sheet.round_means else None
    figures = (visit.indication.value, visit.correction, budget.expanded_uncertainty, display_step)
    reported = report(*figures, cmc)
    raised = cmc is not None and reported != report(*figures)

    judged = None
    if tolerance := sheet.instrument.tolerance:
        printed = Decimal(reported.expanded_uncertainty)
        uncertainty = float(printed) / budget.coverage_factor if raised else budget.standard_uncertainty
        freedom = None if budget.coverage_factor == COVERAGE_FACTOR else whole_freedom(budget)
        judged = Conformity(
            conformity.decide(sheet.decision_rule, Decimal(reported.correction), printed, tolerance),
            conformity.probability(visit.correction, uncertainty, -float(tolerance), float(tolerance), freedom),
        )
    simulated = None
    if trials:
        model = PROCEDURES[sheet.procedure].reference.model
        simulated = monte_carlo.simulate(
            budget, visit.correction, visit.reference, model(visit) if model else None, trials
        )
    return PointResult(visit, budget, reported, tuple(findings), cmc, raised, judged, simulated)
