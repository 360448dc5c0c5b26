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
    """In a worker it returns at once. If the process then dies, the sweep queues the work again, as any other."""
    if not current_task or current_task.request.called_directly:
        perform(pk)
    else:
        _line_for(perform).add(pk)


class _Line:
    def __init__(self, perform: Perform) -> None:
        self.perform, self.queue, self.waiting = perform, SimpleQueue[int](), set[int]()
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


_line_for = cache(_Line)
