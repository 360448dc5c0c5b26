"""Hands approved certificates to real Celery workers."""

import time
from typing import Any

from certificates.models import Certificate
from lab.celery import app


def start_worker(product: Any, queue: str, children: int) -> Any:
    options = ("--concurrency", children, "--queues", queue, "--hostname", queue)
    return product.start("celery", "-A", "lab.celery", "worker", *options)


def sign(count: int, queue: str) -> None:
    """Returns when that many more are signed."""
    chosen = list(Certificate.objects.filter(progress="waiting").values_list("pk", flat=True)[:count])
    for pk in chosen:
        app.send_task(Certificate.task, args=[pk], queue=queue)
    unsigned = Certificate.objects.filter(pk__in=chosen).exclude(progress="done")
    deadline = time.monotonic() + 120 + 10 * count
    while errors := list(unsigned.values_list("error", flat=True)):
        if any(errors) or time.monotonic() > deadline:
            raise SystemExit(f"The worker did not sign them all. {max(errors)}")
        time.sleep(0.1)
