"""Finds the piece of equipment that a finding is about, and the standing reason that covers it."""

from collections.abc import Iterable

from calibration.models import ReadingRole, Run, StandingReason
from calibration.models.standing_reasons import KINDS
from instruments.models.equipment import Equipment
from metrology.conditions import SENSORS, STANDARDS
from metrology.findings import Finding
from metrology.procedure import Procedure
from metrology.procedures import PROCEDURES
from metrology.quantities import CALIBRATABLE, Quantity

_OF_CHAMBER = ("characterization_expired", "outside_characterization", "chamber_temperature")


def equipment_of(finding: Finding, run: Run) -> Equipment | None:
    """Returns the equipment that a finding is about, or None if it is about the instrument or the measurement."""
    if finding.code not in KINDS:
        return None
    if finding.code in _OF_CHAMBER:
        return run.chamber
    if finding.code.startswith("monitor_"):
        return run.ambient_monitor
    values = finding.sentence.values
    for quantity in CALIBRATABLE:
        for role, (measured, standard) in run.sensors_for(quantity).items():
            if standard is None:
                continue
            # A worksheet has no codes, so its findings name a sensor by its part in the calibration.
            sensor_name = SENSORS.get(role) or STANDARDS[measured]
            is_of_quantity = role != ReadingRole.STANDARD_2 or finding.quantity is quantity
            if values.get("code") == standard.code or (values.get("sensor") == sensor_name and is_of_quantity):
                return standard
    return None


def covering(finding: Finding, run: Run, reasons: Iterable[StandingReason]) -> StandingReason | None:
    equipment = equipment_of(finding, run)
    if equipment is None:
        return None
    return next((reason for reason in reasons if reason.covers(finding, equipment.key, run.last_day)), None)


def clauses() -> list[str]:
    """Every citation that a finding about equipment can have."""
    return sorted({"TH-007 6.1.1", *(clause for procedure in PROCEDURES.values() for clause in _clauses_of(procedure))})


def _clauses_of(procedure: Procedure) -> list[str]:
    found = [procedure.preparation.monitor_clause]
    for quantity in Quantity:
        method = procedure.method_for(quantity)
        found += [method.standard.clause, method.clauses.curve, method.clauses.chamber]
    return [procedure.cite(clause) for clause in found]
