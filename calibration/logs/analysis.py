"""Proposes a window for each point, and sets it all down as data for the page."""

from dataclasses import asdict
from typing import Any

import numpy as np

from calibration.grid import Grid
from calibration.logs.files import File
from calibration.logs.joining import Trace
from calibration.logs.owners import key_of, owners_of
from calibration.logs.sources import changed_files
from calibration.logs.traces import Leading, RunTraces
from calibration.models import Point, RunLog
from lab.audit import digest, snapshot
from lab.models.work import Progress
from lab.wording import say
from metrology import pairing
from metrology.plateaus import Proposal, find_plateaus
from metrology.procedure import Routine
from metrology.quantities import CALIBRATED, Quantity
from metrology.traces import interval_of
from metrology.wording import Sentence

Data = dict[str, Any]
_CHART_POINTS = 900


def basis_of(grid: Grid) -> str:
    """Changes whenever the analysis would."""
    run = grid.run
    return digest(
        [
            snapshot(run, "rows", "routine", "settling_minutes", "air_temperature", "started_on", "finished_on"),
            [snapshot(point, "id", "nominal", "position") for point in grid.points],
            [(owner.key, owner.marks) for owner in owners_of(grid)],
            [(used.quantity, used.standard_id) for used in run.standards.all()],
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
    leading = list(traces.leading.values())
    wanted = {(key_of(job), quantity) for job in grid.jobs if not job.is_closed for quantity in job.measures}
    wanted |= {
        (key_of(standard), measured)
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
        "windows": [_window_data(grid, traces, point, proposal) for point, proposal in _proposals(grid, traces)],
        "traces": [
            *(
                _trace_data(one, one.owner.startswith("standard"))
                for one in traces.by_owner.values()
                if one.quantity in CALIBRATED
            ),
            *(_trace_data(one, is_standard=True) for one in leading if grid.run.generator),
        ],
    }


def worded(file: Data) -> Data:
    """An analysed file, in the reader's language."""
    question = file["question"]
    return {
        **file,
        "problem": file["problem"] and say(Sentence(**file["problem"])),
        "notes": [say(Sentence(**note)) for note in file["notes"]],
        "question": question
        and {
            "key": question["key"],
            "answers": [{"answer": value, "meaning": say(Sentence(**words))} for value, words in question["choices"]],
        },
    }


def channels_of(log: RunLog) -> list[Data]:
    """As the last analysis found them."""
    analysis = log.run.analyses.filter(progress=Progress.DONE).exclude(basis="").order_by("-pk").first()
    files = analysis.data["files"] if analysis else ()
    return next((file["channels"] for file in files if file["pk"] == log.pk), [])


def _proposals(grid: Grid, traces: RunTraces) -> list[tuple[Point, Proposal]]:
    run, preparation = grid.run, grid.run.method.preparation
    settling = 60 * max(run.settling_minutes or 0, preparation.settling_minutes or 0)
    found: list[tuple[Point, Proposal]] = []
    for quantity in reversed(CALIBRATED):
        points = [point for point in grid.points if point.quantity == quantity and grid.jobs_at(point)]
        if not points or (leading := traces.leading.get(quantity)) is None:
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
            leading.values,
            [point.nominal for point in points],
            quantity,
            settling,
            duration,
            avoid=stepped,
        )
        found += zip(points, proposals, strict=True)
    return sorted(found, key=lambda pair: grid.points.index(pair[0]))


def _is_outdated(grid: Grid, leading: Leading, point: Point) -> bool:
    """Whether the reference's log was replaced, or its clock set, so that the confirmed window misses the point."""
    shown = leading.values[np.isin(leading.times, point.moments)]
    is_off = np.any(np.abs(shown - float(point.nominal)) > float(point.measures.scale.near_set_point))
    return len(shown) < len(point.moments) or bool(is_off and changed_files(grid, grid.columns(point)[0]))


def _window_data(grid: Grid, traces: RunTraces, point: Point, proposal: Proposal) -> Data:
    return {
        "outdated": point.window if _is_outdated(grid, traces.leading[point.measures], point) else None,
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
        "is_clock_set": file.record.is_clock_set_by_hand,
        "leads": file.leads,
        "owners": sorted({names[part.owner] for part in file.parts if part.owner}),
        "channels": [
            {
                "position": part.position,
                "name": part.channel.name,
                "quantity": part.quantity.value,
                "count": len(part.channel),
                "owner": part.owner,
                "owner_name": names.get(part.owner, ""),
            }
            for part in file.parts
        ],
    }


def _trace_data(trace: Trace | Leading, is_standard: bool) -> Data:
    step = max(1, len(trace.times) // _CHART_POINTS)
    return {
        "quantity": trace.quantity.value,
        "is_standard": is_standard,
        "times": np.round(trace.times[::step]).tolist(),
        "values": np.round(trace.values[::step], 2).tolist(),
    }
