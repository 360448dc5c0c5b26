"""Worksheet in, result out: the one path that pages, workers and the command line share."""

from metrology import terms
from metrology.budget import combine
from metrology.conditions import Conditions
from metrology.procedures import PROCEDURES
from metrology.results import PointResult, Result
from metrology.rounding import report
from metrology.visits import repeats_among, visit
from metrology.worksheet import Worksheet


def evaluate(sheet: Worksheet) -> Result:
    procedure = PROCEDURES[sheet.procedure]
    conditions = Conditions(procedure, sheet)
    visits = [visit(sheet, point) for point in sheet.points]
    rows = [row for row in visits if not row.point.repeat]
    repeats = repeats_among(visits)
    display_step = sheet.instrument.resolution if sheet.round_means else None

    general = [*conditions.of_standards(), *conditions.of_sequence(repeats)]
    findings = list(general)
    points = []
    for row in rows:
        budget = combine([term for term in procedure.budget(sheet, row, repeats) if term], terms.correlations(sheet))
        own = [*conditions.of_visit(row), *conditions.of_correction(row, rows, budget.expanded_uncertainty)]
        reported = report(row.indication.value, row.correction, budget.expanded_uncertainty, display_step)
        points.append(PointResult(row, budget, reported, (*own, *general)))
        findings += own
    for repeat in repeats:
        findings += conditions.of_visit(repeat.again)
    return Result(sheet, procedure, tuple(points), tuple(repeats), tuple(findings))
