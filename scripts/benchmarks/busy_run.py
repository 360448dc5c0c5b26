"""A run of 200 instruments: what one reading costs in it, and how long a colleague waits while it is computed."""

import threading
from itertools import count
from statistics import median

from django.db import connections

from benchmarks.measure import agree, at_most, in_turns, report, timed
from benchmarks.records import measured_jobs, new_laboratory
from benchmarks.server import cpu_clock_with
from calibration.actions.jobs import compute_run
from calibration.actions.readings import Entry, enter_readings
from calibration.grid import Cell
from calibration.models import Calculation, Job


def run(small: bool) -> None:
    lab, size, numbers = new_laboratory(), 5 if small else 200, count()
    [alone], crowd = measured_jobs(lab, 1), measured_jobs(lab, size)

    def retype(job: Job) -> None:
        reading = job.readings.select_related("point__run").earliest("pk")
        entry = Entry(str(Cell.of(reading)), f"40.{reading.version % 9 + 1}0", reading.version)
        [outcome] = enter_readings(lab.technician, reading.point.run, [entry], "A benchmark")
        agree("The reading", outcome.verdict, "saved")

    clock = cpu_clock_with(connections["default"])
    among, single = in_turns(21, lambda: retype(crowd[-1]), lambda: retype(alone), cpu_clock=clock)
    report(f"One reading among {size}", f"{among} against {single}", at_most(among.cpu / single.cpu, 1.5))

    def save() -> float:
        return timed(lambda: lab.add_customer(f"Customer {next(numbers)}")).elapsed

    def compute() -> None:
        compute_run(lab.technician, Job.objects.get(pk=crowd[0].pk).run)  # type: ignore[arg-type]
        connections.close_all()

    idle, waits, colleague = median(save() for _ in range(21)), [], threading.Thread(target=compute)
    colleague.start()
    while colleague.is_alive():
        waits.append(save())
        colleague.join(0.05)
    agree("Jobs computed", Calculation.objects.count(), size)
    figures = f"{1000 * max(waits):.0f} ms against {1000 * idle:.1f} ms"
    report("Slowest save during compute all", figures, at_most(max(waits) / idle, 10))
