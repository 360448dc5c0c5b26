"""The chain of traceability of a calculation, frozen as it stood on the day of measurement."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from calibration.chain_nodes import MONITOR, Node, standard_nodes
from calibration.inputs import Inputs
from calibration.models import Calculation, Reliance
from instruments.worksheets import StandardInUse
from lab.models.base import Record
from metrology.quantities import ROOM_CONDITIONS


def chain_of(inputs: Inputs) -> list[Node]:
    """Returns the reference's own chain, followed by that of the room's monitor."""
    run = inputs.grid.run
    monitor = [StandardInUse.on(run.started_on, run.ambient_monitor, quantity) for quantity in ROOM_CONDITIONS]
    return [*run.reference.chain(inputs.benches), *standard_nodes(MONITOR, monitor)]


def sensors_of(inputs: Inputs) -> dict[str, Any]:
    """Returns the certificate and drift used for each sensor, by quantity and role. An assessment needs these."""
    return {
        bench.quantity.value: {
            role: {
                "certificate": used.table.certificate_id,
                "quantity": used.quantity.value,
                "drift": used.drift and str(used.drift.value),
                "is_revised": used.revised_because is not None,
            }
            for role, used in bench.sensors.items()
            if used.table
        }
        for bench in inputs.benches
    }


def flattened(nodes: Sequence[Node], depth: int = 0) -> Iterator[Node]:
    for node in nodes:
        yield {**node, "depth": depth}
        yield from flattened(node["children"], depth + 1)


def ids_in(chain: Sequence[Node], model: type[Record]) -> list[int]:
    keys = (node["key"].partition(":") for node in flattened(chain))
    return [int(pk) for label, _colon, pk in keys if label == model._meta.label_lower]


def rely_on(calculation: Calculation, keys: Iterable[str]) -> None:
    day = calculation.inputs["particulars"]["run"]["started_on"]
    Reliance.objects.bulk_create(
        [Reliance(calculation=calculation, key=key, day=day) for key in set(keys) if key], ignore_conflicts=True
    )
