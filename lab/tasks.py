from celery.signals import worker_ready

from lab.celery import app
from lab.operations import batches, mail, queue
from lab.operations.threads import in_own_thread


@app.task
def sweep() -> None:
    queue.sweep()


@worker_ready.connect
def sweep_at_start(**_: object) -> None:
    sweep.delay()


@app.task
def send(message_id: int) -> None:
    in_own_thread(mail.send, message_id)


@app.task
def run_batch(batch_id: int) -> None:
    in_own_thread(batches.run, batch_id)
