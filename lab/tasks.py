from celery.signals import worker_ready

from lab import work
from lab.celery import app


@app.task
def sweep() -> None:
    work.sweep()


@worker_ready.connect
def sweep_at_start(**_: object) -> None:
    sweep.delay()
