"""Entering readings. Each cell is judged alone, so that one bad cell loses no good one."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.functional import lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.authorization import require_performer
from calibration.grid import Cell, Column, Grid, GridPart
from calibration.logs import typed_readings
from calibration.logs.sources import Source
from calibration.models import Point, Reading, ReadingChange, Run
from lab.actions.records import cleaned_reason, locked
from lab.audit.recording import Actor
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.numbers import marked, parse_number
from lab.permissions import Can
from lab.wording import as_validation_error
from metrology.rounding import text

STILL_TYPING = gettext_noop("Saved while it was still being typed")
MOST_AT_ONCE = 5000
_TYPING_TIME = timedelta(minutes=5)
_TYPED = Source()
# For the audit trail, which words it in each language.
_described = lazy(Column.describe, str)


@dataclass(frozen=True)
class Entry:
    """A value to be entered in one cell, as text."""

    cell: str
    typed: str
    # The version that the person saw; 0 for a cell that has never had a value.
    version: int = 0
    # The cursor has not left the cell since the person's own first value was saved in it.
    still_typing: bool = False
    source: Source = _TYPED
    # Left out, a reading that is corrected keeps the time that it has.
    observed_at: datetime | None = None


class Verdict(StrEnum):
    SAVED = "saved"
    INVALID = "invalid"
    NEEDS_REASON = "needs_reason"
    CONFLICT = "conflict"


@dataclass(frozen=True)
class EntryResult:
    """What became of one entry."""

    cell: str
    verdict: Verdict
    message: str = ""
    # What the cell holds now.
    reading: Reading | None = None


@transaction.atomic
def enter_readings(user: User, run: Run, entries: Sequence[Entry], reason: str = "") -> list[EntryResult]:
    """Saves the entries that can be saved, and returns a result for each. Replacing a value needs a reason."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    require_performer(user, run)
    named_cells = [Cell.named(entry.cell) for entry in entries]
    grid = GridPart(locked(run), [cell for cell in named_cells if cell])
    recorder = _Recorder(user, grid, cleaned_reason(reason) if reason.strip() else "")
    outcomes = [recorder.enter(entry) for entry in entries]
    recorder.save_new()
    for (action, why), cells in recorder.events.items():
        before = {name: old for name, (old, _new) in cells.items() if old is not None}
        actor.record(action, run, before=before, after={name: new for name, (_old, new) in cells.items()}, reason=why)
    return outcomes


