"""Times two worker processes against one, by the clock. It needs two idle cores."""

from functools import partial

from benchmarks.measure import at_least, in_turns, report
from benchmarks.records import approve_a_load, multiply, new_laboratory
from benchmarks.server import processes
from benchmarks.signing import sign, start_worker

WARM_UP = 5
TURNS = 3


def run(small: bool) -> None:
    batch = 5 if small else 20
    approve_a_load(new_laboratory(), signed=False)
    multiply(2 * (WARM_UP + TURNS * batch))
    with processes() as product:
        for queue, children in (("one", 1), ("two", 2)):
            start_worker(product, queue, children)
            sign(WARM_UP, queue)
        one_worker, two_workers = in_turns(TURNS, partial(sign, batch, "one"), partial(sign, batch, "two"))
    rates = f"{batch / two_workers.elapsed:.2f} against {batch / one_worker.elapsed:.2f} certificates a second"
    report("Two workers against one", rates, at_least(one_worker.elapsed / two_workers.elapsed, 1.7))
