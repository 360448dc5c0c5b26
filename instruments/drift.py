"""The drift that a budget uses for a standard, and where it came from."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from instruments.models import CertificateTable, StandardChannel
from metrology import drift
from metrology.rounding import to_places
from metrology.wording import Sentence, gettext_noop

# A yearly calibration is seldom on the same day.
_GRACE_DAYS = 31


@dataclass(frozen=True)
class Step:
    """From one certificate to the next."""

    earlier: CertificateTable
    later: CertificateTable
    changes: list[drift.Change]

    @property
    def largest(self) -> drift.Change:
        return max(self.changes, key=lambda change: change.size)


@dataclass(frozen=True)
class Drift:
    value: Decimal
    basis: Sentence
    warnings: tuple[Sentence, ...] = ()


def steps(channel: StandardChannel, day: date) -> list[Step]:
    """Successive certificates with no level in common make no step."""
    found = (
        Step(earlier, later, drift.changes(channel.measures, calibrated(earlier), calibrated(later)))
        for earlier, later in pairwise(channel.standard.history(channel.quantity, day))
    )
    return [step for step in found if step.changes]


def longest_observed_days(channel: StandardChannel, day: date) -> int:
    return max(
        (
            (step.later.certificate.measured_on - step.earlier.certificate.measured_on).days
            for step in steps(channel, day)
        ),
        default=0,
    )


def drift_on(channel: StandardChannel, day: date) -> Drift | None:
    """From what was known on that day. None where nothing supports a figure."""
    table = channel.standard.table_on(channel.quantity, day)
    found = _drift(channel, table, day) if table else None
    if table is None or found is None or not (history := steps(channel, day)):
        return found
    named, warnings = {"code": channel.standard.code, "unit": channel.measures.unit}, []
    if (shown := _tidy(max(step.largest.size for step in history))) > found.value:
        template = gettext_noop(
            "The drift of %(code)s is taken as %(used)s %(unit)s, but its certificates show %(shown)s %(unit)s."
        )
        warnings.append(Sentence.of(template, used=found.value, shown=to_places(shown, 4).normalize(), **named))
    days, observed = (
        (table.certificate.valid_until - table.certificate.measured_on).days,
        longest_observed_days(channel, day),
    )
    if days > observed + _GRACE_DAYS:
        template = gettext_noop(
            "The certificate of %(code)s in %(unit)s is valid for %(days)s days, but its drift has been observed "
            "over %(observed)s days at most."
        )
        warnings.append(Sentence.of(template, days=days, observed=observed, **named))
    return replace(found, warnings=tuple(warnings))


def _drift(channel: StandardChannel, table: CertificateTable, day: date) -> Drift | None:
    unit = channel.measures.unit
    if channel.yearly_drift is not None:
        months = table.certificate.interval_months
        template = gettext_noop("The stated %(rate)s %(unit)s a year, over %(months)s months")
        basis = Sentence.of(template, rate=channel.yearly_drift, unit=unit, months=months)
        return Drift(_tidy(drift.from_yearly_rate(channel.yearly_drift, months)), basis)
    if history := steps(channel, day):
        step = max(history, key=lambda step: step.largest.size)
        basis = Sentence.of(
            gettext_noop(
                "The largest change between successive certificates: %(first)s to %(second)s, at %(level)s %(unit)s"
            ),
            first=step.earlier.certificate.number,
            second=step.later.certificate.number,
            level=to_places(step.largest.level, 0),
            unit=unit,
        )
        return Drift(_tidy(step.largest.size), basis)
    if channel.maker_accuracy is not None:
        basis = Sentence.of(gettext_noop("The maker's accuracy, until two certificates can be compared"))
        return Drift(channel.maker_accuracy, basis)
    return None


def calibrated(table: CertificateTable) -> list[drift.Calibrated]:
    return [
        drift.Calibrated(row["reference"], row.get("as_found", row["correction"]), row["correction"])
        for row in table.rows
    ]


def _tidy(value: Decimal) -> Decimal:
    """A quotient's 28 digits would not survive a worksheet's JSON."""
    return to_places(value, 9).normalize()
