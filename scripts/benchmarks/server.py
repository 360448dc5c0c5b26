"""A throwaway PostgreSQL, Redis and data folder, with Django set up on them."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import django
from django.core.management import call_command
from django.db import connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from tests.support.product import Product
from tests.support.services import Postgres, Redis


@contextmanager
def throwaway_server(database: str = "postgresql") -> Iterator[None]:
    """On SQLite it is a laboratory on one computer, with no Redis."""
    with ExitStack() as stack:
        folder = stack.enter_context(TemporaryDirectory(prefix="rocio-bench-"))
        # A real laboratory's settings, such as its mail server, must not reach a benchmark.
        for name in [name for name in os.environ if name.startswith(("ROCIO_", "EMAIL_URL", "DATABASE_", "REDIS_"))]:
            del os.environ[name]
        if database == "postgresql":
            postgres, redis = stack.enter_context(Postgres()), stack.enter_context(Redis())
            os.environ.update(DATABASE_URL=postgres.url(), REDIS_URL=redis.url)
        os.environ.update(
            DJANGO_SETTINGS_MODULE="lab.settings",
            ROCIO_LOG_FORMAT="plain",  # or a line for each task would bury the figures
            ROCIO_HOME=str(Path(folder, "home")),
        )
        Path(folder, "home").mkdir()
        django.setup()
        call_command("migrate", verbosity=0)
        yield


@contextmanager
def real_worker() -> Iterator[None]:
    """As the laboratory would have it: threads of this process on one computer, and Celery's processes on a server."""
    if connection.vendor == "sqlite":
        import_module("lab.operations.embedded_worker").start_worker()
        yield
        return
    with processes() as product:
        product.start("celery", "-A", "lab.celery", "worker", "--concurrency", 1)
        yield


@contextmanager
def processes() -> Iterator[Any]:
    """Starts the product's own programs on this server, and ends them."""
    product = Product(Path(os.environ["ROCIO_HOME"]).parent, DATABASE_URL=os.environ["DATABASE_URL"])
    try:
        yield product
    finally:
        product.kill_all()


def copy_database(name: str) -> BaseDatabaseWrapper:
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name} TEMPLATE {connection.settings_dict['NAME']}")
    copy = connection.copy()
    copy.settings_dict["NAME"] = name
    return copy


@contextmanager
def using(database: BaseDatabaseWrapper) -> Iterator[None]:
    usual, connections["default"] = connections["default"], database
    try:
        yield
    finally:
        connections["default"] = usual


def cpu_clock_with(*databases: BaseDatabaseWrapper) -> Callable[[], float]:
    """Counts this process and the PostgreSQL processes that serve it. Needs Linux."""
    counters = []
    for database in (candidate for candidate in databases if candidate.vendor == "postgresql"):
        with database.cursor() as cursor:
            cursor.execute("SET max_parallel_workers_per_gather = 0")  # their time would go uncounted
            cursor.execute("SELECT pg_backend_pid()")
            counters.append(Path(f"/proc/{cursor.fetchone()[0]}/schedstat"))
    return lambda: time.process_time() + sum(int(counter.read_text().split()[0]) for counter in counters) / 1e9
