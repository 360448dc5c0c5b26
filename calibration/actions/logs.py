"""Files on a run: adding them, saying how to read them, and confirming the windows that become readings."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.readings import Entry, Verdict, enter_readings
from calibration.grid import Grid
from calibration.inputs import load_grid
from calibration.logs import typed_readings
from calibration.logs.analysis import Data, analyse, basis_of
from calibration.logs.entries import (
    Pairing,
    entries_at,
    moments_in,
    pairing_of,
    replacements,
    say_replacements,
    window_around,
)
from calibration.logs.files import File
from calibration.logs.traces import RunTraces
from calibration.models import JobState, LogAnalysis, Point, Reading, Run, RunLog, SavedLayout
from lab.actions.records import locked, save_record
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import StoredFile, User
from lab.operations import queue
from lab.permissions import Can
from metrology.logs.traces import Span
from tabular import Answers, preview

# Room for 200 loggers and their standards, with some logs in parts.
MOST_FILES = 300


@transaction.atomic
def add_logs(user: User, run: Run, files: Sequence[StoredFile]) -> LogAnalysis:
    """Adds loggers' files to a run and queues an analysis. A file that the run already has is skipped."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    locked(run)
    known = set(run.logs.filter(is_removed=False).values_list("file__sha256", "file__name"))
    for file in files:
        if (file.sha256, file.name) not in known:
            known.add((file.sha256, file.name))
            save_record(actor, RunLog(run=run, file=file), action=gettext_noop("File added"))
    if len(known) > MOST_FILES:
        raise Refusal(_("A run takes at most %(count)s files.") % {"count": MOST_FILES})
    return request_analysis(user, run)


@transaction.atomic
def save_log(user: User, log: RunLog, *, for_its_model: bool = False) -> LogAnalysis:
    """Saves a change to a logger's file and queues a new analysis of its run.

    With `for_its_model`, its answers are kept for every file with the same headings.
    """
    actor = Actor.permitted(user, Can.CALIBRATE)
    grid = Grid(locked(log.run))
    if log.is_removed and _is_certified(log, grid):
        raise Refusal(_("A certificate rests on this file, so it stays on the run."))
    save_record(actor, log)
    if for_its_model and (layout := preview(log.file.read()).layout):
        saved = SavedLayout.objects.filter(layout=layout).first() or SavedLayout(layout=layout, example=log.file.name)
        # A sheet's name belongs to one file.
        saved.answers = replace(Answers.from_data(log.answers), sheet=None).as_data()
        saved.save()
        actor.record(gettext_noop("Way of reading saved for its model"), log, after={"answers": saved.answers})
    return request_analysis(user, log.run)


def _is_certified(log: RunLog, grid: Grid) -> bool:
    approved = [job for job in grid.jobs if job.state == JobState.APPROVED]
    readings = Reading.objects.filter(Q(job=None) | Q(job__in=approved), log=log)
    return bool(approved) and readings.exists()


@transaction.atomic
def request_analysis(user: User, run: Run) -> LogAnalysis:
    """Queues a new analysis of the run's files, and returns it."""
    Actor.permitted(user, Can.CALIBRATE)
    analysis = LogAnalysis.objects.create(run=run)
    queue.queue(analysis)
    return analysis


def analyse_logs(analysis_id: int) -> None:
    """Performs a queued analysis, unless a newer one has been requested. A worker calls it."""

    def make(analysis: LogAnalysis) -> tuple[str, Data]:
        if analysis.run.analyses.filter(pk__gt=analysis.pk).exists():  # as when several files are removed in a row
            return "", {}
        grid = load_grid(analysis.run_id)
        return basis_of(grid), analyse(grid)

    def keep(analysis: LogAnalysis, made: tuple[str, Data]) -> None:
        analysis.basis, analysis.data = made
        # Only the newest is shown, and each holds a copy of every trace.
        if analysis.data:
            analysis.run.analyses.filter(pk__lt=analysis.pk).update(data={})

    queue.perform(LogAnalysis, analysis_id, make, keep)


