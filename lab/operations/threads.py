"""Work that is long, or waits for another's server, has a thread for each kind, so that it delays nothing else."""

import logging
import threading
from collections.abc import Callable
from functools import cache
from queue import SimpleQueue

from celery import current_task
from django.db import close_old_connections

logger = logging.getLogger(__name__)

Perform = Callable[[int], None]


def in_own_thread(perform: Perform, pk: int) -> None:
    """Calls `perform(pk)`, in a worker on that function's own thread and without waiting for it.

    If the process then dies, the sweep queues the work again.
    """
    if not current_task or current_task.request.called_directly:
        perform(pk)
    else:
        _thread_for(perform).add(pk)


class _WorkThread:
    def __init__(self, perform: Perform) -> None:
        self.perform = perform
        self.queue = SimpleQueue[int]()
        self.waiting = set[int]()
        threading.Thread(target=self._work, name=perform.__name__, daemon=True).start()

    def add(self, pk: int) -> None:
        if pk not in self.waiting:  # each sweep calls again for all that waits
            self.waiting.add(pk)
            self.queue.put(pk)

    def _work(self) -> None:
        while True:
            pk = self.queue.get()
            self.waiting.discard(pk)
            try:
                close_old_connections()
                self.perform(pk)
            except Exception:
                logger.exception("%s(%s) failed, and the sweep will queue it again", self.perform.__name__, pk)


_thread_for = cache(_WorkThread)
