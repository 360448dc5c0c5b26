"""Judges an intermediate check by its En number."""

import math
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
    """Fills in its difference, U and En. Returns the table that corrected the standard."""
    own = _usable(check, check.standard, "quantity")
    _require_range(own, check.indication, "indication")
    value, uncertainties = (
        own.sensor.corrected(check.indication),
        [_claimed(own, check.indication), float(check.reference_uncertainty or 0)],
    )
    reference = float(check.reference_value)
    if check.against:
        other = _usable(check, check.against, "against")
        assert other.table
        if check.against.status != Status.IN_SERVICE or other.table.certificate.valid_until < check.checked_on:
            raise ValidationError({"against": _("This standard is out of service or out of calibration.")})
        _require_range(other, check.reference_value, "reference_value")
        reference = other.sensor.corrected(check.reference_value)
        uncertainties.append(_claimed(other, check.reference_value))
    check.difference, check.expanded_uncertainty = (
        to_places(value - reference, 4).normalize(),
        to_significant(math.hypot(*uncertainties), 3),
    )
    # A slip of the decimal mark must not suspend the standard.
    with as_validation_error():
        check.measures.check_difference(check.difference)
    check.en = to_places(normalized_error(value - reference, *uncertainties), 2)
    assert own.table
    return own.table


def _usable(check: IntermediateCheck, standard: Standard, field: str) -> StandardInUse:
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
    """Far beyond its certificate's points, a curve would pass or fail the standard on nothing."""
    (low, high), margin = used.sensor.certificate.indicated_range, used.quantity.scale.near_set_point
    if not low - margin <= indication <= high + margin:
        message = _("The certificate of %(code)s covers only %(low)s to %(high)s %(unit)s.")
        named = {"code": used.standard.code, "unit": _(used.quantity.unit)}
        raise ValidationError({field: message % {**named, "low": marked(text(low)), "high": marked(text(high))}})


def _claimed(used: StandardInUse, indication: Decimal) -> float:
    """The U that its own terms in a budget give its corrected reading."""
    assert used.drift and used.channel
    sensor, channel = used.sensor, used.channel
    interpolation = sensor.curve.largest_residual if sensor.interpolation_error is None else sensor.interpolation_error
    stated = (channel.influence, channel.readout_drift, channel.repeatability, channel.hysteresis)
    half_widths = (interpolation, used.drift.value, sensor.resolution / 2, *filter(None, stated))
    return COVERAGE_FACTOR * math.hypot(
        float(sensor.certificate.standard_uncertainty_near(indication)),
        float(channel.readout_uncertainty or 0) / 2,
        *(float(one) / math.sqrt(3) for one in half_widths),
    )
