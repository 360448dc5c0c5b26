"""The chain of traceability of a calculation, frozen as it stood on the day of measurement."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.utils.translation import gettext_noop

from calibration.inputs import Inputs
from calibration.models import Calculation, Reliance
from instruments.models import Characterization, StudySensor
from instruments.worksheets import StandardInUse
from lab.models.base import Record
from metrology.quantities import CALIBRATED, Quantity

Node = dict[str, Any]

GENERATOR, CHAMBER = gettext_noop("Generator"), gettext_noop("Chamber")
REFERENCE, SENSOR, MONITOR = gettext_noop("Reference standard"), gettext_noop("Sensor"), gettext_noop("Ambient monitor")


def chain_of(inputs: Inputs) -> list[Node]:
    run = inputs.grid.run
    sensors = _standards(
        SENSOR if run.generator else REFERENCE, [used for bench in inputs.benches for used in bench.sensors.values()]
    )
    monitor = _standards(
        MONITOR, [StandardInUse.on(run.started_on, run.ambient_monitor, quantity) for quantity in CALIBRATED]
    )
    if run.generator:
        return [_node(GENERATOR, run.generator, children=sensors), *monitor]
    reports = [_characterization(bench.characterization) for bench in inputs.benches if bench.characterization]
    return [*sensors, _node(CHAMBER, run.enclosure, children=reports), *monitor]


def sensors_of(inputs: Inputs) -> dict[str, Any]:
    """By quantity and channel: whose certificate each took, and with what drift. An assessment needs these."""
    return {
        bench.quantity.value: {
            channel: {
                "certificate": used.table.certificate_id,
                "quantity": used.quantity.value,
                "drift": used.drift and str(used.drift.value),
                "is_revised": used.revised_because is not None,
            }
            for channel, used in bench.sensors.items()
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


def _node(kind: str, record: Record | None, name: str = "", detail: str = "", children: Sequence[Node] = ()) -> Node:
    place = {"key": record.key, "url": record.get_absolute_url()} if record else {"key": "", "url": ""}
    return {"kind": kind, "name": name or str(record), "detail": detail, "children": list(children), **place}


def _standards(kind: str, sensors: Sequence[StandardInUse]) -> list[Node]:
    nodes = []
    for standard in dict.fromkeys(used.standard for used in sensors):
        certificates = dict.fromkeys(
            used.table.certificate for used in sensors if used.standard == standard and used.table
        )
        children = [
            _node(
                gettext_noop("Certificate"),
                one,
                one.number,
                f"{one.measured_on} – {one.valid_until}",
                one.chain or [_outside(one.issuer, one.traceability)],
            )
            for one in certificates
        ]
        nodes.append(_node(kind, standard, detail=standard.serial, children=children))
    return nodes


def _outside(issuer: str, traceability: str = "") -> Node:
    above = [_node(gettext_noop("Traceable to"), None, traceability)] if traceability else []
    return _node(gettext_noop("Outside laboratory"), None, issuer, children=above)


def _characterization(record: Characterization) -> Node:
    children = [_outside(record.issuer)]
    if study := getattr(record, "study", None):
        used = study.sensors.exclude(role=StudySensor.Role.UNUSED)
        children = _standards(
            SENSOR,
            [StandardInUse.on(study.measured_on, one.standard, Quantity.TEMPERATURE) for one in used if one.standard],
        )
        if unlinked := [one.name for one in used if one.standard is None]:
            children.append(_node(gettext_noop("Sensors with no certificate on record"), None, ", ".join(unlinked)))
    return _node(
        gettext_noop("Characterization"),
        record,
        f"{record.number} · {record.measures.unit}",
        f"{record.measured_on} – {record.valid_until}",
        children,
    )
