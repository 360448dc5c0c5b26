"""Assembles a worksheet from the records, and notes which record each part came from."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from calibration.equipment import Bench, StandardInUse
from calibration.grid import Grid
from calibration.models import Job, Point
from instruments.models import Characterization
from lab.models.base import Record
from metrology.worksheet import FORMAT

Data = dict[str, Any]


def worksheet(job: Job, grid: Grid, bench: Bench) -> Data:
    """Call only where no finding blocks the job."""
    channel = job.instrument.channel(bench.quantity)
    assert channel and bench.characterization
    data: Data = _json(
        {
            "format": FORMAT,
            "procedure": grid.run.procedure,
            "quantity": bench.quantity.value,
            "round_means": grid.run.round_means,
            "instrument": {
                "resolution": channel.resolution,
                "range": None if channel.low is None else {"low": channel.low, "high": channel.high},
            },
            "standards": [{**_sensor(used), "drift": used.drift and used.drift.value} for used in bench.standards],
            "air_thermometer": bench.air_thermometer and _sensor(bench.air_thermometer),
            "chamber": _chamber(bench.characterization),
            "points": [_point(job, grid, point) for point in grid.points_of(job, bench.quantity)],
        }
    )
    return data


def sources(job: Job, grid: Grid, bench: Bench) -> dict[str, Data]:
    """By a term's key, or by the part of it before the dot."""
    assert bench.characterization
    readings = {"route": "readings", "id": grid.run.pk, "name": str(grid.run)}
    found = {
        "chamber": _source(bench.characterization, bench.characterization.number),
        "instrument": readings,
        "instrument.resolution": _source(job.instrument, job.instrument.identification),
    }
    for position, used in enumerate(bench.standards, 1):
        assert used.table and used.drift
        key, standard, certificate = f"standard_{position}", used.standard, used.table.certificate
        found[key] = _source(certificate, certificate.number)
        found[f"{key}.scatter"] = readings
        found[f"{key}.resolution"] = _source(standard, standard.code)
        basis = {"template": used.drift.basis.template, "values": dict(used.drift.basis.values)}
        found[f"{key}.drift"] = {**_source(standard, standard.code), "basis": basis}
    return found


def _source(record: Record, name: str) -> Data:
    return {"route": record.route, "id": record.pk, "name": name}


def _sensor(used: StandardInUse) -> Data:
    assert used.channel and used.table
    return {
        "resolution": used.channel.resolution,
        "interpolation_error": used.table.interpolation_error,
        "certificate": {
            "k": used.table.certificate.k,
            "degree": used.table.curve().degree,
            "points": [
                {key: row[key] for key in ("indication", "correction", "uncertainty")} for row in used.table.rows
            ],
        },
    }


def _chamber(characterization: Characterization) -> Data:
    air = characterization.air_range
    return {
        "width": str(characterization.width),
        "points": characterization.rows,
        "stability_interpolation": characterization.stability_interpolation,
        "uniformity_interpolation": characterization.uniformity_interpolation,
        "air_temperature": air and air._asdict(),
    }


def _point(job: Job, grid: Grid, point: Point) -> Data:
    rows = grid.rows_read(job, point)
    return {
        "nominal": point.nominal,
        "repeat": point.repeat or None,
        "readings": {
            column.channel.value: [grid.value(column.cell(row)) for row in rows]
            for column in grid.columns_of(job, point)
        },
    }


def _json(value: Any) -> Any:
    """Leaves out keys with no value. A float's shortest form gives a typed decimal back exactly."""
    if isinstance(value, Mapping):
        return {key: _json(entry) for key, entry in value.items() if entry is not None}
    if isinstance(value, list):
        return [_json(entry) for entry in value]
    if isinstance(value, Decimal):
        return int(value) if int(value.as_tuple().exponent) >= 0 else float(value)
    return value
