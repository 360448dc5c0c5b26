"""Whether the readings are all there."""

from collections.abc import Iterator

from calibration.conditions.case import RECORDS, WORDS, Case, placed
from calibration.equipment import Bench
from calibration.models import Point
from metrology.findings import Finding
from metrology.wording import gettext_noop as _


def findings(case: Case) -> Iterator[Finding]:
    for bench in case.benches:
        for after_adjustment in case.job.stages:
            points = case.grid.points_of(case.job, bench.quantity, after_adjustment)
            if not points:
                yield case.missing(
                    _("The run has no %(quantity)s points for this job."), quantity=WORDS[bench.quantity]
                )
            for position, point in enumerate(points):
                yield from (placed(finding, point) for finding in _of_point(case, bench, point, points[:position]))


def _of_point(case: Case, bench: Bench, point: Point, earlier: list[Point]) -> Iterator[Finding]:
    def lacking(template: str, **values: object) -> Finding:
        return case.blocker("missing_readings", RECORDS, template, **values)

    grid = case.grid
    if point.repeat and all(first.nominal != point.nominal for first in earlier):
        yield lacking(_("The first visit to this point is left out, so leave its repeat out too."))
    if not (rows := grid.rows_read(case.job, point)):
        yield lacking(_("The instrument has no readings."))
        return
    for column in grid.columns_of(case.job, point):
        if empty := [str(row) for row in rows if grid.value(column.cell(row)) is None]:
            template = _("%(code)s lacks a reading in %(unit)s, in row %(rows)s.")
            yield lacking(template, code=column.name, unit=column.quantity.unit, rows=", ".join(empty))
        elif used := bench.sensors.get(column.channel):
            yield from case.run.reference.reading_findings(case, used, column, grid.series(column, rows))
