"""Assembles a worksheet from the records, and notes which record each part came from."""

from collections.abc import Sequence

from django.urls import reverse

from calibration.equipment import Bench
from calibration.grid import Grid
from calibration.models import AddedTerm, Job, Point, Run, ScopeRange
from calibration.models.capability import Capability
from calibration.models.orders import NO_STATEMENT
from calibration.references.base import source_of
from instruments.worksheets import Data, as_json
from lab.models.base import Record
from metrology.quantities import Quantity
from metrology.worksheet import FORMAT


def worksheet(job: Job, grid: Grid, bench: Bench, after_adjustment: bool) -> Data:
    """Returns the job's worksheet for one quantity and stage. Call it only where no finding blocks the job."""
    run = grid.run
    channel = job.instrument.channel(bench.quantity)
    rule = job.order.decision_rule
    assert channel
    points = [_point(job, grid, point) for point in grid.points_of(job, bench.quantity, after_adjustment)]
    certified = job.first_certified
    issued = certified.inputs["worksheets"].get(bench.quantity.value) if certified else None
    data = {
        "format": FORMAT,
        "procedure": run.procedure,
        "quantity": bench.quantity.value,
        "round_means": run.round_means,
        "repeat_term": run.repeat_term or None,
        "instrument": {
            "resolution": channel.resolution,
            "influence": channel.influence,
            "range": None if channel.low is None else {"low": channel.low, "high": channel.high},
            "tolerance": None if rule == NO_STATEMENT else channel.tolerance,
            "required_accuracy": channel.required_accuracy or channel.tolerance,
        },
        "decision_rule": None if rule == NO_STATEMENT else rule,
        "coverage": "effective",
        "cmc": scope_part(run, bench.quantity, issued),
        "added_terms": _added_terms(run, bench.quantity, issued),
    }
    return dict(as_json({**data, **run.reference.worksheet_part(bench, points, issued)}))


def scope_part(run: Run, quantity: Quantity, issued: Data | None = None) -> list[Data] | None:
    """The ranges of the day of measurement. None where the laboratory states no scope.

    An amendment keeps those of the worksheet that was `issued`, unless dated ranges say what held on that day.
    """
    scope = list(ScopeRange.objects.all())
    ranges = [scope_range for scope_range in scope if scope_range.applies_to(run.procedure, quantity)]
    if issued and not are_dated(ranges):
        return issued.get("cmc")
    if not scope:
        return None
    return [
        {
            **_fields(scope_range, "low", "high", "uncertainty", "uncertainty_at_high"),
            "air_temperature": scope_range.air_range and scope_range.air_range._asdict(),
        }
        for scope_range in ranges
        if scope_range.holds_on(run.started_on)
    ]


def _added_terms(run: Run, quantity: Quantity, issued: Data | None) -> list[Data] | None:
    """Returns the added terms of the day of measurement. An amendment keeps its own, as with the scope."""
    terms = [term for term in AddedTerm.objects.all() if term.applies_to(run.procedure, quantity)]
    if issued and not are_dated(terms):
        return issued.get("added_terms")
    return [_fields(term, "name", "size", "distribution") for term in terms if term.holds_on(run.started_on)] or None


def are_dated(records: Sequence[Capability]) -> bool:
    """Whether all have a first day, and so show what held in the past. An undated one may have been edited since."""
    return bool(records) and all(record.valid_from for record in records)


def sources(job: Job, grid: Grid, bench: Bench) -> dict[str, Data]:
    """Returns the record that each term comes from, by the term's key or by the part of it before the dot."""
    run = grid.run
    instrument = source_of(job.instrument, job.instrument.identification)
    readings = {"url": reverse("readings", args=[run.pk]), "name": str(run)}
    found = {
        "instrument": readings,
        "instrument.resolution": instrument,
        "instrument.influence": instrument,
        "added": {"url": reverse("added-terms"), "name": ""},
    }
    found |= run.reference.sources(bench)
    for role, used in bench.references.items():
        assert used.table and used.drift
        standard = source_of(used.standard, used.standard.code)
        certificate = used.table.certificate
        found.setdefault(role, standard)
        found |= {
            f"{role}.{name}": source_of(certificate, certificate.number)
            for name in ("calibration", "interpolation", "uncorrected")
        }
        basis = {"template": used.drift.basis.template, "values": dict(used.drift.basis.values)}
        found |= {
            f"{role}.scatter": readings,
            f"{role}.resolution": standard,
            f"{role}.drift": {**standard, "basis": basis},
        }
    return found


def _fields(record: Record, *names: str) -> Data:
    return {name: getattr(record, name) for name in names}


def _point(job: Job, grid: Grid, point: Point) -> Data:
    rows = grid.rows_read(job, point)
    return {
        "nominal": point.nominal,
        "repeat": point.repeat or None,
        "widened": point.widened or None,
        "readings": {column.channel.value: grid.series(column, rows) for column in grid.columns_of(job, point)},
    }
