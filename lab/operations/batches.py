"""Long actions, done by a worker in steps so short that a colleague's save never waits long for the write lock."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from lab.errors import Refusal
from lab.models import Batch, Laboratory, User
from lab.models.events import ChainHead
from lab.models.work import UNFINISHED, Progress
from lab.numbers import decimal_mark
from lab.operations import queue

# Up to this many jobs are computed, submitted or approved while the user waits.
FEW_JOBS = 20
_SECONDS_BETWEEN_REPORTS = 0.5
# After each step the lock is left free for a fifth as long, and at least until a waiting writer has asked again.
_SHORTEST_PAUSE = 0.002

_busy_until = 0.0


@transaction.atomic
def start(user: User, kind: str, title: str, page: str, total: int, **arguments: Any) -> Batch:
    """Creates a batch and queues it. The caller has checked the user's permission, and each step checks it again."""
    ChainHead.take_turn()
    if running := Batch.objects.filter(page=page, progress__in=UNFINISHED).first():
        if (running.kind, running.arguments, running.requested_by_id) == (kind, arguments, user.pk):
            return running  # the second half of a double click
        raise Refusal(_("“%(task)s” is still in progress. Try again when it has finished.") % {"task": running})
    batch = Batch.objects.create(
        kind=kind,
        title=title,
        page=page,
        total=total,
        arguments=arguments,
        requested_by=user,
        language=translation.get_language() or "en",
    )
    queue.queue(batch)
    return batch


def run(batch_id: int) -> None:
    queue.perform(Batch, batch_id, _run_steps, lambda _batch, _nothing: None)


def _run_steps(batch: Batch) -> None:
    with translation.override(batch.language), decimal_mark(Laboratory.get().decimal_mark):
        import_string(settings.BATCHES[batch.kind])(batch)


@contextmanager
def step(batch: Batch) -> Iterator[ChainHead]:
    """Runs one step in a transaction that also stores the batch's progress. The user is read afresh for each."""
    batch.requested_by = User.objects.get(pk=batch.requested_by_id)
    started = time.monotonic()
    with transaction.atomic():
        head = ChainHead.take_turn()
        yield head
        _store_progress(batch, state=batch.state, summary=batch.summary, refusals=batch.refusals)
    time.sleep(max(_SHORTEST_PAUSE, (time.monotonic() - started) / 5))


def report(batch: Batch, done: int) -> None:
    """Moves the progress bar and renews the lease, for work that commits nothing meanwhile."""
    batch.done = done
    if (timezone.now() - batch.progress_at).total_seconds() > _SECONDS_BETWEEN_REPORTS:
        _store_progress(batch)


def _store_progress(batch: Batch, **values: Any) -> None:
    batch.progress_at = timezone.now()
    still_claimed = Batch.objects.filter(pk=batch.pk, progress=Progress.RUNNING, attempts=batch.attempts)
    if not still_claimed.update(progress_at=batch.progress_at, done=batch.done, **values):
        raise queue.Superseded


def for_each_item(batch: Batch, action: Callable[[User, Any], object], summary: str) -> None:
    """Does the action on each of the batch's `items`, which are pairs of a name and an argument.

    One refusal holds up no other. `summary` takes the count of those that were done.
    """
    for name, argument in batch.arguments["items"][batch.done :]:
        _note_step()
        with step(batch):
            try:
                action(batch.requested_by, argument)
            except Refusal as refusal:
                batch.refusals.append([name, str(refusal)])
            batch.done += 1
            batch.summary = summary % {"count": batch.done - len(batch.refusals)}


def give_way() -> None:
    """Waits while this process is doing a batch's items. Sharing the processor, they would hold the lock longer."""
    while time.monotonic() < _busy_until:
        time.sleep(0.1)


def _note_step() -> None:
    global _busy_until
    _busy_until = time.monotonic() + 0.3