def confirm_windows(user: User, analysis: LogAnalysis, windows: Mapping[int, Span], reason: str = "") -> list[str]:
    """Enters the readings in each point's window, and records the clock offsets that the analysis showed.

    A point with typed readings takes no window: its logs are read at their times. Returns what was replaced.
    """
    actor = Actor.permitted(user, Can.CALIBRATE)
    traces = RunTraces(load_grid(analysis.run_id))  # slow, so before the run is locked
    with transaction.atomic():
        locked(analysis.run)
        grid = load_grid(analysis.run_id)
        shown_offsets = {file["pk"]: file["offset_seconds"] for file in analysis.data.get("files", ())}
        current_offsets = {file.record.pk: file.offset_seconds for file in traces.files}
        if basis_of(grid) != analysis.basis or shown_offsets != current_offsets:
            raise Refusal(_("The run or its files changed after they were analysed. Analyse them again."))
        _check_no_overlap([(point, windows[point.pk]) for point in grid.points if point.pk in windows])
        for file in traces.files:
            _record_clock(actor, file)
        plateaus = {proposal["point"]: proposal["plateau"] for proposal in analysis.data["windows"]}
        entries: list[Entry] = []
        replaced = []
        for point in grid.points:
            pairing = pairing_of(grid, traces, point)
            if pairing is Pairing.TYPED_TIMES:
                point_entries = _entries_at_typed_times(actor, grid, traces, point)
            elif pairing is Pairing.WINDOW and point.pk in windows and point.pk in plateaus:
                point_entries = _entries_in_window(actor, grid, traces, point, windows[point.pk], plateaus[point.pk])
            else:
                continue
            entries += point_entries
            if changes := replacements(grid, point, point_entries):
                replaced.append(f"{point}: {say_replacements(changes)}")
        for outcome in enter_readings(user, grid.run, entries, reason):
            if outcome.verdict == Verdict.NEEDS_REASON:
                raise ValidationError(
                    {"reason": [_("This replaces readings that are already saved. Say why."), *replaced]}
                )
            if outcome.verdict != Verdict.SAVED:
                raise Refusal(outcome.message)
        LogAnalysis.objects.filter(pk=analysis.pk).update(basis=basis_of(load_grid(analysis.run_id)))
    return replaced


def _record_clock(actor: Actor, file: File) -> None:
    record = file.record
    is_moved = file.offset_seconds != (record.offset_seconds or 0)
    is_unchecked = not file.is_clock_checked and not file.problem
    if is_moved or is_unchecked != record.is_clock_unchecked:
        if is_moved:
            record.offset_seconds, record.is_offset_estimated = file.offset_seconds, True
        record.is_clock_unchecked = is_unchecked
        save_record(actor, record, action=gettext_noop("Clock offset confirmed") if is_moved else "")


def _check_no_overlap(windows: Sequence[tuple[Point, Span]]) -> None:
    for position, (point, window) in enumerate(windows):
        for other, other_window in windows[:position]:
            if other.quantity == point.quantity and window.start < other_window.end and other_window.start < window.end:
                raise Refusal(_("The windows of %(one)s and %(other)s overlap.") % {"one": other, "other": point})


def _entries_in_window(
    actor: Actor, grid: Grid, traces: RunTraces, point: Point, window: Span, plateau: Sequence[float] | None
) -> list[Entry]:
    """Saves the point's window if it has changed, and returns the readings that the logs give in it."""
    moments = moments_in(grid, traces, point, window)
    if (point.window, point.moments) != (list(window), moments):
        if grid.columns(point)[0].is_locked:
            raise Refusal(_("A certificate rests on %(point)s, so its window cannot move.") % {"point": point})
        point.window, point.moments = list(window), moments
        is_steady = plateau and moments and plateau[0] <= moments[0] and moments[-1] <= plateau[1]
        point.settled_minutes = int((moments[0] - plateau[0]) / 60 + 0.02) if plateau and is_steady else 0
        save_record(actor, point, action=gettext_noop("Window confirmed"))
    return entries_at(grid, traces, point, moments, window)


def _entries_at_typed_times(actor: Actor, grid: Grid, traces: RunTraces, point: Point) -> list[Entry]:
    """Saves the typed readings' times on the point, and returns the readings that the logs give at those times.

    The technician was at the chamber, so the wait for steady state is the one that the run states.
    """
    moments = typed_readings.typed_moments(grid, point) or []
    window = window_around(moments)
    known = [moment for moment in moments if moment is not None]
    if (point.window, point.moments) != (list(window), known):
        point.window = list(window)
        point.moments = known
        point.settled_minutes = None
        save_record(actor, point, action=gettext_noop("Logs paired with typed readings"))
    return entries_at(grid, traces, point, moments, window)
