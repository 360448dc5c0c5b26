"""The drift that a budget uses for a standard, and where it came from."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from instruments.models import CertificateTable, StandardChannel
from metrology import drift
from metrology.rounding import to_places
from metrology.wording import Sentence, gettext_noop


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


def steps(channel: StandardChannel, day: date) -> list[Step]:
    """Successive certificates with no level in common make no step."""
    found = (
        Step(earlier, later, drift.changes(channel.measures, _calibrated(earlier), _calibrated(later)))
        for earlier, later in pairwise(channel.standard.history(channel.quantity, day))
    )
    return [step for step in found if step.changes]


def drift_on(channel: StandardChannel, day: date) -> Drift | None:
    """From what was known on that day. None where nothing supports a figure."""
    table = channel.standard.table_on(channel.quantity, day)
    if table is None:
        return None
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
                "The largest change between successive certificates: %(earlier)s to %(later)s, at %(level)s %(unit)s"
            ),
            earlier=step.earlier.certificate.number,
            later=step.later.certificate.number,
            level=to_places(step.largest.level, 0),
            unit=unit,
        )
        return Drift(_tidy(step.largest.size), basis)
    if channel.maker_accuracy is not None:
        basis = Sentence.of(gettext_noop("The maker's accuracy, until two certificates can be compared"))
        return Drift(channel.maker_accuracy, basis)
    return None


def _calibrated(table: CertificateTable) -> list[drift.Calibrated]:
    return [
        drift.Calibrated(row["reference"], row.get("as_found", row["correction"]), row["correction"])
        for row in table.rows
    ]


def _tidy(value: Decimal) -> Decimal:
    """A quotient's 28 digits would not survive a worksheet's JSON."""
    return to_places(value, 9).normalize()
