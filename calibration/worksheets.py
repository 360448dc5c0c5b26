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
    """Call only where no finding blocks the job."""
    run, channel, rule = grid.run, job.instrument.channel(bench.quantity), job.order.decision_rule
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
    ranges = [one for one in scope if one.applies_to(run.procedure, quantity)]
    if issued and not are_dated(ranges):
        return issued.get("cmc")
    if not scope:
        return None
    return [
        {
            **_fields(one, "low", "high", "uncertainty", "uncertainty_at_high"),
            "air_temperature": one.air_range and one.air_range._asdict(),
        }
        for one in ranges
        if one.holds_on(run.started_on)
    ]


def _added_terms(run: Run, quantity: Quantity, issued: Data | None) -> list[Data] | None:
    """Those of the day of measurement. An amendment keeps its own, as with the scope."""
    terms = [one for one in AddedTerm.objects.all() if one.applies_to(run.procedure, quantity)]
    if issued and not are_dated(terms):
        return issued.get("added_terms")
    return [_fields(one, "name", "size", "distribution") for one in terms if one.holds_on(run.started_on)] or None


def are_dated(records: Sequence[Capability]) -> bool:
    """Whether they can speak for a past day. One with no first day may have been added or edited since."""
    return bool(records) and all(one.valid_from for one in records)


def sources(job: Job, grid: Grid, bench: Bench) -> dict[str, Data]:
    """By a term's key, or by the part of it before the dot."""
    run, instrument = grid.run, source_of(job.instrument, job.instrument.identification)
    readings = {"url": reverse("readings", args=[run.pk]), "name": str(run)}
    found = {
        "instrument": readings,
        "instrument.resolution": instrument,
        "instrument.influence": instrument,
        "added": {"url": reverse("added-terms"), "name": ""},
    }
    found |= run.reference.sources(bench)
    for key, used in bench.references.items():
        assert used.table and used.drift
        standard, certificate = source_of(used.standard, used.standard.code), used.table.certificate
        found.setdefault(key, standard)
        found |= {
            f"{key}.{name}": source_of(certificate, certificate.number)
            for name in ("calibration", "interpolation", "uncorrected")
        }
        basis = {"template": used.drift.basis.template, "values": dict(used.drift.basis.values)}
        found |= {
            f"{key}.scatter": readings,
            f"{key}.resolution": standard,
            f"{key}.drift": {**standard, "basis": basis},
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
