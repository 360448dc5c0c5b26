"""Whether the loggers' files still stand behind their readings, and whether each row was read at one moment."""

from collections.abc import Iterator
from datetime import datetime

from calibration.conditions.case import RECORDS, Case, placed
from calibration.grid import Column
from calibration.logs import typed_readings
from calibration.logs.sources import changed_files, files_of
from calibration.models import Point, ReadingRole
from metrology.findings import Finding
from metrology.wording import gettext_noop as _

# In seconds. Two logs may each be paired 150 s from the row's moment, and a cycle by hand takes longer.
_SAME_MOMENT, _SAME_CYCLE = 305, 900


def findings(case: Case) -> Iterator[Finding]:
    read_points = []
    for bench in case.benches:
        for after_adjustment in case.job.stages:
            points = case.grid.points_of(case.job, bench.quantity, after_adjustment)
            read_points += [point for point in points if case.grid.rows_read(case.job, point)]
    for point in read_points:
        yield from (placed(finding, point) for finding in _of_moments(case, point))
    logged_points = [point for point in read_points if point.window]
    yield from _of_days(case, [moment for point in logged_points for moment in point.moments])
    for point in logged_points:
        yield from _of_settling(case, point)
        for column in case.grid.columns_of(case.job, point):
            yield from _of_files(case, column)


def _of_moments(case: Case, point: Point) -> Iterator[Finding]:
    """Tests that the readings of each row were simultaneous.

    Readings typed in one row count as simultaneous, unless their times differ.
    """
    grid = case.grid
    clause = case.procedure.method_for(point.measures).clauses.readings
    columns = [column for column in grid.columns_of(case.job, point) if column.channel != ReadingRole.AIR_TEMPERATURE]
    typed = [column for column in columns if typed_readings.is_typed(grid, column)]
    filled = [column for column in columns if typed_readings.readings_of(grid, column)]
    is_mixed = 0 < len(typed) < len(filled)
    times: dict[int, list[float]] = {}
    typed_without_time, typed_with_time = set[int](), set[int]()
    rows = grid.rows_read(case.job, point)
    for column in columns:
        for row, reading in typed_readings.readings_of(grid, column).items():
            if row not in rows:
                continue
            position = typed_readings.position_of(grid, column, row)
            if reading.observed_at:
                times.setdefault(position, []).append(reading.observed_at.timestamp())
            elif column not in typed:  # logged by version 0.1, which kept only the point's moments
                times.setdefault(position, []).extend(point.moments[position : position + 1])
            if column in typed:
                (typed_with_time if reading.observed_at else typed_without_time).add(position)
    if is_mixed and typed_without_time - typed_with_time:
        # What was certified may have been read on a day that nobody remembers.
        if case.job.amendment_reason:
            template = _("The records do not show that the typed and the logged readings were simultaneous.")
            yield case.finding("times_unknown", clause, template)
        else:
            template = _("Some readings are typed and some logged. Give the times of the typed ones, under Readings.")
            yield case.blocker("times_unknown", clause, template)
        return
    seconds_apart = max((max(moments) - min(moments) for moments in times.values() if moments), default=0)
    limit = _SAME_CYCLE if typed_readings.moments_per_row(grid) == 2 and not is_mixed else _SAME_MOMENT
    if seconds_apart > limit:
        template = _(
            "Readings in one row were observed %(minutes)s min apart. Correct their times, or confirm the loggers' "
            "files again."
        )
        yield case.blocker("different_moments", clause, template, minutes=round(seconds_apart / 60))


def _of_days(case: Case, moments: list[float]) -> Iterator[Finding]:
    """Tests that the logged readings fall on the run's days.

    The certificate prints the run's days, and they decide which of a standard's certificates applies.
    """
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
