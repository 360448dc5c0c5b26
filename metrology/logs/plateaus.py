"""Finds where the standard held each set point, and proposes when to take the readings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metrology.logs.traces import Floats, Span, as_trace, interval_of, longest_step, without_spikes
from metrology.quantities import Quantity

# Anything briefer is the chamber passing through.
_SHORTEST_PLATEAU = 120.0
# A window ends this long before its plateau where it can, so that a clock a little off does not reach the ramp.
_MARGIN = 300.0


class PlateauStatus(StrEnum):
    """Whether a set point has a plateau, and whether it is long enough."""

    FOUND = "found"
    TOO_SHORT = "too_short"
    NOT_FOUND = "not_found"


@dataclass(frozen=True)
class Proposal:
    """The plateau that was found for one set point, and the window proposed for its readings."""

    set_point: float
    outcome: PlateauStatus
    plateau: Span | None = None
    # Never begins before the settling time is over. On a short plateau it is what remains, or None.
    window: Span | None = None


@dataclass(frozen=True)
class _Candidate:
    proposal: Proposal
    plateau: Span
    merit: float


def find_plateaus(
    times: ArrayLike,
    values: ArrayLike,
    set_points: Sequence[float | Decimal],
    quantity: Quantity,
    settling: float,
    duration: float = 600.0,
    *,
    avoid: Sequence[tuple[float, float]] = (),
) -> list[Proposal]:
    """Returns one proposal for each set point, on plateaus that follow one another in the same order.

    A window of `duration` seconds lies outside `avoid` wherever the plateau allows it.
    """
    seconds, readings = as_trace(times, values)
    wanted = [float(set_point) for set_point in set_points]
    if len(seconds) < 3 or not wanted:
        return [Proposal(set_point, PlateauStatus.NOT_FOUND) for set_point in wanted]
    smooth = without_spikes(readings, int(np.clip(150 / (interval_of(seconds) or 1), 3, 15)))
    near, band = float(quantity.scale.near_set_point), float(quantity.scale.steady_within) / 2
    levels = np.unique(wanted)
    nearest = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, smooth)]
    gaps = np.diff(seconds) > longest_step(seconds)
    candidates = []
    for set_point in levels.tolist():
        for visit in _runs((nearest == set_point) & (np.abs(smooth - set_point) <= near + band), gaps):
            for plateau, level in _steady_parts(seconds[visit], smooth[visit], band):
                if (distance := abs(level - set_point)) > near:
                    continue
                outcome, window, is_clear = _window(plateau, settling, duration, avoid)
                # Finding a point comes first, then a window clear of `avoid`, and last the nearer and longer plateau.
                merit: float = 1000 if outcome == PlateauStatus.FOUND else 100
                if is_clear:
                    merit += 10
                merit += plateau.duration / (plateau.duration + 3600) - 2 * distance / near
                candidates.append(_Candidate(Proposal(set_point, outcome, plateau, window), plateau, merit))
    return _in_order(wanted, sorted(candidates, key=lambda candidate: candidate.plateau))


def _runs(inside: NDArray[np.bool_], gaps: NDArray[np.bool_] | None = None) -> list[slice]:
    joined = inside[:-1] & inside[1:] & (True if gaps is None else ~gaps)
    starts = np.flatnonzero(inside & ~np.r_[False, joined])
    ends = np.flatnonzero(inside & ~np.r_[joined, False]) + 1
    return list(map(slice, starts, ends))


def _steady_parts(times: Floats, values: Floats, band: float) -> Iterator[tuple[Span, float]]:
    """The stretches that stay within `band` of one level. A visit may have several, such as the room's and its own."""
    pending = [slice(0, len(times))]
    while pending:
        part = pending.pop()
        at, shown = times[part], values[part]
        if len(at) < 3 or at[-1] - at[0] < _SHORTEST_PLATEAU:
            continue
        ranked = np.sort(shown)
        ends = np.searchsorted(ranked, ranked + band, side="right")
        densest = int(np.argmax(ends - np.arange(len(ranked))))
        level = float(np.median(ranked[densest : ends[densest]]))
        steady = np.abs(shown - level) <= band
        pending += [slice(part.start + run.start, part.start + run.stop) for run in _runs(~steady)]
        for run in _runs(steady):
            if plateau := _plateau(at[run], shown[run], band):
                yield plateau, float(np.median(shown[run]))


