"""Proposes a window for each point, and sets it all down as data for the page."""

from dataclasses import asdict
from typing import Any

import numpy as np

from calibration.grid import Grid
from calibration.logs.traces import File, RunTraces, Trace
from calibration.models import Point
from lab.audit import digest, snapshot
from metrology import pairing
from metrology.plateaus import Proposal, find_plateaus
from metrology.procedure import Routine
from metrology.quantities import CALIBRATED, Quantity
from metrology.traces import interval_of

Data = dict[str, Any]
_CHART_POINTS = 900


def basis_of(grid: Grid) -> str:
    """Changes whenever the analysis would."""
    run = grid.run
    return digest(
        [
            snapshot(run, "rows", "routine", "settling_minutes", "air_temperature"),
            [snapshot(point, "id", "nominal", "position") for point in grid.points],
            [(job.pk, job.instrument.serial) for job in grid.jobs],
            [(used.quantity, used.standard_id, used.standard.serial) for used in run.standards.all()],
            [snapshot(log, "id", "answers", "owners", "offset_seconds") for log in run.logs.filter(is_removed=False)],
        ]
    )


def rows_wanted(grid: Grid) -> int:
    """A cycle takes two moments: its opening readings, and its closing ones."""
    return grid.run.rows * (2 if grid.run.routine == Routine.SEQUENTIAL else 1)


def intervals_of(traces: RunTraces, quantity: Quantity) -> list[float]:
    return [interval_of(trace.times) for (_owner, measured), trace in traces.by_owner.items() if measured is quantity]


def analyse(grid: Grid) -> Data:
    traces = RunTraces(grid)
    names = {owner.key: owner.name for owner in traces.owners}
    leading = [trace for quantity in CALIBRATED if (trace := traces.leading(quantity))]
    wanted = {(f"job:{job.pk}", quantity) for job in grid.jobs if not job.is_closed for quantity in job.measures}
    wanted |= {
        (f"standard:{standard.pk}", measured)
        for quantity in CALIBRATED
        if grid.run.points_for(quantity)
        for measured, standard in grid.run.sensors_for(quantity).values()
        if standard
    }
    return {
        "files": [_file_data(file, names) for file in traces.files],
        "lacking": [
            {"owner": names[owner], "quantity": quantity.value}
            for owner, quantity in sorted(wanted - set(traces.by_owner))
        ],
        "span": [min(trace.times[0] for trace in leading), max(trace.times[-1] for trace in leading)]
        if leading
        else None,
        "windows": [_window_data(point, proposal) for point, proposal in _proposals(grid, traces)],
        "traces": [_trace_data(trace) for trace in traces.by_owner.values()],
    }


def _proposals(grid: Grid, traces: RunTraces) -> list[tuple[Point, Proposal]]:
    run, preparation = grid.run, grid.run.method.preparation
    settling = 60 * max(run.settling_minutes or 0, preparation.settling_minutes or 0)
    found: list[tuple[Point, Proposal]] = []
    for quantity in reversed(CALIBRATED):
        points = [point for point in grid.points if point.quantity == quantity and grid.jobs_at(point)]
        if not points or (leading := traces.leading(quantity)) is None:
            continue
        duration = pairing.duration_for(
            rows_wanted(grid), preparation.reading_seconds, interval_of(leading.times), intervals_of(traces, quantity)
        )
        # The humidity held while the temperature is stepped is not a humidity point.
        stepped = [
            one.plateau for point, one in found if one.plateau and abs(point.nominal - (run.air_temperature or 23)) > 2
        ]
        proposals = find_plateaus(
            leading.times,
            leading.channel.values,
            [point.nominal for point in points],
            quantity,
            settling,
            duration,
            avoid=stepped,
        )
        found += zip(points, proposals, strict=True)
    return sorted(found, key=lambda pair: grid.points.index(pair[0]))


def _window_data(point: Point, proposal: Proposal) -> Data:
    return {
        "point": point.pk,
        "outcome": proposal.outcome.value,
        "plateau": proposal.plateau and list(map(float, proposal.plateau)),
        "window": proposal.window and list(map(float, proposal.window)),
    }


def _file_data(file: File, names: dict[str, str]) -> Data:
    question = file.question
    return {
        "pk": file.record.pk,
        "name": str(file.record),
        "notes": [asdict(note) for note in file.notes],
        "problem": file.problem and asdict(file.problem),
        "question": question
        and {"key": question.key, "choices": [(choice.value, asdict(choice.sentence)) for choice in question.choices]},
        "offset_seconds": file.offset_seconds,
        "is_clock_checked": file.is_clock_checked,
        "owners": sorted({names[trace.owner] for trace in file.traces if trace.owner}),
        "channels": [
            {
                "position": trace.position,
                "name": trace.channel.name,
                "quantity": trace.quantity.value,
                "count": len(trace.channel),
                "owner": trace.owner,
            }
            for trace in file.traces
        ],
    }


def _trace_data(trace: Trace) -> Data:
    step = max(1, len(trace.channel) // _CHART_POINTS)
    return {
        "quantity": trace.quantity.value,
        "is_standard": trace.owner.startswith("standard"),
        "times": np.round(trace.times[::step]).tolist(),
        "values": np.round(trace.channel.values[::step], 2).tolist(),
    }
