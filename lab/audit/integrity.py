"""Checks the audit trail's hash chain, and the stored files."""

import re
from collections.abc import Iterator

from django.db.models.functions import Coalesce

from lab.errors import Refusal
from lab.models import Event, StoredFile
from lab.models.events import ChainHead


def chain_faults(head: ChainHead, kept: tuple[int, str] | None = None) -> Iterator[str]:
    """Yields a sentence for each fault in the hash chain.

    `kept` is an earlier head that was written down elsewhere. Events written after `head` are left for next time.
    """
    last, last_hash = 0, ""
    for event in Event.objects.filter(sequence__lte=head.sequence).order_by("sequence").iterator():
        if event.sequence > last + 1:
            yield _missing(last + 1, event.sequence - 1)
        elif not event.at or event.hash != event.hash_after(last_hash):  # SQLite can hold an invalid time
            yield f"Event {event.sequence} has been altered."
        last, last_hash = event.sequence, event.hash
    if last < head.sequence:
        yield _missing(last + 1, head.sequence)
    elif (
        last_hash != head.hash or Event.objects.filter(sequence__gt=Coalesce(ChainHead.current_sequence(), 0)).exists()
    ):
        yield "The chain's head does not match its last event."
    if kept and not Event.objects.filter(sequence=kept[0], hash=kept[1]).exists():
        yield f"Event {kept[0]} is not the one whose hash was kept: the chain has been rewritten or cut short."


def file_faults() -> Iterator[str]:
    """Yields a sentence for each stored file that is missing, altered or unreadable."""
    for stored in StoredFile.objects.iterator():
        try:
            stored.read()
        except Refusal:
            yield f"The file {stored.name} ({stored.path}) is missing or altered."
        except OSError as error:
            yield f"The file {stored.name} ({stored.path}) cannot be read: {error.strerror}."
    # A file changed together with its row would pass that. The chain has the hash of each certificate and report.
    for key in ("file", "report"):
        events = Event.objects.filter(after__has_key=key).order_by("sequence")
        for sequence, name, after in events.values_list("sequence", "record_name", "after").iterator():
            if (
                re.fullmatch("[0-9a-f]{64}", str(after[key]))
                and not StoredFile.objects.filter(sha256=after[key]).exists()
            ):
                yield f"The file of {name}, which event {sequence} records, has been replaced or removed."


def _missing(first: int, last: int) -> str:
    return f"Event {first} is missing." if first == last else f"Events {first} to {last} are missing."
