"""A run of 200 instruments: what one reading costs in it, and how long a colleague waits while it is certified."""

from django.db import connections

from benchmarks.colleague import Colleague
from benchmarks.measure import agree, at_most, in_turns, report
from benchmarks.records import measured_jobs, new_laboratory, reasons_for
from benchmarks.server import cpu_clock_with, real_worker
from calibration.actions.readings import Entry, enter_readings
from calibration.actions.whole_run import start_computing, start_submitting
from calibration.grid import Cell
from calibration.models import Calculation, Job, Run
from certificates.actions.issue import start_approving
from certificates.models import Certificate


def run(small: bool) -> None:
    lab, size = new_laboratory(), 5 if small else 200
    lab.issued()  # the first PDF of a process loads the libraries, which holds everything up for a second
    [alone], crowd = measured_jobs(lab, 1), measured_jobs(lab, size)

    def retype(job: Job) -> None:
        reading = job.readings.select_related("point__run").earliest("pk")
        entry = Entry(str(Cell.of(reading)), f"40.{reading.version % 9 + 1}0", reading.version)
        [outcome] = enter_readings(lab.technician, reading.point.run, [entry], "A benchmark")
        agree("The reading", outcome.verdict, "saved")

    clock = cpu_clock_with(connections["default"])
    among, single = in_turns(21, lambda: retype(crowd[-1]), lambda: retype(alone), cpu_clock=clock)
    report(f"One reading among {size}", f"{among} against {single}", at_most(among.cpu / single.cpu, 1.5))

    with real_worker():
        colleague, loaded = Colleague(lab.manager), Run.objects.get(jobs=crowd[0])
        colleague.works_during("compute all", start_computing(lab.technician, loaded, size), Calculation)
        colleague.works_during("submit all", start_submitting(lab.technician, loaded, reasons_for(loaded)))
        seen = list(Calculation.objects.filter(job__run=loaded).select_related("job").defer("inputs", "chain"))
        colleague.works_during("approve all", start_approving(lab.signatory, loaded, seen), Certificate)
    agree("Certificates signed", Certificate.objects.filter(job__run=loaded, progress="done").count(), size)
