"""Checks the audit trail's hash chain, and the stored files."""

from collections.abc import Iterator
from contextlib import suppress

from lab.errors import Refusal
from lab.models import Event, StoredFile
from lab.models.events import ChainHead


def chain_faults(head: ChainHead, kept: tuple[int, str] | None = None) -> Iterator[str]:
    """`kept` is an earlier head that was written down elsewhere."""
    last, last_hash = 0, ""
    for event in Event.objects.filter(sequence__lte=head.sequence).order_by("sequence").iterator():
        if event.sequence != last + 1:
            yield f"Events {last + 1} to {event.sequence - 1} are missing."
        elif event.hash != event.hash_after(last_hash):
            yield f"Event {event.sequence} has been altered."
        last, last_hash = event.sequence, event.hash
    if last < head.sequence:
        yield f"Events {last + 1} to {head.sequence} are missing."
    elif last_hash != head.hash or Event.objects.filter(sequence__gt=ChainHead.current_sequence()).exists():
        yield "The chain's head does not match its last event."
    if kept and not Event.objects.filter(sequence=kept[0], hash=kept[1]).exists():
        yield f"Event {kept[0]} is not the one whose hash was kept: the chain has been rewritten or cut short."


def file_faults() -> Iterator[str]:
    for stored in StoredFile.objects.iterator():
        with suppress(Refusal):
            stored.read()
            continue
        yield f"The file {stored.name} ({stored.path}) is missing or altered."
