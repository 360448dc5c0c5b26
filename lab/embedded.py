"""The worker and the sweep as threads of the web process, for a laboratory on one computer."""

import logging
import threading
import time

from django.conf import settings
from django.db import close_old_connections

from lab import work
from lab.celery import app

logger = logging.getLogger(__name__)


def start_worker() -> None:
    app.loader.import_default_modules()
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
    work.sweep(at_start=not settings.REDIS_URL)
    threading.Thread(target=_sweep_for_ever, name="sweep", daemon=True).start()


def _sweep_for_ever() -> None:
    while True:
        time.sleep(settings.SWEEP_SECONDS)
        try:
            close_old_connections()
            work.sweep()
        except Exception:
            logger.exception("The sweep failed, and will run again")
