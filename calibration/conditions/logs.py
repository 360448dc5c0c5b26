"""Readings that came from loggers' files: whether the files still stand behind them."""

from collections.abc import Iterator
from datetime import datetime

from calibration.conditions.case import RECORDS, Case, placed
from calibration.grid import Column
from calibration.logs.sources import changed_files, files_of
from calibration.models import Point
from metrology.findings import Finding
from metrology.wording import gettext_noop as _


def findings(case: Case) -> Iterator[Finding]:
    points = [
        point
        for bench in case.benches
        for after_adjustment in case.job.stages
        for point in case.grid.points_of(case.job, bench.quantity, after_adjustment)
        if point.window and case.grid.rows_read(case.job, point)
    ]
    yield from _of_days(case, [moment for point in points for moment in point.moments])
    for point in points:
        yield from _of_settling(case, point)
        for column in case.grid.columns_of(case.job, point):
            yield from _of_files(case, column)


def _of_days(case: Case, moments: list[float]) -> Iterator[Finding]:
    """The certificate prints the run's days, and they decide which of a standard's certificates applies."""
    days = {datetime.fromtimestamp(moment, case.laboratory.zone).date() for moment in moments}
    if outside := sorted(day for day in days if not case.run.started_on <= day <= case.run.last_day):
        template = _("The standard's log dates readings on %(day)s, which is not among the run's days.")
        yield case.finding("log_date", RECORDS, template, day=", ".join(map(str, outside)))


def _of_settling(case: Case, point: Point) -> Iterator[Finding]:
    if point.settled_minutes is not None and point.settled_minutes < (asked := case.preparation.settling_minutes or 0):
        template = _(
            "The log shows %(minutes)s min of steady state before the readings; the procedure asks for %(asked)s min."
        )
        clause = case.procedure.methods[point.measures].clauses.steady_state
        finding = case.finding("settling", clause, template, minutes=point.settled_minutes, asked=asked)
        yield placed(finding, point)


def _of_files(case: Case, column: Column) -> Iterator[Finding]:
    for log in changed_files(case.grid, column):
        template = _(
            "The readings of %(code)s came from %(file)s. Since then it was removed, or its owner, clock or "
            "columns changed. Confirm the windows again."
        )
        yield case.blocker("file_changed", RECORDS, template, code=column.name, file=log)
    if not any(log.is_clock_unchecked and not log.is_clock_set_by_hand for log in files_of(case.grid, column)):
        return
    if column.job:  # unnamed, so that one reason serves a whole run
        template = _("The instrument's clock could not be checked against the standard's.")
        yield case.finding("clock_unchecked", case.clauses.readings, template)
    else:
        template = _("The clock of %(code)s could not be checked against the first standard's.")
        yield case.finding("clock_unchecked", case.clauses.readings, template, code=column.name)
