"""Sorts a hygrometer's calibration points by the temperature of the air in which each was measured."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TypeVar

from metrology.quantities import ROOM_AIR, SAME_AIR
from metrology.rounding import to_places

T = TypeVar("T")


def by_air(points: Iterable[tuple[Decimal | None, T]]) -> list[tuple[Decimal | None, list[T]]]:
    """Groups (air temperature, point) pairs into tables, each with its mean air temperature.

    The table nearest to room temperature comes first, and the points keep their order. A point with no air temperature
    counts as measured at room temperature.
    """
    given = list(points)
    airs = [ROOM_AIR if air is None else air for air, _point in given]
    groups: list[list[int]] = []
    for position in sorted(range(len(given)), key=airs.__getitem__):
        if groups and airs[position] - _mean([airs[other] for other in groups[-1]]) <= SAME_AIR:
            groups[-1].append(position)
        else:
            groups.append([position])
    tables = []
    for group in groups:
        measured_at = [given[position][0] for position in group]
        stated = [air for air in measured_at if air is not None]
        tables.append((_mean(stated) if stated else None, [given[position][1] for position in sorted(group)]))
    return sorted(tables, key=lambda table: 0 if table[0] is None else abs(table[0] - ROOM_AIR))


def _mean(airs: list[Decimal]) -> Decimal:
    return airs[0] if len(set(airs)) == 1 else to_places(sum(airs, Decimal(0)) / len(airs), 1)
