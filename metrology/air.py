"""Sorts a hygrometer's calibration points by the temperature of the air in which each was measured."""

from collections.abc import Iterable
from decimal import Decimal
from typing import TypeVar

from metrology.quantities import ROOM_AIR, SAME_AIR
from metrology.rounding import to_places

T = TypeVar("T")


def by_air(points: Iterable[tuple[Decimal | None, T]]) -> list[tuple[Decimal | None, list[T]]]:
    """Takes each point with its air temperature, and returns tables with their mean one, the nearest to a room's first.

    The points keep their order. One with no air temperature counts as measured in a room.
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
        stated = [air for position in group if (air := given[position][0]) is not None]
        tables.append((_mean(stated) if stated else None, [given[position][1] for position in sorted(group)]))
    return sorted(tables, key=lambda table: 0 if table[0] is None else abs(table[0] - ROOM_AIR))


def _mean(airs: list[Decimal]) -> Decimal:
    return airs[0] if len(set(airs)) == 1 else to_places(sum(airs, Decimal(0)) / len(airs), 1)
