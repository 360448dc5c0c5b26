"""Timing in turns, and the line that each figure is printed on."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

MEGABYTE = 2**20


@dataclass(frozen=True)
class Timing:
    cpu: float
    elapsed: float

    def __str__(self) -> str:
        return f"{1000 * self.cpu:.{2 if self.cpu < 0.01 else 0}f} ms"

    def each_of(self, count: int) -> "Timing":
        return Timing(self.cpu / count, self.elapsed / count)


def timed(work: Callable[[], object], cpu_clock: Callable[[], float] = time.process_time) -> Timing:
    cpu, start = cpu_clock(), time.perf_counter()
    work()
    return Timing(cpu_clock() - cpu, time.perf_counter() - start)


def in_turns(
    turns: int, *rivals: Callable[[], object], cpu_clock: Callable[[], float] = time.process_time
) -> list[Timing]:
    """Each one's median. They alternate, so that a busy spell slows them all."""
    rounds = [[timed(rival, cpu_clock) for rival in rivals] for _ in range(turns)]
    return [
        Timing(median(timing.cpu for timing in timings), median(timing.elapsed for timing in timings))
        for timings in zip(*rounds, strict=True)
    ]


def agree(what: str, ours: object, theirs: object) -> None:
    """A ratio means nothing unless both sides did the same work."""
    if ours != theirs:
        raise SystemExit(f"{what}: {ours!r:.200} differs from {theirs!r:.200}")


def at_most(figure: float, goal: float) -> str:
    return f"{round(figure, 2)} (goal ≤ {goal}: {'met' if figure <= goal else 'MISSED'})"


def at_least(figure: float, goal: float) -> str:
    return f"{round(figure, 2)} (goal ≥ {goal}: {'met' if figure >= goal else 'MISSED'})"


def report(what: str, *figures: str) -> None:
    print(f"  {what:<36} {'; '.join(figures)}  [load {os.getloadavg()[0]:.1f}]", flush=True)
