"""Fifty technicians type readings and open pages on the server stack's web process, over loopback."""

import json
import random
import time
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from http.client import HTTPConnection, HTTPException
from statistics import median, quantiles
from typing import Any

import psutil
from django.conf import settings
from django.test import Client
from django.urls import reverse
from django.utils.crypto import get_random_string

from benchmarks.measure import MEGABYTE, at_most, report
from benchmarks.records import approve_a_load, multiply, new_laboratory
from benchmarks.server import processes
from calibration.grid import Cell, Grid
from calibration.models import Reading
from certificates.models import Certificate
from tests.support.services import listens, wait_for

PAUSE_SECONDS = (1, 3)
SHARE_OF_READINGS = 0.6


class Technician:
    def __init__(self, lab: Any, number: int, port: int) -> None:
        client, job = Client(), lab.receive()
        client.force_login(lab.person(f"technician-{number}", "technician"))
        run, token = lab.set_up(job), get_random_string(32)
        session = client.cookies[settings.SESSION_COOKIE_NAME].value
        cookies = f"{settings.SESSION_COOKIE_NAME}={session}; {settings.CSRF_COOKIE_NAME}={token}"
        self.headers = {"Cookie": cookies, "X-CSRFToken": token, "Content-Type": "application/json"}
        self.port, self.random = port, random.Random(number)
        self.empty = [(cell, column.expected or Decimal(23)) for cell, column in Grid(run).cells()]
        self.grid_address = reverse("reading-cells", args=[run.pk])
        self.pages = [
            *(reverse(name) for name in ("home", "jobs", "certificates")),
            f"{reverse('search')}?q={job.instrument.serial}",
            reverse("readings", args=[run.pk]),
            job.get_absolute_url(),
            Certificate.objects.earliest("pk").job.get_absolute_url(),
        ]
        self.typed: dict[Cell, Decimal] = {}
        self.waits: list[float] = []
        self.errors = 0

    def work(self, until: float) -> None:
        while time.monotonic() < until:
            time.sleep(self.random.uniform(*PAUSE_SECONDS))
            if self.empty and self.random.random() < SHARE_OF_READINGS:
                cell, expected = self.empty.pop(0)
                self.typed[cell] = expected + Decimal(self.random.randint(-3, 3)) / 10
                entry = {"cell": str(cell), "typed": str(self.typed[cell])}
                self.ask(self.grid_address, json.dumps({"entries": [entry]}))
            else:
                self.ask(self.random.choice(self.pages))

    def ask(self, address: str, body: str | None = None) -> None:
        start, link = time.perf_counter(), HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            link.request("POST" if body else "GET", address, body, self.headers)
            response = link.getresponse()
            response.read()
            self.errors += response.status != 200
        except (OSError, HTTPException):
            self.errors += 1
        finally:
            link.close()
        self.waits.append(time.perf_counter() - start)


def run(small: bool) -> None:
    people, seconds, certificates = (4, 5, 100) if small else (50, 120, 10_000)
    lab = new_laboratory()
    approve_a_load(lab, signed=True)
    multiply(certificates)
    with processes() as product, ThreadPoolExecutor(people) as threads:
        web = psutil.Process(product.start_service("web").pid)
        technicians = [Technician(lab, number, product.port) for number in range(people)]
        wait_for(lambda: listens(product.port), "gunicorn")
        until = time.monotonic() + seconds
        list(threads.map(lambda technician: technician.work(until), technicians))
        largest = max(child.memory_info().rss for child in web.children()) / MEGABYTE

    waits = [1000 * wait for technician in technicians for wait in technician.waits]
    typed = {cell: value for technician in technicians for cell, value in technician.typed.items()}
    stored = {Cell.of(reading): reading.value for reading in Reading.objects.all()}
    report(f"Errors in {len(waits):,} requests", at_most(sum(technician.errors for technician in technicians), 0))
    report(f"Lost of {len(typed):,} readings", at_most(sum(stored.get(cell) != typed[cell] for cell in typed), 0))
    report("Wait", f"median {median(waits):.0f} ms", f"p95 {quantiles(waits, n=20)[-1]:.0f} ms")
    report("Largest web process, in MB", at_most(largest, 200))
