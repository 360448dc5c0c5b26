"""Moving in: customers, instruments and standards' past certificates from a spreadsheet."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments.imports import certificates, customers, instruments
from instruments.imports.outcome import Kind, Outcome
from lab.audit import Actor
from lab.errors import Refusal
from lab.models import Laboratory, StoredFile, User
from lab.tabular import Table
from lab.wording import say

KINDS: dict[str, Kind] = {
    "customers": customers.KIND,
    "instruments": instruments.KIND,
    "certificates": certificates.KIND,
}
MOST_ROWS = 3000


@transaction.atomic
def import_table(user: User, kind: Kind, table: Table, file: StoredFile, *, preview: bool) -> Outcome:
    """All or nothing. A preview does the same work, and takes it back."""
    actor = Actor.permitted(user, kind.permission)
    if len(table.records) > MOST_ROWS:
        raise Refusal(_("One import takes at most %(count)s rows. Split the file.") % {"count": MOST_ROWS})
    laboratory = Laboratory.lock()  # or a double click could import it twice
    outcome = Outcome(notes=[say(note) for note in table.notes], unrecognized=list(table.unrecognized))
    for error in table.errors:
        outcome.errors.append(
            (error.row, f"{table.headings.get(error.key or '', '')}: {say(error.sentence)}".lstrip(": "))
        )
    faulty = {row for row, _message in outcome.errors}
    kind.take(user, [record for record in table.records if record.row not in faulty], table, outcome)
    outcome.errors.sort()
    if preview or outcome.errors:
        transaction.set_rollback(True)
    elif outcome.added:
        actor.record(
            gettext_noop("Imported"),
            laboratory,
            after={"file": f"{file.name} {file.sha256}", gettext_noop("rows"): len(outcome.added)},
        )
    return outcome
