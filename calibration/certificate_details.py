"""What a certificate says about a job besides its figures (ISO/IEC 17025 7.8.2 and 7.8.4)."""

from collections.abc import Sequence
from typing import Any

from dateutil.relativedelta import relativedelta

from calibration.equipment import Bench
from calibration.models import Job, Run
from instruments.models.equipment import DatedDocument, Equipment
from instruments.worksheets import Data, StandardInUse
from lab.audit.recording import snapshot
from metrology.quantities import ROOM_CONDITIONS, Quantity
from metrology.rounding import text


def certificate_details(job: Job, run: Run, benches: Sequence[Bench]) -> Data:
    procedure, instrument = run.method, job.instrument
    due_on = run.last_day + relativedelta(months=job.interval_months) if job.interval_months else None
    return {
        "customer": snapshot(job.order.customer, "name", "address", "tax_number", "country"),
        "order": snapshot(job.order, "number", "reference", "received_on"),
        "item": {
            **snapshot(instrument, "description", "maker", "model", "serial", "laboratory_number", "tag", "origin"),
            **snapshot(job, "condition", "damage", "configuration", "immersion_depth", "batteries", "adjustment"),
            "channels": [
                snapshot(channel, "quantity", "low", "high", "resolution")
                for channel in instrument.channels.all()
                if channel.quantity in job.quantities
            ],
        },
        "job": {
            **snapshot(job, "number", "remarks", "interval_months"),
            "due_on": due_on and due_on.isoformat(),
        },
        "run": {
            **snapshot(
                run,
                "number",
                "started_on",
                "place",
                "round_means",
                "routine",
                "drying_hours",
                "drying_humidity",
                "uncorrected",
            ),
            "finished_on": run.last_day.isoformat(),
            "ambient": _ambient_ranges(run),
        },
        "procedure": {
            name: getattr(procedure, name) for name in ("full_name", "edition", "title", "principle", "form")
        },
        "standards": _standard_entries([sensor for bench in benches for sensor in bench.sensors.values()]),
        "revisions": _revisions(benches),
        "monitor": _standard_entries(
            [StandardInUse.on(run.started_on, run.ambient_monitor, quantity) for quantity in ROOM_CONDITIONS]
        ),
        "chamber": _merged(
            [
                _entry(run.enclosure, bench.characterization, bench.quantity)
                for bench in benches
                if bench.characterization
            ]
        ),
        "generator": run.reference.generator_details(),
    }


def _ambient_ranges(run: Run) -> list[Data]:
    ranges = []
    for quantity in (Quantity.TEMPERATURE, Quantity.HUMIDITY):
        if span := run.ambient(quantity):
            ranges.append({"quantity": quantity.value, "low": text(span.low), "high": text(span.high)})
    return ranges


def _revisions(benches: Sequence[Bench]) -> list[Data]:
    """Returns the sentences about the standards' later shifts. A thermometer used for both quantities has one."""
    sentences: list[Data] = []
    for bench in benches:
        for used in bench.sensors.values():
            if used.revised_because and used.revised_because not in sentences:
                sentences.append(used.revised_because)
    return sentences


def _standard_entries(sensors: Sequence[StandardInUse]) -> list[Data]:
    return _merged(
        [
            {
                **_entry(used.standard, used.table.certificate, used.quantity),
                "readout": used.standard.readout,
                "traceability": used.table.certificate.traceability,
            }
            for used in sensors
            if used.table
        ]
    )


def _entry(equipment: Equipment, document: DatedDocument, quantity: Quantity) -> Data:
    return {
        **snapshot(equipment, "code", "description", "maker", "model", "serial"),
        "issuer": document.issuer,
        "number": document.number,
        "measured_on": document.measured_on.isoformat(),
        "valid_until": document.valid_until.isoformat(),
        "quantity": quantity.value,
    }


def _merged(entries: Sequence[Data]) -> list[Data]:
    """One row for a piece of equipment and its document, with every quantity that they served."""
    rows: dict[tuple[Any, ...], Data] = {}
    for entry in entries:
        quantity = entry.pop("quantity")
        row = rows.setdefault(tuple(entry.values()), {**entry, "quantities": []})
        row["quantities"] = sorted({*row["quantities"], quantity})
    return list(rows.values())
