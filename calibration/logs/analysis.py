"""Proposes a window for each point, and sets it all down as data for the page."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from django.db.models import prefetch_related_objects

from calibration.grid import Grid
from calibration.logs import entries, typed_readings
from calibration.logs.entries import Pairing, intervals_of, rows_wanted
from calibration.logs.files import File
from calibration.logs.joining import Trace
from calibration.logs.owners import key_of, owners_of
from calibration.logs.sources import changed_files
from calibration.logs.traces import Leading, RunTraces
from calibration.models import Point, RunLog
from lab.audit.recording import digest, snapshot
from lab.models.work import Progress
from lab.wording import say
from metrology.logs import pairing
from metrology.logs.plateaus import Proposal, alternatives, find_plateaus
from metrology.logs.settling import Logged, settled_window
from metrology.logs.traces import Span, interval_of
from metrology.quantities import CALIBRATABLE, Quantity
from metrology.wording import Sentence

Data = dict[str, Any]
_CHART_POINTS = 900


def basis_of(grid: Grid) -> str:
    """Returns a digest of all that an analysis depends on, to tell when one is stale."""
    run = grid.run
    return digest(
        [
            snapshot(run, "rows", "routine", "settling_minutes", "air_temperature", "started_on", "finished_on"),
            [snapshot(point, "id", "nominal", "position") for point in grid.points],
            [(owner.key, owner.marks) for owner in owners_of(grid)],
            [(used.quantity, used.standard_id) for used in run.standards.all()],
            [snapshot(log, "id", "answers", "owners", "offset_seconds") for log in run.logs.filter(is_removed=False)],
            *typed_readings.state_of(grid),
        ]
    )


def analyse(grid: Grid) -> Data:
    """Returns a run's files, proposed windows and traces, as data for the page."""
    traces = RunTraces(grid)
    prefetch_related_objects(grid.jobs, "instrument__channels")
    names = {owner.key: owner.name for owner in traces.owners}
    leading = list(traces.leading.values())
    wanted = _logs_wanted(grid)
    pairings = {point: entries.pairing_of(grid, traces, point) for point in grid.points}
    typed = [point for point, kind in pairings.items() if kind in (Pairing.TYPED_TIMES, Pairing.NEEDS_TIMES)]
    wanted -= _read_by_hand(grid)
    spanning: Sequence[Trace | Leading] = leading or (list(traces.by_owner.values()) if typed else [])
    return {
        "files": [_file_data(file, names) for file in traces.files],
        "lacking": [
            {"owner": names[owner], "quantity": quantity.value}
            for owner, quantity in sorted(wanted - set(traces.by_owner))
        ],
        "span": [min(trace.times[0] for trace in spanning), max(trace.times[-1] for trace in spanning)]
        if spanning
        else None,
        "windows": [
            _window_data(grid, traces, point, proposal, unsettled)
            for point, proposal, unsettled in _proposals(grid, traces)
            if pairings[point] is Pairing.WINDOW
        ],
        "typed": [_typed_data(grid, traces, point) for point in typed],
        "traces": [
            *(
                _trace_data(trace, trace.owner.startswith("standard"))
                for trace in traces.by_owner.values()
                if trace.quantity in CALIBRATABLE
            ),
            *(_trace_data(trace, is_standard=True) for trace in leading if grid.run.reference.is_computed),
        ],
    }


def _logs_wanted(grid: Grid) -> set[tuple[str, Quantity]]:
    """The owners and quantities that the run needs readings of."""
    wanted: set[tuple[str, Quantity]] = set()
    for job in grid.jobs:
        if not job.is_closed:
            wanted |= {(key_of(job), quantity) for quantity in job.measures}
    for quantity in CALIBRATABLE:
        if grid.run.points_for(quantity):
            sensors = grid.run.sensors_for(quantity).values()
            wanted |= {(key_of(standard), measured) for measured, standard in sensors if standard}
    return wanted


