"""Judges an intermediate check by its En number, and gathers what a standard's checks have shown."""

import math
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from instruments.models import CertificateTable, IntermediateCheck, Standard, Status
from instruments.worksheets import StandardInUse
from lab.numbers import marked
from lab.wording import as_validation_error
from metrology.budget import COVERAGE_FACTOR
from metrology.rounding import text, to_places, to_significant
from metrology.trend import normalized_error


def judge_check(check: IntermediateCheck) -> CertificateTable:
    """Fills in the check's difference, U and En, and returns the table that corrected the standard."""
    own = _usable_standard(check, check.standard, "quantity")
    _require_range(own, check.indication, "indication")
    value = own.sensor.corrected(check.indication)
    uncertainties = [_expanded_uncertainty(own, check.indication), float(check.reference_uncertainty or 0)]
    reference = float(check.reference_value)
    if check.against:
        other = _usable_standard(check, check.against, "against")
        assert other.table
        if check.against.status != Status.IN_SERVICE or other.table.certificate.valid_until < check.checked_on:
            raise ValidationError({"against": _("This standard is out of service or out of calibration.")})
        _require_range(other, check.reference_value, "reference_value")
        reference = other.sensor.corrected(check.reference_value)
        uncertainties.append(_expanded_uncertainty(other, check.reference_value))
    check.difference = to_places(value - reference, 4).normalize()
    check.expanded_uncertainty = to_significant(math.hypot(*uncertainties), 3)
    # A misplaced decimal mark must not suspend the standard.
    with as_validation_error():
        check.measures.check_difference(check.difference)
    check.en = to_places(normalized_error(value - reference, *uncertainties), 2)
    assert own.table
    return own.table


def difference_with(check: IntermediateCheck, table: CertificateTable) -> Decimal | None:
    """The check's difference with that table's corrections. None where the records no longer support one."""
    own = replace(StandardInUse.on(check.checked_on, check.standard, check.measures), table=table)
    other = check.against and StandardInUse.on(check.checked_on, check.against, check.measures)
    if not all(used.channel and used.table for used in (own, other) if used):
        return None
    reference = other.sensor.corrected(check.reference_value) if other else float(check.reference_value)
    return to_places(own.sensor.corrected(check.indication) - reference, 4).normalize()


@dataclass(frozen=True)
class CheckResult:
    """What one check showed of the standard at one level, on one day."""

    check: IntermediateCheck
    # How far the correction had moved from the certificate's. None for a pass.
    shift: Decimal | None
    # A check is made at room temperature, so it gives no shift for a table of other air.
    is_of_like_air: bool

    @property
    def day(self) -> date:
        return self.check.checked_on

    @property
    def level(self) -> Decimal:
        return Decimal(self.check.reference_value)

    def is_near(self, other: "CheckResult") -> bool:
        return abs(self.level - other.level) <= self.check.measures.scale.near_set_point


def results_under(table: CertificateTable) -> list[CheckResult]:
    """Returns the results of the checks made while a table was in force, by day and level.

    The list is empty unless one of them failed.
    """
    standard = table.certificate.standard
    checks = [
        check
        for check in standard.checks.all()
        if check.quantity == table.quantity and check.checked_on >= table.certificate.measured_on and not check.is_void
    ]
    if not any(check.has_failed for check in checks):
        return []
    results = []
    for check in checks:
        judged_by = standard.table_on(check.quantity, check.checked_on)
        if judged_by and table in standard.tables_on(check.quantity, check.checked_on):
            shift = None
            if check.has_failed:
                difference = difference_with(check, judged_by)
                shift = -(check.difference if difference is None else difference)
            results.append(CheckResult(check, shift, judged_by == table))
    return sorted(results, key=lambda result: (result.day, result.level, result.shift or 0))


def last_known_good(failure: CheckResult, results: list[CheckResult], table: CertificateTable) -> date:
    """The day of the last pass at the failure's own level, or else of the certificate."""
    passes = [
        result.day
        for result in results
        if result.shift is None and result.day < failure.day and result.is_near(failure)
    ]
    return max([table.certificate.measured_on, *passes])


def _usable_standard(check: IntermediateCheck, standard: Standard, field: str) -> StandardInUse:
    used = StandardInUse.on(check.checked_on, standard, check.measures)
    if not (used.channel and used.table and used.drift):
        raise ValidationError(
            {
                field: _("%(code)s had no certificate or no known drift in this quantity on that day.")
                % {"code": standard.code}
            }
        )
    return used


def _require_range(used: StandardInUse, indication: Decimal, field: str) -> None:
    """Refuses an indication far beyond the certificate's points, where the curve is no basis for a verdict."""
    low, high = used.sensor.certificate.indicated_range
    margin = used.quantity.scale.near_set_point
    if not low - margin <= indication <= high + margin:
        message = _("The certificate of %(code)s covers only %(low)s to %(high)s %(unit)s.")
        placeholders = {"code": used.standard.code, "unit": _(used.quantity.unit)}
        raise ValidationError({field: message % {**placeholders, "low": marked(text(low)), "high": marked(text(high))}})


def _expanded_uncertainty(used: StandardInUse, indication: Decimal) -> float:
    """Returns the U of a standard's corrected reading, from the standard's own terms in a budget."""
    assert used.drift and used.channel
    sensor, channel = used.sensor, used.channel
    interpolation = sensor.curve.largest_residual if sensor.interpolation_error is None else sensor.interpolation_error
    stated = (channel.influence, channel.readout_drift, channel.repeatability, channel.hysteresis)
    half_widths = (interpolation, used.drift.value, sensor.resolution / 2, *filter(None, stated))
    return COVERAGE_FACTOR * math.hypot(
        float(sensor.certificate.standard_uncertainty_near(indication)),
        float(channel.readout_uncertainty or 0) / 2,
        *(float(half_width) / math.sqrt(3) for half_width in half_widths),
    )
