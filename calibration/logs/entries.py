"""The readings that a run's logs give at a point, and the saved ones that they would replace."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from enum import Enum
from typing import Any

from django.utils.translation import gettext as _

from calibration.actions.readings import Entry
from calibration.grid import Column, Grid
from calibration.logs import typed_readings
from calibration.logs.joining import Trace
from calibration.logs.owners import key_of
from calibration.logs.sources import Source, log_basis
from calibration.logs.traces import RunTraces
from calibration.models import Point
from metrology.logs import pairing
from metrology.logs.traces import Span, interval_of
from metrology.quantities import Quantity
from metrology.rounding import text

# The furthest that a log's reading may be from the typed one that it is paired with.
_REACH = 150.0
_MOST_NAMED = 8


class Pairing(Enum):
    """What decides the moments at which a point's logs are read."""

    # A window in the reference's log.
    WINDOW = "window"
    TYPED_TIMES = "typed_times"
    # It has typed readings with no times, so no log can be paired with them yet.
    NEEDS_TIMES = "needs_times"
    NOTHING = "nothing"


def pairing_of(grid: Grid, traces: RunTraces, point: Point) -> Pairing:
    has_reference_log = point.measures in traces.leading
    typed = typed_readings.typed_columns(grid, point)
    if not typed:
        return Pairing.WINDOW if has_reference_log else Pairing.NOTHING
    logged = [
        column
        for column in grid.columns(point)
        if _trace_of(traces, column) and not typed_readings.is_typed(grid, column)
    ]
    if typed_readings.typed_moments(grid, point):
        reference = grid.columns(point)[0]
        is_fixed = reference.is_locked and reference not in typed  # a certificate rests on the log's own moments
        if is_fixed:
            return Pairing.WINDOW if has_reference_log else Pairing.NOTHING
        return Pairing.TYPED_TIMES if logged else Pairing.NOTHING
    # Logs may take the place of all that was typed, but never of a part of it.
    if has_reference_log and all(_trace_of(traces, column) and not column.is_locked for column in typed):
        return Pairing.WINDOW
    return Pairing.NEEDS_TIMES if logged else Pairing.NOTHING


def rows_wanted(grid: Grid) -> int:
    """Returns how many of a log's rows a point needs. A cycle takes two: its opening and its closing."""
    return grid.run.rows * typed_readings.moments_per_row(grid)


def intervals_of(traces: RunTraces, quantity: Quantity) -> list[float]:
    return [interval_of(trace.times) for (_owner, measured), trace in traces.by_owner.items() if measured is quantity]


def moments_in(grid: Grid, traces: RunTraces, point: Point, window: Span) -> list[float]:
    """Returns the moments at which the logs are read in a window.

    An unmoved window keeps its moments, so that a file added later is paired with the same readings.
    """
    leading = traces.leading[point.measures]
    if point.window == list(window) and set(point.moments) <= set(leading.times.tolist()):
        return list(point.moments)
    spacing = grid.run.method.preparation.reading_seconds
    rows = pairing.choose_rows(leading.times, window, rows_wanted(grid), spacing, intervals_of(traces, point.measures))
    return list(leading.times[rows].tolist())


def window_around(moments: typed_readings.Moments) -> Span:
    known = [moment for moment in moments if moment is not None]
    return Span(min(known) - _REACH, max(known) + _REACH)


def entries_at(
    grid: Grid, traces: RunTraces, point: Point, moments: Sequence[float | None], window: Span
) -> list[Entry]:
    """Returns the entries that the logs give at these moments. Typed readings that have times stay as they are."""
    keeps_typed = typed_readings.typed_moments(grid, point) is not None
    entries: list[Entry] = []
    for column in grid.columns(point):
        if not column.is_locked and not (keeps_typed and typed_readings.is_typed(grid, column)):
            entries += _entries(grid, _trace_of(traces, column), column, moments, window)
    return entries


def replacements(grid: Grid, point: Point, entries: Sequence[Entry]) -> dict[str, Any] | None:
    """How many saved readings of whom the entries would change, and the jobs whose results rest on them."""
    offered = {entry.cell: entry.typed for entry in entries}
    counts, jobs = Counter[str](), set()
    for column in grid.columns(point):
        for row, reading in typed_readings.readings_of(grid, column).items():
            if offered.get(str(column.cell(row)), text(reading.value)) != text(reading.value):
                counts[column.name] += 1
                jobs |= {column.job} if column.job else {job for job in grid.jobs_at(point) if not job.is_closed}
    return {"readings": list(counts.items()), "jobs": sorted(job.number for job in jobs)} if counts else None


def say_replacements(replaced: dict[str, Any]) -> str:
    readings = _listed([f"{name} ({count})" for name, count in replaced["readings"]])
    message = _("Saved readings that change: %(readings)s. Jobs whose results change: %(jobs)s.")
    return message % {"readings": readings, "jobs": _listed(replaced["jobs"])}


def _listed(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMED:
        return ", ".join(names)
    return _("%(names)s and %(count)s more") % {
        "names": ", ".join(names[:_MOST_NAMED]),
        "count": len(names) - _MOST_NAMED,
    }


def _trace_of(traces: RunTraces, column: Column) -> Trace | None:
    return traces.by_owner.get((key_of(column.owner), column.quantity))


def _entries(
    grid: Grid, trace: Trace | None, column: Column, moments: Sequence[float | None], window: Span
) -> Iterator[Entry]:
    matched: list[int | None] = []
    if trace:
        found = iter(pairing.match_rows([moment for moment in moments if moment is not None], trace.times, window))
        matched = _whole_cycles(grid, column, [None if moment is None else next(found) for moment in moments])
    for row in grid.rows:
        cell = column.cell(row)
        index = matched[row - 1] if row <= len(matched) else None
        stored = grid.readings.get(cell)
        version = stored.version if stored else 0
        if trace and index is not None:
            part, place = trace.place_of(index)
            log = part.file.record
            source = Source(log.pk, int(part.channel.rows[place]), log_basis(log, column))
            observed_at = datetime.fromtimestamp(trace.times[index], UTC)
            yield Entry(str(cell), text(part.exact(place)), version, source=source, observed_at=observed_at)
        # It came from another window or file, or was typed at some other moment, and has no successor.
        elif stored and (stored.log_id or (trace and typed_readings.is_typed(grid, column))):
            yield Entry(str(cell), "", version)


def _whole_cycles(grid: Grid, column: Column, matched: list[int | None]) -> list[int | None]:
    """Returns the log's index for each row. A cycle counts only if both its opening and its closing were matched."""
    if typed_readings.moments_per_row(grid) == 1:
        return matched
    side = 1 if column.channel.endswith("_again") else 0
    cycles = zip(matched[::2], matched[1::2], strict=False)
    return [cycle[side] if None not in cycle else None for cycle in cycles]