def _read_by_hand(grid: Grid) -> set[tuple[str, Quantity]]:
    """The owners and quantities that need no file, since they have typed readings."""
    return {
        (key_of(column.owner), column.quantity)
        for point in grid.points
        for column in grid.columns(point)
        if typed_readings.is_typed(grid, column)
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
    """Returns the file's channels, as the last analysis found them."""
    analysis = log.run.analyses.filter(progress=Progress.DONE).exclude(basis="").order_by("-pk").first()
    files = analysis.data["files"] if analysis else ()
    return next((file["channels"] for file in files if file["pk"] == log.pk), [])


def _proposals(grid: Grid, traces: RunTraces) -> list[tuple[Point, Proposal, list[str]]]:
    """Returns each point with its proposed window, and the instruments that had not settled in it."""
    run, preparation = grid.run, grid.run.method.preparation
    settling = 60 * max(run.settling_minutes or 0, preparation.settling_minutes or 0)
    found: list[tuple[Point, Proposal, list[str]]] = []
    for quantity in reversed(CALIBRATABLE):
        points = [point for point in grid.points if point.quantity == quantity and grid.jobs_at(point)]
        if not points or (leading := traces.leading.get(quantity)) is None:
            continue
        duration = pairing.duration_for(
            rows_wanted(grid), preparation.reading_seconds, interval_of(leading.times), intervals_of(traces, quantity)
        )
        # The humidity held while the temperature is stepped is not a humidity point.
        stepped = [
            earlier.plateau
            for point, earlier, _unsettled in found
            if earlier.plateau and abs(point.nominal - (run.air_temperature or 23)) > 2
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
        for point, proposal in zip(points, proposals, strict=True):
            windows = alternatives(proposal, settling, stepped)
            settled, unsettled = _when_settled(grid, traces, point, proposal, windows)
            found.append((point, settled, unsettled))
    return sorted(found, key=lambda pair: grid.points.index(pair[0]))


def _when_settled(
    grid: Grid, traces: RunTraces, point: Point, proposal: Proposal, windows: Sequence[Span]
) -> tuple[Proposal, list[str]]:
    names, logged = [], []
    for job in grid.jobs_at(point):
        trace = traces.by_owner.get((key_of(job), point.measures))
        channel = job.instrument.channel(point.quantity)
        if trace and channel and not job.is_closed:
            names.append(job.instrument.identification)
            logged.append(Logged(trace.times, trace.values, channel.resolution))
    if not windows or not logged:
        return proposal, []
    leading = traces.leading[point.measures]
    window, unsettled = settled_window(windows, (leading.times, leading.values), logged, point.measures)
    return replace(proposal, window=window), [names[position] for position in unsettled]


def _is_outdated(grid: Grid, leading: Leading, point: Point) -> bool:
    """Whether the reference's log was replaced, or its clock set, so that the confirmed window misses the point."""
    shown = leading.values[np.isin(leading.times, point.moments)]
    is_off = np.any(np.abs(shown - float(point.nominal)) > float(point.measures.scale.near_set_point))
    return len(shown) < len(point.moments) or bool(is_off and changed_files(grid, grid.columns(point)[0]))


def _window_data(grid: Grid, traces: RunTraces, point: Point, proposal: Proposal, unsettled: list[str]) -> Data:
    is_outdated = _is_outdated(grid, traces.leading[point.measures], point)
    shown = Span(*point.window) if point.window and not is_outdated else proposal.window
    replaces = None
    if shown and any(typed_readings.readings_of(grid, column) for column in grid.columns(point)):
        moments = entries.moments_in(grid, traces, point, shown)
        replaces = entries.replacements(grid, point, entries.entries_at(grid, traces, point, moments, shown))
    return {
        "outdated": point.window if is_outdated else None,
        "replaces": replaces,
        "unsettled": unsettled,
        "point": point.pk,
        "outcome": proposal.outcome.value,
        "plateau": proposal.plateau and list(map(float, proposal.plateau)),
        "window": proposal.window and list(map(float, proposal.window)),
    }


def _typed_data(grid: Grid, traces: RunTraces, point: Point) -> Data:
    data: Data = {"point": point.pk, "span": None, "replaces": None, "unpaired": []}
    if moments := typed_readings.typed_moments(grid, point):
        new = entries.entries_at(grid, traces, point, moments, entries.window_around(moments))
        known = [moment for moment in moments if moment]
        filled = {entry.cell for entry in new if entry.typed}
        data |= {"span": [known[0], known[-1]], "replaces": entries.replacements(grid, point, new)}
        for column in grid.columns(point):
            is_logged = (key_of(column.owner), column.quantity) in traces.by_owner
            is_open = not column.is_locked and not typed_readings.is_typed(grid, column)
            if is_logged and is_open and not any(str(column.cell(row)) in filled for row in grid.rows):
                data["unpaired"].append(column.name)
    return data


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
