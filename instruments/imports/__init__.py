"""Moving in: customers, instruments and standards' past certificates from a spreadsheet."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from instruments.imports import certificates, customers, instruments
from instruments.imports.importer import Importer
from instruments.imports.outcome import Outcome
from lab.audit import Actor
from lab.errors import Refusal
from lab.models import Laboratory, StoredFile, User
from lab.tabular import Table
from lab.wording import say

IMPORTERS = {
    "customers": customers.IMPORTER,
    "instruments": instruments.IMPORTER,
    "certificates": certificates.IMPORTER,
}
MOST_ROWS = 3000


@transaction.atomic
def import_table(user: User, importer: Importer, table: Table, file: StoredFile, *, preview: bool) -> Outcome:
    """All or nothing. A preview does the same work, and takes it back."""
    actor = Actor.permitted(user, importer.permission)
    if len(table.records) > MOST_ROWS:
        raise Refusal(_("One import takes at most %(count)s rows. Split the file.") % {"count": MOST_ROWS})
    laboratory = Laboratory.lock()  # or a double click could import it twice
    outcome = Outcome(notes=[say(note) for note in table.notes], unrecognized=list(table.unrecognized))
    outcome.errors += [(error.row, say(error.sentence)) for error in table.errors]
    faulty = {row for row, _message in outcome.errors}
    importer.take(user, [record for record in table.records if record.row not in faulty], table, outcome)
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