def _plateau(times: Floats, values: Floats, band: float) -> Span | None:
    if len(times) < 3:
        return None
    if _is_ramp(times[len(times) // 3 :], values[len(times) // 3 :], band):
        return None
    last = values[2 * len(values) // 3 :]
    # The band lets in the foot of the next ramp, so cut back to where the trace was still within its own noise.
    level = np.median(last)
    noise = max(4 * float(np.median(np.abs(last - level))), band / 10)
    plateau = Span(float(times[0]), float(times[np.flatnonzero(np.abs(values - level) <= noise)[-1]]))
    return plateau if plateau.duration >= _SHORTEST_PLATEAU else None


def _is_ramp(times: Floats, values: Floats, band: float) -> bool:
    """Whether the trace keeps moving one way, by more than its noise explains."""
    elapsed, moved = times - times.mean(), values - values.mean()
    spread = max(float(np.sum(elapsed**2)), 1e-9)
    slope = np.sum(elapsed * moved) / spread
    slope_uncertainty = np.sqrt(np.sum((moved - slope * elapsed) ** 2) / max(len(times) - 2, 1) / spread)
    return bool((abs(slope) - 4 * slope_uncertainty) * max(np.ptp(times), 900) > 0.75 * band)


def _window(
    plateau: Span, settling: float, duration: float, avoid: Sequence[tuple[float, float]]
) -> tuple[PlateauStatus, Span | None, bool]:
    """The latest window, when the instruments have had longest to settle, and whether it is clear of `avoid`."""
    settled = Span(plateau.start + settling, plateau.end)
    if settled.duration < duration:
        return PlateauStatus.TOO_SHORT, settled if settled.duration > 0 else None, False
    clear = [span for span in _outside([settled], avoid) if span.duration >= duration]
    room = max(clear, default=settled)
    end = room.end - min(_MARGIN, (room.duration - duration) / 2)
    return PlateauStatus.FOUND, Span(end - duration, end), bool(clear)


def _outside(spans: list[Span], avoid: Sequence[tuple[float, float]]) -> list[Span]:
    for start, end in avoid:
        halves = [(Span(span.start, min(span.end, start)), Span(max(span.start, end), span.end)) for span in spans]
        spans = [half for pair in halves for half in pair if half.duration > 0]
    return spans


def _in_order(set_points: list[float], candidates: list[_Candidate]) -> list[Proposal]:
    """The assignment of highest merit that keeps the order and uses no plateau twice."""
    best = np.zeros((len(set_points) + 1, len(candidates) + 1))
    for point, set_point in enumerate(set_points):
        merits = np.array(
            [candidate.merit if candidate.proposal.set_point == set_point else -np.inf for candidate in candidates]
        )
        best[point + 1, 1:] = np.maximum.accumulate(np.maximum(best[point, 1:], best[point, :-1] + merits))
    proposals = [Proposal(set_point, PlateauStatus.NOT_FOUND) for set_point in set_points]
    point, taken = len(set_points), len(candidates)
    while point and taken:
        # On a tie, the later point (the repeat) is the one left without a plateau.
        if best[point, taken] == best[point - 1, taken]:
            point -= 1
        elif best[point, taken] == best[point, taken - 1]:
            taken -= 1
        else:
            point, taken = point - 1, taken - 1
            proposals[point] = candidates[taken].proposal
    return proposals


def alternatives(proposal: Proposal, settling: float, avoid: Sequence[tuple[float, float]] = ()) -> list[Span]:
    """Returns the windows to try, all of one length: the proposed one, then later ones, then earlier ones.

    Only those that the plateau has room for are included.
    """
    window, plateau = proposal.window, proposal.plateau
    if window is None or plateau is None or proposal.outcome != PlateauStatus.FOUND:
        return [window] if window else []
    rooms = _outside([Span(plateau.start + settling, plateau.end)], avoid)
    step = max(window.duration / 4, 60.0)
    moves = [*(step * n for n in range(1, 5)), plateau.end - window.end, *(-step * n for n in range(1, 25))]
    moved = [Span(window.start + move, window.end + move) for move in moves if move]
    windows = [window]
    for span in moved:
        if any(room.start <= span.start and span.end <= room.end for room in rooms):
            windows.append(span)
    return windows
