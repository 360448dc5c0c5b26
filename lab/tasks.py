from celery.signals import worker_ready

from lab import mail, work
from lab.celery import app


@app.task
def sweep() -> None:
    work.sweep()


@worker_ready.connect
def sweep_at_start(**_: object) -> None:
    sweep.delay()


@app.task
def send(message_id: int) -> None:
    mail.send(message_id)
