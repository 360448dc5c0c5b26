"""Queues, claims and recovers background work. Every task is safe to run twice."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from django.apps import apps
from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F
from django.utils import timezone, translation
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from lab.audit.recording import SYSTEM, Actor
from lab.celery import app
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.models.events import ChainHead
from lab.models.work import UNFINISHED, Progress, Work
from lab.operations.addresses import without_passwords
from lab.permissions import Can

logger = logging.getLogger("lab.work")  # servers filter their logs by this name

W = TypeVar("W", bound=Work)
T = TypeVar("T")

# Work that has taken its worker down this many times is not handed to another.
MOST_ATTEMPTS = 5
# After the broker fails, new work is left to the sweep for this long.
BROKER_PAUSE_SECONDS = 15
# In the data folder, which every process shares. Its date is that of the last sweep.
SWEEP_MARK = "last-sweep"
# The difference allowed between two machines' clocks, or between two readings of one clock.
_CLOCK_TOLERANCE = timedelta(seconds=10)

_broker_shunned_until = 0.0


class Superseded(Exception):
    """The worker has outlived its lease, and the work is another's now."""


def queue(work: Work) -> None:
    def wake() -> None:
        # A broker that hangs costs a time-out, which approving a whole run must not pay for each job.
        if time.monotonic() >= _broker_shunned_until:
            _wake(work.task, work.pk)

    transaction.on_commit(wake)


def perform(model: type[W], pk: int, make: Callable[[W], T], keep: Callable[[W, T], None]) -> None:
    """Runs `make` outside any transaction, then `keep` inside the one that marks the work done."""
    rows = model._base_manager.filter(pk=pk)
    claim = {"progress": Progress.RUNNING, "progress_at": timezone.now(), "attempts": F("attempts") + 1}
    log_fields = {"work": f"{model._meta.label_lower}:{pk}"}
    started = time.monotonic()
    try:
        if not rows.filter(progress=Progress.WAITING).update(**claim):
            return
        laboratory = Laboratory.get()
        with translation.override(laboratory.language), timezone.override(laboratory.zone):
            result = make(rows.get())
        with transaction.atomic():
            ChainHead.take_turn()
            work = rows.select_for_update().get()
            # A worker that outlived its lease may find that another has finished.
            if work.is_done:
                return
            work.progress, work.progress_at, work.error = Progress.DONE, timezone.now(), ""
            keep(work, result)
            # Saved whole, frozen work would be refused if an upgrade had changed how one of its fields is derived.
            filled = work.filled_by_worker
            work.save(update_fields=None if filled is None else ("progress", "progress_at", "error", *filled))
        seconds = round(time.monotonic() - started, 3)
        logger.info(
            "%s %s is done", model.__name__, pk, extra={**log_fields, "attempt": work.attempts, "seconds": seconds}
        )
    except (OperationalError, InterfaceError):
        message = "The database was lost during %s %s, so the sweep will queue it again"
        logger.exception(message, model.__name__, pk, extra=log_fields)
    except Superseded:
        logger.info("%s %s has passed to another worker", model.__name__, pk, extra=log_fields)
    except Refusal as refusal:
        logger.info("%s %s was refused: %s", model.__name__, pk, refusal, extra=log_fields)
        _fail(model, pk, str(refusal))
    except Exception as error:
        logger.exception("%s %s failed", model.__name__, pk, extra=log_fields)
        _fail(model, pk, f"{type(error).__name__}: {error}")


@transaction.atomic
def retry_work(user: User, work: Work) -> None:
    actor = Actor.permitted(user, Can.RETRY_WORK)
    failed = type(work)._base_manager.filter(pk=work.pk, progress=Progress.FAILED)
    if not failed.update(progress=Progress.WAITING, progress_at=timezone.now(), attempts=0, error=""):
        raise Refusal(_("This has not failed, so there is nothing to retry."))
    actor.record(gettext_noop("Task retried"), work)
    queue(work)


def sweep(*, at_start: bool = False) -> None:
    """Queues again whatever a lost message or a dead worker left unfinished.

    `at_start` is for the embedded worker, which knows that no other is running.
    """
    now = timezone.now()
    lost_before = now if at_start else now - timedelta(seconds=settings.WORK_LEASE_SECONDS)
    overdue_before = now if at_start else now - timedelta(seconds=settings.SWEEP_SECONDS)
    for model in kinds_of_work():
        # After the clock is set back, these would wait until it had caught up.
        future_dated = model._base_manager.filter(
            progress__in=(*UNFINISHED, Progress.FAILED), progress_at__gt=now + _CLOCK_TOLERANCE
        )
        if future_dated.exists():
            future_dated.update(progress_at=overdue_before)
        lost = model._base_manager.filter(progress=Progress.RUNNING, progress_at__lte=lost_before)
        for pk in lost.filter(attempts__gte=MOST_ATTEMPTS).values_list("pk", flat=True):
            _fail(model, pk, _("The worker stopped each time that it tried this."))
        lost.update(progress=Progress.WAITING)
        failed = model._base_manager.filter(progress=Progress.FAILED)
        retriable = failed.filter(attempts__lt=model.most_tries)
        for pk, attempts, failed_at in retriable.values_list("pk", "attempts", "progress_at"):
            delay_seconds = min(settings.SWEEP_SECONDS * 2 ** min(attempts, 12), 3600)
            if (now - failed_at).total_seconds() >= delay_seconds:
                failed.filter(pk=pk).update(progress=Progress.WAITING)
        waiting = model._base_manager.filter(progress=Progress.WAITING, progress_at__lte=overdue_before)
        for pk in waiting.order_by("pk").values_list("pk", flat=True):
            if not _wake(model.task, pk):
                return
    with suppress(OSError):
        (settings.ROCIO_HOME / SWEEP_MARK).touch()
    for chore in settings.CHORES:
        import_string(chore)()


def swept_at() -> datetime | None:
    try:
        return datetime.fromtimestamp((settings.ROCIO_HOME / SWEEP_MARK).stat().st_mtime, UTC)
    except OSError:
        return None


def is_sweep_late() -> bool:
    last = swept_at()
    return last is None or (timezone.now() - last).total_seconds() > 60 + 2 * settings.SWEEP_SECONDS


def still_working(work: Work) -> None:
    """Renews the lease of a long task."""
    type(work)._base_manager.filter(pk=work.pk, progress=Progress.RUNNING).update(progress_at=timezone.now())


def kinds_of_work() -> Iterator[type[Work]]:
    return (model for model in apps.get_models() if issubclass(model, Work))


def _wake(task: str, pk: int) -> bool:
    global _broker_shunned_until
    try:
        app.send_task(task, args=[pk])
    except Exception as error:
        logger.warning("The broker did not take %s(%s), so the next sweep will: %s", task, pk, error)
        _broker_shunned_until = time.monotonic() + BROKER_PAUSE_SECONDS
        return False
    return True


@transaction.atomic
def _fail(model: type[Work], pk: int, cause: str) -> None:
    cause = without_passwords(cause.replace("\x00", ""))  # PostgreSQL would refuse a NUL character
    ChainHead.take_turn()
    running = model._base_manager.filter(pk=pk, progress=Progress.RUNNING)
    if work := running.first():
        running.update(progress=Progress.FAILED, progress_at=timezone.now(), error=cause)
        if work.error != cause:
            SYSTEM.record(gettext_noop("Task failed"), work, reason=cause)
