"""Years of work with one standard, whose latest certificate reveals a drift that flips a statement of conformity."""

from decimal import Decimal
from typing import Any

from instruments.actions.maintenance import record_check, record_maintenance
from instruments.models import IntermediateCheck, Maintenance, Standard
from quality.actions.impact import assess
from quality.models import Assessment
from rocio.demo.bench import HUMIDITY, Bench, must_be_done
from rocio.demo.equipment import HUMIDITIES, TEMPERATURES, table
from rocio.demo.laboratory import as_of, days_ago

# Days ago, and the hygrometer's corrections.
CERTIFICATES = (
    (1100, "0.10 0.15 0.20 0.20 0.15"),
    (735, "0.18 0.27 0.35 0.38 0.34"),
    (370, "0.25 0.38 0.51 0.57 0.55"),
)
LATEST = (4, "0.45 0.85 1.30 1.65 1.80")


def add_history(bench: Bench) -> Standard:
    equipment, warehouse = bench.equipment, bench.demo.customers[0]
    standard = equipment.thermohygrometer("PAT-06")
    for age, corrections in CERTIFICATES:
        _certify(bench, standard, age, corrections)
    cold_room, store = (
        bench.instrument(warehouse, serial, humidity={"tolerance": "3"}) for serial in ("DEMO-0815", "DEMO-0816")
    )
    agreed: dict[str, Any] = {"interval_months": 12, "interval_agreement": "The customer's purchase order"}
    for instrument, age, slope in (
        (cold_room, 790, 0.008),
        (cold_room, 425, 0.013),
        (store, 345, 0.002),
        (cold_room, 60, 0.019),
    ):
        with as_of(age):
            [job] = bench.receive([instrument], 4, [HUMIDITY], **agreed)
            bench.simulate(bench.set_up([job], 2, [standard], [30, 60, 85, 30]), slope)
            bench.certify(job)
    for age, shown in ((290, "74.80"), (200, "74.62"), (110, "74.45")):
        salt = {
            "reference_name": "Saturated sodium chloride",
            "reference_value": Decimal("75.3"),
            "reference_uncertainty": Decimal("0.6"),
        }
        record_check(
            bench.technician,
            IntermediateCheck(
                standard=standard, quantity="humidity", checked_on=days_ago(age), indication=Decimal(shown), **salt
            ),
        )
    record_maintenance(
        bench.technician,
        Maintenance(
            equipment=standard.key, done_on=days_ago(205), work="Filter cap replaced", done_by=bench.technician.name
        ),
    )
    return standard


def reveal_drift(bench: Bench, standard: Standard) -> None:
    _certify(bench, standard, *LATEST)
    for assessment in Assessment.objects.all():
        assess(assessment.pk)
        must_be_done(assessment)


def _certify(bench: Bench, standard: Standard, age: int, corrections: str) -> None:
    thermometer = table(TEMPERATURES, "0.03 0.02 0.01 0.00 -0.02", "0.06 0.05 0.05 0.04 0.06")
    bench.equipment.add_certificate(
        standard, age, humidity=table(HUMIDITIES, corrections, "0.50 0.55 0.60 0.80 1.00"), temperature=thermometer
    )
