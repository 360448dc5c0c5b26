"""Joins the parts of a log that came in several files."""

from collections.abc import Sequence

import numpy as np

from calibration.logs.files import Part
from metrology.logs.traces import Floats


class Trace:
    """One owner's readings of one quantity, in order of time. A moment that two parts hold is taken from the first."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = parts
        self.owner = parts[0].owner
        self.quantity = parts[0].quantity
        new_indexes: list[np.ndarray] = []
        times: Floats = np.empty(0)
        for part in parts:
            new_indexes.append(np.flatnonzero(~np.isin(part.times, times)))
            times = np.concatenate([times, part.times[new_indexes[-1]]])
        order = np.argsort(times, kind="stable")
        self.times = times[order]
        values = [part.values[indexes] for part, indexes in zip(parts, new_indexes, strict=True)]
        self.values = np.concatenate(values)[order]
        self._parts = np.repeat(np.arange(len(parts)), [len(indexes) for indexes in new_indexes])[order]
        self._indexes = np.concatenate(new_indexes)[order]

    def place_of(self, index: int) -> tuple[Part, int]:
        """The part that holds a reading, and its index there."""
        return self.parts[self._parts[index]], int(self._indexes[index])


def first_disagreement(one: Part, other: Part) -> float | None:
    """When two parts first differ. Where they overlap, one must hold every reading that the other has."""
    start, end = max(one.times[0], other.times[0]), min(one.times[-1], other.times[-1])

    def readings(part: Part) -> set[tuple[float, float]]:
        shared = (part.times >= start) & (part.times <= end)
        return set(zip(part.times[shared].tolist(), part.values[shared].tolist(), strict=True))

    fewer, more = sorted((readings(one), readings(other)), key=len)
    return min(moment for moment, _value in fewer - more) if fewer - more else None
