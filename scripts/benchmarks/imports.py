"""Imports 50,000 instruments: against `bulk_create` of the same rows, its memory, and a colleague's wait meanwhile."""

import resource
from decimal import Decimal
from typing import Any

from django.db import connections, transaction

from benchmarks.colleague import Colleague
from benchmarks.measure import agree, at_most, report, timed
from benchmarks.records import new_laboratory
from benchmarks.server import cpu_clock_with, real_worker
from instruments.imports.background import start_import
from instruments.models import Instrument, InstrumentChannel
from lab.models import Batch, Event, StoredFile
from lab.operations import batches
from tabular import Answers

HEADER = (
    "Customer,Instrument,Maker,Model,Serial,Tag,Humidity from,Humidity to,Humidity resolution,Temperature resolution"
)


def run(small: bool) -> None:
    lab, size = new_laboratory(), 500 if small else 50_000
    customers = [lab.add_customer(f"Importer {number}") for number in range(200)]

    def row(prefix: str, number: int) -> dict[str, Any]:
        return {
            "customer": customers[number % len(customers)],
            "description": "Thermohygrometer",
            "maker": f"Maker {number % 20}",
            "model": f"TH-{number % 150}",
            "serial": f"{prefix}{number:07}",
            "tag": f"EQ-{number}",
        }

    def start(prefix: str, count: int) -> Batch:
        lines = (",".join(map(str, [*row(prefix, n).values(), n % 30, 95, "0.1", "0.01"])) for n in range(count))
        file = StoredFile.keep("\n".join([HEADER, *lines]).encode(), "instruments.csv", "text/csv")
        return start_import(lab.manager, "instruments", file, Answers(), count + 1)

    def bulk_create() -> None:
        instruments = [Instrument(**row("B", number)) for number in range(size)]
        humidity = {"quantity": "humidity", "high": Decimal(95), "resolution": Decimal("0.1")}
        with transaction.atomic():
            Instrument.objects.bulk_create(instruments, 1000)
            channels = [
                InstrumentChannel(instrument=instrument, low=Decimal(n % 30), **humidity)
                for n, instrument in enumerate(instruments)
            ]
            channels += [
                InstrumentChannel(instrument=instrument, quantity="temperature", resolution=Decimal("0.01"))
                for instrument in instruments
            ]
            InstrumentChannel.objects.bulk_create(channels, 1000)

    batches.run(start("S", size // 10).pk)
    after_a_tenth, events = _peak_megabytes(), Event.objects.count()
    clock, batch = cpu_clock_with(connections["default"]), start("A", size)
    ours = timed(lambda: batches.run(batch.pk), clock)
    peak = _peak_megabytes()
    agree("Events", Event.objects.count() - events, 3 * size + 1)
    bare = timed(bulk_create, clock)
    agree("Instruments", Instrument.objects.count(), 2 * size + size // 10)
    figures = f"{ours} against {bare}", f"{ours.elapsed:.0f} s against {bare.elapsed:.1f} by the clock"
    report(f"Importing {size:,} instruments", *figures, at_most(ours.cpu / bare.cpu, 10))
    report(
        "Its peak memory, against a tenth's", f"{peak} MB against {after_a_tenth}", at_most(peak / after_a_tenth, 1.1)
    )
    with real_worker():
        Colleague(lab.manager).works_during("an import", start("C", size))


def _peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
