import logging
import os

from celery import Celery
from celery.signals import celeryd_init, setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "lab.settings")

app = Celery("rocio")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@setup_logging.connect
def keep_djangos_logging(**_: object) -> None:
    """Celery adds no handlers of its own once this signal has a receiver."""


@celeryd_init.connect
def log_warnings(**_: object) -> None:
    logging.captureWarnings(True)


@celeryd_init.connect
def leave_fetched_calls_to_the_sweep(**_: object) -> None:
    """kombu puts them back as it disconnects, and in 5.7 trying that on a Redis that has gone ends the worker."""
    from kombu.transport.redis import Channel

    Channel.do_restore = False
