"""The nodes that a chain of traceability is built from."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext_noop

from instruments.models import Characterization, StudySensor
from instruments.worksheets import StandardInUse
from lab.models.base import Record
from metrology.quantities import Quantity

Node = dict[str, Any]

GENERATOR, CHAMBER = gettext_noop("Generator"), gettext_noop("Chamber")
REFERENCE, SENSOR, MONITOR = gettext_noop("Reference standard"), gettext_noop("Sensor"), gettext_noop("Ambient monitor")


def node_of(kind: str, record: Record | None, name: str = "", detail: str = "", children: Sequence[Node] = ()) -> Node:
    place = {"key": record.key, "url": record.get_absolute_url()} if record else {"key": "", "url": ""}
    return {"kind": kind, "name": name or str(record), "detail": detail, "children": list(children), **place}


def standard_nodes(kind: str, sensors: Sequence[StandardInUse]) -> list[Node]:
    nodes = []
    for standard in dict.fromkeys(used.standard for used in sensors):
        certificates = dict.fromkeys(
            used.table.certificate for used in sensors if used.standard == standard and used.table
        )
        children = [
            node_of(
                gettext_noop("Certificate"),
                certificate,
                certificate.number,
                f"{certificate.measured_on} – {certificate.valid_until}",
                certificate.chain or [_outside_laboratory_node(certificate.issuer, certificate.traceability)],
            )
            for certificate in certificates
        ]
        nodes.append(node_of(kind, standard, detail=standard.serial, children=children))
    return nodes


def _outside_laboratory_node(issuer: str, traceability: str = "") -> Node:
    above = [node_of(gettext_noop("Traceable to"), None, traceability)] if traceability else []
    return node_of(gettext_noop("Outside laboratory"), None, issuer, children=above)


def characterization_node(record: Characterization) -> Node:
    children = [_outside_laboratory_node(record.issuer)]
    if study := getattr(record, "study", None):
        used = study.sensors.exclude(role=StudySensor.Role.UNUSED)
        children = standard_nodes(
            SENSOR,
            [
                StandardInUse.on(study.measured_on, sensor.standard, Quantity.TEMPERATURE)
                for sensor in used
                if sensor.standard
            ],
        )
        if unlinked := [sensor.name for sensor in used if sensor.standard is None]:
            children.append(node_of(gettext_noop("Sensors with no certificate on record"), None, ", ".join(unlinked)))
    return node_of(
        gettext_noop("Characterization"),
        record,
        f"{record.number} · {record.measures.unit}",
        f"{record.measured_on} – {record.valid_until}",
        children,
    )
