"""Times the everyday pages at 100,000 certificates against the same pages at 10,000."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks.measure import agree, at_most, in_turns, report
from benchmarks.records import approve_a_load, measured_jobs, multiply, new_laboratory
from benchmarks.server import copy_database, cpu_clock_with, using
from certificates.models import Certificate
from lab.models import User


@dataclass(frozen=True)
class Page:
    name: str
    client: Client
    address: str

    def visit(self, database: BaseDatabaseWrapper) -> None:
        with using(database):
            agree(self.address, self.client.get(self.address, follow=True).status_code, 200)

    def queries(self, database: BaseDatabaseWrapper) -> int:
        with CaptureQueriesContext(database) as captured:
            self.visit(database)
        return len(captured)


def signed_in(person: User) -> Client:
    client = Client(SERVER_NAME="localhost")
    client.force_login(person)
    return client


def pages_of(lab: Any) -> list[Page]:
    staff, manager = signed_in(lab.technician), signed_in(lab.manager)
    customer = signed_in(lab.person("customer", "customer", customer=lab.customer))
    # The oldest, which a search that goes from the newest finds last.
    certificate = Certificate.objects.earliest("pk")
    instrument, search, certificates = certificate.job.instrument, reverse("search"), reverse("certificates")
    return [
        Page("Home, technician", staff, reverse("home")),
        Page("Home, quality manager", manager, reverse("home")),
        *(
            Page(name.title(), staff, reverse(name))
            for name in ("certificates", "jobs", "orders", "runs", "instruments")
        ),
        Page("Certificates, by customer", staff, f"{certificates}?sort=customer"),
        Page("Certificates, with a common word", staff, f"{certificates}?q=thermohygrometer"),
        Page("Search, a serial number", staff, f"{search}?q={instrument.serial}"),
        Page("Search, a customer", staff, f"{search}?q=almacen+peru"),
        Page("Search, a common word", staff, f"{search}?q=thermohygrometer"),
        Page("Search, no match", staff, f"{search}?q=barometer"),
        Page("Job", staff, certificate.job.get_absolute_url()),
        Page("Certificate", staff, certificate.get_absolute_url()),
        Page("Portal, certificates", customer, certificates),
        Page("Portal, orders", customer, reverse("portal-orders")),
        Page("Portal, instruments", customer, reverse("portal-instruments")),
        Page("Trace, from a certificate", staff, reverse("certificate-chain", args=[certificate.pk])),
        Page("Trace, from a standard", staff, reverse("reliance", args=[lab.standard.route, lab.standard.pk])),
    ]


def filled(lab: Any, certificates: int) -> BaseDatabaseWrapper:
    database = copy_database(f"with_{certificates}")
    with using(database):
        multiply(certificates)
        measured_jobs(lab)  # for the home page's queues
        lab.receive()
    return database


def compare(page: Page, fewer: BaseDatabaseWrapper, more: BaseDatabaseWrapper, clock: Callable[[], float]) -> None:
    page.visit(fewer)
    page.visit(more)
    counts = page.queries(fewer), page.queries(more)
    before, after = in_turns(7, partial(page.visit, fewer), partial(page.visit, more), cpu_clock=clock)
    queries = f"{counts[1]} queries" + ("" if counts[0] == counts[1] else f" against {counts[0]} (MISSED)")
    figures = f"{after} against {before} ({1000 * after.elapsed:.0f} ms by the clock)"
    report(page.name, figures, queries, at_most(after.cpu / before.cpu, 1.5))


def run(small: bool) -> None:
    lab = new_laboratory()
    approve_a_load(lab, signed=True)
    pages = pages_of(lab)
    fewer, more = (filled(lab, size) for size in ((1_000, 2_000) if small else (10_000, 100_000)))
    clock = cpu_clock_with(fewer, more)
    for page in pages:
        compare(page, fewer, more, clock)
