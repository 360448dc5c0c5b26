"""The worker and the sweep as threads of the web process, for a laboratory on one computer."""

import gc
import logging
import sys
import threading
import time
from collections.abc import Callable

from django.conf import settings
from django.db import close_old_connections

from lab.celery import app
from lab.operations import queue
from lab.operations.backup import daily

logger = logging.getLogger(__name__)

# Ten sweeps: five minutes, unless that setting is changed.
_SWEEPS_TO_A_BACKUP = 10


def start_worker() -> None:
    # Each query gives up Python's lock. At the usual 5 ms to get it back, pages crawl while the worker computes.
    sys.setswitchinterval(0.0002)
    app.loader.import_default_modules()
    gc.freeze()  # what is loaded by now stays, and searching it for garbage would halt the pages
    worker = app.WorkController(
        pool_cls="solo",
        concurrency=1,
        prefetch_multiplier=0,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    threading.Thread(target=worker.start, name="worker", daemon=True).start()
    # With Redis, other workers may be in the middle of something.
    queue.sweep(at_start=not settings.REDIS_URL)
    for chore, sweeps in ((queue.sweep, 1), (daily.back_up_if_due, _SWEEPS_TO_A_BACKUP)):
        seconds = sweeps * settings.SWEEP_SECONDS
        threading.Thread(target=_repeat, args=(chore, seconds), name=chore.__name__, daemon=True).start()


def _repeat(chore: Callable[[], None], seconds: int) -> None:
    while True:
        time.sleep(seconds)
        try:
            close_old_connections()
            chore()
        except Exception:
            logger.exception("%s failed, and will run again", chore.__name__)
