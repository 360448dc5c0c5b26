"""Tests a job's records against its procedure. `metrology` tests the figures."""

from calibration.conditions import equipment, item, logs, preparation, readings
from calibration.conditions.case import Case
from metrology.findings import Finding

__all__ = ["Case", "findings_of"]


def findings_of(case: Case) -> list[Finding]:
    # One standard often serves both quantities, and would be reported for each.
    unique: dict[str, Finding] = {}
    for module in (item, preparation, equipment, readings, logs):
        for finding in module.findings(case):
            unique.setdefault(str(finding), finding)
    return list(unique.values())
