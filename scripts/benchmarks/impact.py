"""Times an impact analysis over 5,000 certificates against one over 500, and compares their memory."""

from dataclasses import asdict
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

from django.db import connections

from benchmarks.measure import Timing, agree, at_most, report, timed
from benchmarks.records import approve_a_load, multiply, new_laboratory
from benchmarks.server import copy_database, cpu_clock_with, using
from lab.models import Laboratory
from metrology.wording import Sentence
from quality.actions.impact import assess
from quality.models import Assessment


def peak_megabytes() -> float:
    """This process's largest resident size so far."""
    [line] = [line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM")]
    return int(line.split()[1]) / 1024


def analyse(lab: Any, certificates: int) -> tuple[Timing, float]:
    with using(copy_database(f"with_{certificates}")):
        multiply(certificates)
        assessment = Assessment.objects.create(
            relied_on=lab.certificate,
            quantity="humidity",
            cause=lab.certificate.key,
            sentence=asdict(Sentence.of("The standard has drifted.")),
            shifts=[["10", "0.5"], ["90", "1.5"]],
            since=lab.certificate.measured_on,
            until=Laboratory.get().today() + timedelta(days=1),
        )
        timing = timed(partial(assess, assessment.pk), cpu_clock_with(connections["default"]))
        agree("Certificates assessed", assessment.impacts.count(), certificates)
    each, peak = timing.each_of(certificates), peak_megabytes()
    report(f"{certificates:,} certificates", f"{timing.cpu:.1f} s, {each} each", f"peak {peak:.0f} MB")
    return each, peak


def run(small: bool) -> None:
    lab = new_laboratory()
    approve_a_load(lab, signed=False)
    (fewer, low), (more, high) = (analyse(lab, size) for size in ((20, 200) if small else (500, 5_000)))
    report("Time for each certificate", at_most(more.cpu / fewer.cpu, 1.2))
    report("Peak memory", at_most(high / low, 1.1))