class _Recorder:
    """Saves entries one at a time, and collects the changes for the audit trail."""

    def __init__(self, user: User, grid: Grid, reason: str) -> None:
        self.user, self.grid, self.reason = user, grid, reason
        self.cells = {str(cell): (cell, column) for cell, column in grid.cells()}
        self.events: dict[tuple[str, str], dict[str, tuple[str | None, str | None]]] = {}
        self._new: list[Reading] = []

    def save_new(self) -> None:
        Reading.objects.bulk_create(self._new)
        self._new = []

    def enter(self, entry: Entry) -> EntryResult:
        if entry.cell not in self.cells:
            return EntryResult(
                entry.cell, Verdict.INVALID, _("This cell is no longer part of the run. Reload the page.")
            )
        cell, column = self.cells[entry.cell]
        reading = self.grid.readings.get(cell)
        if reading and reading.pk is None:  # the cell comes twice
            self.save_new()
        try:
            value = _parse_value(entry.typed, column)
        except ValidationError as error:
            return EntryResult(entry.cell, Verdict.INVALID, error.messages[0], reading)
        # Also the answer to a request that is sent again because its reply was lost.
        if _text(value) == _text(reading.value if reading else None):
            if reading and not column.is_locked:
                self._update_source_and_time(reading, entry)
            return EntryResult(entry.cell, Verdict.SAVED, reading=reading)
        if column.is_locked:
            return EntryResult(
                entry.cell,
                Verdict.INVALID,
                _("The job is closed, so this reading can no longer change.")
                if column.job
                else _("A certificate rests on this reading. To change it, amend the run's certificates."),
                reading,
            )
        if reading is None:
            reading = self.grid.readings[cell] = Reading(
                **cell._asdict(),
                value=value,
                entered_by=self.user,
                observed_at=entry.observed_at,
                **entry.source._asdict(),
            )
            self._new.append(reading)
            self._note(gettext_noop("Readings entered"), "", column, cell, None, value)
            return EntryResult(entry.cell, Verdict.SAVED, reading=reading)
        if reading.version != entry.version:
            self._note(
                gettext_noop("Reading not saved, since another had just been"),
                "",
                column,
                cell,
                reading.value,
                value,
            )
            message = _("%(name)s has just saved %(value)s here.")
            return EntryResult(
                entry.cell,
                Verdict.CONFLICT,
                message % {"name": reading.entered_by, "value": marked(_text(reading.value) or "—")},
                reading,
            )
        reason = STILL_TYPING if entry.still_typing and self._is_being_typed(reading) else self.reason
        if not reason:
            return EntryResult(entry.cell, Verdict.NEEDS_REASON, _("Say why this reading changes."), reading)
        self._note(gettext_noop("Readings changed"), reason, column, cell, reading.value, value)
        self._change(reading, value, reason, entry)
        return EntryResult(entry.cell, Verdict.SAVED, reading=reading)

    def _update_source_and_time(self, reading: Reading, entry: Entry) -> None:
        """Updates a reading whose value is unchanged, if it comes from another row of a file or gains a time."""
        if entry.source.log_id and (Source.of(reading), reading.observed_at) != (entry.source, entry.observed_at):
            entry.source.give_to(reading)
        elif reading.observed_at or not entry.observed_at:
            return
        reading.observed_at = entry.observed_at
        reading.save()

    def _is_being_typed(self, reading: Reading) -> bool:
        is_fresh = reading.entered_by == self.user and timezone.now() - reading.entered_at < _TYPING_TIME
        return is_fresh and not reading.changes.exclude(reason=STILL_TYPING).exists()

    def _change(self, reading: Reading, value: Decimal | None, reason: str, entry: Entry) -> None:
        change = ReadingChange.objects.create(
            reading=reading,
            old_value=reading.value,
            old_entered_by=reading.entered_by,
            old_entered_at=reading.entered_at,
            old_origin=reading.origin,
            new_value=value,
            changed_by=self.user,
            reason=reason,
        )
        reading.value = value
        reading.entered_by = self.user
        reading.entered_at = change.changed_at
        entry.source.give_to(reading)
        reading.observed_at = None if value is None else entry.observed_at or reading.observed_at
        reading.version += 1
        reading.save()

    def _note(
        self, action: str, reason: str, column: Column, cell: Cell, old: Decimal | None, new: Decimal | None
    ) -> None:
        self.events.setdefault((action, reason), {})[_described(column, cell.row)] = (_text(old), _text(new))


def _parse_value(typed: str, column: Column) -> Decimal | None:
    if not typed.strip():
        return None
    value = parse_number(typed)
    with as_validation_error():
        column.quantity.check_value(value)
    return value


def _text(value: Decimal | None) -> str | None:
    return None if value is None else text(value)


@transaction.atomic
def set_times(user: User, point: Point, moments: Sequence[datetime], reason: str = "") -> None:
    """Records when each row of a point's typed readings was observed.

    A cycle has two moments: its opening and its closing.
    """
    actor = Actor.permitted(user, Can.CALIBRATE)
    require_performer(user, point.run)
    grid = Grid(locked(point.run))
    zone = Laboratory.get().zone
    if any(later <= earlier for earlier, later in pairwise(moments)):
        raise ValidationError(_("Each time must be later than the one before it."))
    if not all(grid.run.started_on <= moment.astimezone(zone).date() <= grid.run.last_day for moment in moments):
        raise ValidationError(_("These times are not within the run's days. Correct them, or edit the run."))
    if len(moments) < (needed := typed_readings.moments_needed(grid, point)):
        raise ValidationError(_("The readings need %(count)s times.") % {"count": needed})
    before, after = {}, {}
    for column, row, reading in typed_readings.typed_readings(grid, point):
        moment = moments[typed_readings.position_of(grid, column, row)]
        if reading.observed_at == moment:
            continue
        name = _described(column, row)
        if reading.observed_at:
            if column.is_locked:
                raise Refusal(_("A certificate rests on these readings, so their times can no longer change."))
            if not reason.strip():
                raise ValidationError({"reason": _("This replaces times that are already saved. Say why.")})
            before[name] = reading.observed_at.astimezone(zone).isoformat()
        reading.observed_at = moment
        after[name] = moment.astimezone(zone).isoformat()
        reading.save(update_fields=["observed_at"])
    if after:
        why = cleaned_reason(reason) if before else ""
        actor.record(gettext_noop("Times of readings given"), grid.run, before=before, after=after, reason=why)
