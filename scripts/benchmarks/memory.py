"""Follows a worker's resident memory while it signs certificates."""

import psutil

from benchmarks.measure import MEGABYTE, at_most, report
from benchmarks.records import approve_a_load, multiply, new_laboratory
from benchmarks.server import processes
from benchmarks.signing import sign, start_worker

STEPS = 10


def run(small: bool) -> None:
    step = 2 if small else 100
    approve_a_load(new_laboratory(), signed=False)
    multiply(STEPS * step)
    sizes, children = [], set()
    with processes() as product:
        worker = psutil.Process(start_worker(product, "one", 1).pid)
        for done in range(1, STEPS + 1):
            sign(step, "one")
            child = max(worker.children(), key=lambda process: process.memory_info().rss)
            children.add(child.pid)
            sizes.append(child.memory_info().rss / MEGABYTE)
            report(f"After {done * step:,} certificates", f"{sizes[-1]:.0f} MB")
    report("Largest, in MB", at_most(max(sizes), 400))
    report("Last against first", at_most(sizes[-1] / sizes[0], 1.1), f"{len(children) - 1} restarts")
