"""The findings that a run will have if it is measured as planned, so that they are known before the day's work."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from django.urls import reverse

from calibration import worksheets
from calibration.conditions import equipment, preparation
from calibration.conditions.case import RunCase
from calibration.equipment import Bench
from calibration.grid import Grid
from calibration.models import Job, Point, Run, StandingReason
from calibration.review import STILL_TO_BE_READ, Review
from calibration.standing_reasons import covering, equipment_of
from instruments.worksheets import Data, as_json
from lab.models import Laboratory
from metrology import loading
from metrology.conditions import OUTSIDE_INSTRUMENT
from metrology.findings import Finding
from metrology.quantities import CALIBRATABLE
from metrology.rounding import to_places
from metrology.visits import repeats_among
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _
from metrology.worksheet import FORMAT, Worksheet

OUTSIDE_SCOPE = _("The point is outside the laboratory's scope, so its result will not be accredited.")
_ONLY_READINGS_SHOW = ("standards_disagree", "unstable", "incomplete_cycle", "off_set_point")
# The air is planned once for all the humidity points, so these are said once.
_OF_THE_AIR = ("chamber_temperature", "scope_temperature", "standard_temperature", "air_extrapolated")


@dataclass(frozen=True)
class Expected:
    finding: Finding
    # Empty where it concerns the whole run.
    jobs: list[Job]
    standing_reason: StandingReason | None
    # Where the quality manager can give it a standing reason, if it is about a piece of equipment.
    standing_reason_url: str


def expected_findings(grid: Grid, reviews: Sequence[Review]) -> list[Expected]:
    run = grid.run
    open_reviews = [review for review in reviews if review.inputs]
    benches = [Bench.of(run, quantity) for quantity in CALIBRATABLE if run.points_for(quantity)]
    case = RunCase(grid, benches, Laboratory.get())
    found: dict[str, tuple[Finding, list[Job]]] = {}
    # A run with jobs shows what blocks them in a list of its own.
    for finding in (*equipment.findings(case), *preparation.of_room(case)):
        if finding.code not in STILL_TO_BE_READ and not (finding.blocking and open_reviews):
            found.setdefault(str(finding), (finding, []))
    for bench in case.benches:
        for at_point in _of_plan(run, bench):
            finding = replace(at_point, nominal=None) if at_point.code in _OF_THE_AIR else at_point
            found.setdefault(str(finding), (finding, []))
    of_run = set(found)
    for review in open_reviews:
        assert review.inputs
        for finding in (*review.inputs.findings, *_of_ranges(review.inputs.job, grid)):
            if not finding.blocking and str(finding) not in of_run:
                found.setdefault(str(finding), (finding, []))[1].append(review.job)
    reasons = list(StandingReason.objects.all())
    return [
        Expected(finding, jobs, covering(finding, run, reasons), standing_reason_url(finding, run))
        for finding, jobs in found.values()
    ]


def standing_reason_url(finding: Finding, run: Run) -> str:
    if (record := equipment_of(finding, run)) is None:
        return ""
    about = {"equipment": record.key, "code": finding.code, "clause": finding.clause, "next": run.get_absolute_url()}
    return reverse("standing-reason-add", query=about)


def _of_ranges(job: Job, grid: Grid) -> Iterator[Finding]:
    procedure = grid.run.method
    for quantity in job.measures:
        channel = job.instrument.channel(quantity)
        if channel is None or channel.low is None:
            continue
        sentence = Sentence.of(OUTSIDE_INSTRUMENT, low=channel.low, high=channel.high, unit=quantity.unit)
        clause = procedure.cite(procedure.method_for(quantity).clauses.scope)
        for point in grid.points_of(job, quantity):
            if not point.repeat and not channel.low <= point.nominal <= channel.high:
                yield Finding("outside_instrument", clause, sentence, quantity, point.nominal)


def _of_plan(run: Run, bench: Bench) -> Iterator[Finding]:
    """Yields the findings of a worksheet in which every reading is exactly on its set point."""
    points = run.points_for(bench.quantity)
    scope = worksheets.scope_part(run, bench.quantity)
    for point in points:
        if (
            scope is not None
            and not point.repeat
            and not any(scope_range["low"] <= point.nominal <= scope_range["high"] for scope_range in scope)
        ):
            yield Finding("outside_scope", "ILAC P14 4.1", Sentence.of(OUTSIDE_SCOPE), bench.quantity, point.nominal)
    equipment = run.reference.planned_part(bench)
    if equipment is None:
        return
    data = {
        "format": FORMAT,
        "procedure": run.procedure,
        "quantity": bench.quantity.value,
        "instrument": {"resolution": Decimal("0.1")},
        "cmc": scope,
        **equipment,
        "points": [_ideal_point(run, bench, point) for point in points],
    }
    try:
        sheet = loading.from_data(as_json(data))
    except loading.WorksheetError:  # computing the job will name the cause
        return
    assert isinstance(sheet, Worksheet)
    reference = run.method.reference
    conditions = reference.conditions(run.method, sheet)
    visits = [reference.visit(sheet, point) for point in sheet.points]
    yield from conditions.of_whole(visits, repeats_among(visits))
    for visit in visits:
        if not visit.point.repeat:
            yield from (finding for finding in conditions.of_visit(visit) if finding.code not in _ONLY_READINGS_SHOW)


def _ideal_point(run: Run, bench: Bench, point: Point) -> Data:
    readings = {"instrument": [point.nominal] * run.rows}
    for role, used in bench.sensors.items():
        level = point.nominal if used.quantity is bench.quantity else run.air_temperature
        if level is not None:
            readings[role] = [to_places(float(level) - used.sensor.correction_at(level), 3)] * run.rows
    return {"nominal": point.nominal, "repeat": point.repeat, "readings": readings}
