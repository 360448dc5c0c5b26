"""A long list, imported by a worker: checked whole, and then saved a few rows at a time."""

from collections.abc import Sequence
from contextlib import suppress

from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.imports import IMPORTERS, Rows, plan, planner_for, preview_rows, record_import, summary_of
from instruments.imports.importer import Addition, Planner
from lab.audit.recording import Actor
from lab.models import Batch, Event, StoredFile, User
from lab.models.events import ChainHead
from lab.operations import batches
from lab.permissions import require
from tabular import Answers, open_table

# Saving a row takes about four times as long as checking it, and the progress bar allows for that.
_SAVING_WEIGHT = 4


def start_import(user: User, kind: str, file: StoredFile, answers: Answers, last_row: int) -> Batch:
    importer = IMPORTERS[kind]
    require(user, importer.permission)
    given = {"list": kind, "file": file.pk, "answers": answers.as_data()}
    return batches.start(
        user, "import", importer.name, reverse(importer.route), (1 + _SAVING_WEIGHT) * last_row, **given
    )


def import_in_steps(batch: Batch) -> None:
    """Checks a batch's list, and then saves it in steps.

    Nothing is saved if any row is faulty. Once saving has begun, whoever takes the batch next finishes it.
    """
    _Import(batch).run()


class _ConcurrentChange(Exception):
    """A colleague has meanwhile saved something that one of the rows may repeat."""


class _Import:
    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.importer = IMPORTERS[batch.arguments["list"]]
        self.file = StoredFile.objects.get(pk=batch.arguments["file"])
        self.table = open_table(self.file.read(), self.importer.fields, Answers.from_data(batch.arguments["answers"]))

    def run(self) -> None:
        if not self.batch.state:
            self._check()
        while not self.batch.state["is_finished"]:
            with suppress(_ConcurrentChange):
                self._save_the_rest()

    def _check(self) -> None:
        batch = self.batch
        outcome = preview_rows(batch.requested_by, self.importer, self.table.outline, self._rows(0, 1))
        with batches.step(batch):
            entries = outcome.counts["added"] + outcome.counts["known"]
            batch.state = {"entries": entries, "added": 0, "last_row": 0, "is_finished": bool(outcome.errors)}
            if outcome.errors:
                batch.summary = _(
                    "Nothing is imported while the file has errors. Correct them, and choose the file again."
                )
                batch.refusals = _by_row(outcome.errors)

    def _save_the_rest(self) -> None:
        batch, state = self.batch, self.batch.state
        self._last_seen_sequence = ChainHead.objects.values_list("sequence", flat=True).first() or 0
        self._changed: set[object] = set()
        planner = planner_for(self.importer, self.table.outline)
        last_saved_row = state["last_row"]
        size = 0
        step: list[Addition] = []
        for addition in plan(planner, self._rows(self.table.last_row, _SAVING_WEIGHT)):
            if addition.row > last_saved_row:
                step.append(addition)
                size += len(addition.records)
            if size >= planner.records_a_step:
                self._save(planner, step)
                step, size = [], 0
        if step:
            self._save(planner, step)
        with batches.step(batch):
            left_out = [(row, cause) for row, cause in planner.outcome.errors if row > last_saved_row]
            known = state["entries"] - state["added"] - len(dict(left_out))
            batch.summary, batch.refusals = summary_of(state["added"], known), _by_row(left_out)
            state["is_finished"] = True
            if state["added"]:
                record_import(Actor.permitted(batch.requested_by, self.importer.permission), self.file, state["added"])

    def _save(self, planner: Planner, additions: Sequence[Addition]) -> None:
        batch = self.batch
        keys = {key for addition in additions for record in addition.records for key in planner.keys_of(record)}
        with batches.step(batch) as head:
            if head.sequence > self._last_seen_sequence:
                self._note_changes(planner)
            if not self._changed.isdisjoint(keys):
                raise _ConcurrentChange
            planner.save(batch.requested_by, additions)
            self._last_seen_sequence = ChainHead.objects.get().sequence
            batch.state["added"] += len(additions)
            batch.state["last_row"] = additions[-1].row
            batch.summary = _("Added so far: %(count)s.") % {"count": batch.state["added"]}

    def _note_changes(self, planner: Planner) -> None:
        """The audit trail says what others have saved since the last step."""
        for model in planner.models:
            events = Event.objects.filter(sequence__gt=self._last_seen_sequence, record_type=model._meta.label_lower)
            for record in model._base_manager.filter(pk__in=events.values("record_id")):
                self._changed |= planner.keys_of(record)

    def _rows(self, start: int, weight: int) -> Rows:
        for record, errors in self.table.read():
            batches.report(self.batch, start + weight * record.row)
            yield record, errors


def _by_row(errors: Sequence[tuple[int, str]]) -> list[list[str]]:
    return [[f"{_('Row')} {row}", cause.replace("\x00", "")] for row, cause in errors]
