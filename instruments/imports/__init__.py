"""Imports customers, instruments and standards' past certificates from a spreadsheet."""

from collections.abc import Iterable, Iterator, Sequence

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments.imports import certificates, customers, instruments
from instruments.imports.importer import Addition, Importer, Planner
from instruments.imports.report import ImportReport
from lab.audit.recording import Actor
from lab.models import Laboratory, StoredFile, User
from lab.permissions import require
from lab.wording import say
from tabular import CellError, Record, Table

IMPORTERS = {
    "customers": customers.IMPORTER,
    "instruments": instruments.IMPORTER,
    "certificates": certificates.IMPORTER,
}
# A list of more rows is imported by a worker, in steps.
FEW_ROWS = 100

# Each record of a list, with the errors in its cells.
Rows = Iterable[tuple[Record, Sequence[CellError]]]


def import_table(user: User, importer: Importer, table: Table, file: StoredFile, *, preview: bool) -> ImportReport:
    """Imports all of a table's rows or none, in one transaction. A preview writes nothing, and takes no lock."""
    errors: dict[int, list[CellError]] = {}
    for error in table.errors:
        errors.setdefault(error.row, []).append(error)
    rows = [(record, errors.get(record.row, [])) for record in table.records]
    if importer.planner is None:
        return _take_whole(user, importer, table, file, preview=preview)
    if preview:
        return preview_rows(user, importer, table, rows)
    with transaction.atomic():
        actor = Actor.permitted(user, importer.permission)  # before planning, or a double click could import it twice
        planner = planner_for(importer, table)
        additions = list(plan(planner, rows))
        if additions and not planner.outcome.errors:
            planner.save(user, additions)
            record_import(actor, file, len(additions))
    return planner.outcome


@transaction.atomic
def _take_whole(user: User, importer: Importer, table: Table, file: StoredFile, *, preview: bool) -> ImportReport:
    actor = Actor.permitted(user, importer.permission)
    outcome = _new_report(table)
    outcome.errors += [(error.row, say(error.sentence)) for error in table.errors]
    faulty = {error.row for error in table.errors}
    importer.take(user, [record for record in table.records if record.row not in faulty], table, outcome)
    outcome.errors.sort()
    if preview or outcome.errors:
        transaction.set_rollback(True)
    elif outcome.added:
        record_import(actor, file, len(outcome.added))
    return outcome


def preview_rows(user: User, importer: Importer, table: Table, rows: Rows) -> ImportReport:
    require(user, importer.permission)
    planner = planner_for(importer, table)
    for _addition in plan(planner, rows):
        pass
    return planner.outcome


def planner_for(importer: Importer, table: Table) -> Planner:
    assert importer.planner
    return importer.planner(table, _new_report(table))


def _new_report(table: Table) -> ImportReport:
    return ImportReport(notes=[say(note) for note in table.notes], unrecognized=list(table.unrecognized))


def plan(planner: Planner, rows: Rows) -> Iterator[Addition]:
    """Yields what the rows would add. The planner's report is complete once the last has been yielded."""
    outcome = planner.outcome

    def valid_records() -> Iterator[Record]:
        for record, errors in rows:
            for error in errors:
                outcome.enter("errors", error.row, say(error.sentence))
            if not errors:
                yield record

    for addition in planner.additions(valid_records()):
        outcome.enter("added", addition.row, addition.words)
        yield addition
    outcome.errors.sort()


def record_import(actor: Actor, file: StoredFile, added: int) -> None:
    after = {"file": f"{file.name} {file.sha256}", gettext_noop("rows"): added}
    actor.record(gettext_noop("Imported"), Laboratory.get(), after=after)


def summary_of(added: int, known: int) -> str:
    return _("Added: %(added)s. Already on record: %(known)s.") % {"added": added, "known": known}
