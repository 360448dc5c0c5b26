"""The drift that a budget uses for a standard, and where it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from instruments.models import CertificateTable, StandardChannel
from metrology import drift
from metrology.rounding import to_places
from metrology.wording import Sentence, gettext_noop

# A yearly calibration is seldom on the same day.
_GRACE_DAYS = 31

LARGEST_CHANGE = gettext_noop(
    "The largest change between successive certificates: %(first)s to %(second)s, at %(level)s %(unit)s"
)
SCALED_CHANGE = gettext_noop(
    "The change from %(first)s to %(second)s at %(level)s %(unit)s, scaled from the %(between)s days between them to "
    "the %(since)s days since the current certificate"
)
MAKERS_ACCURACY = gettext_noop("The maker's accuracy, until two certificates can be compared")
TOO_CLOSE = gettext_noop("The maker's accuracy, until two certificates are at least %(days)s days apart")

# Pairs of a level and the change in the correction there.
Shifts = Sequence[tuple[Decimal, Decimal]]


@dataclass(frozen=True)
class Step:
    """The changes in a standard's corrections from one certificate to the next."""

    earlier: CertificateTable
    later: CertificateTable
    changes: list[drift.Change]

    @property
    def largest(self) -> drift.Change:
        return max(self.changes, key=lambda change: change.size)

    @property
    def days(self) -> int:
        return (self.later.certificate.measured_on - self.earlier.certificate.measured_on).days


@dataclass(frozen=True)
class Drift:
    """A drift for a budget, with the sentence that says where it came from."""

    value: Decimal
    basis: Sentence
    warnings: tuple[Sentence, ...] = ()


def steps(channel: StandardChannel, day: date) -> list[Step]:
    return steps_in(channel.standard.history(channel.quantity, day))


def steps_in(history: Sequence[CertificateTable]) -> list[Step]:
    """Returns the step from each table of one quantity to the next at a similar air temperature.

    Two tables with no level in common make no step.
    """
    found = []
    for position, later in enumerate(history):
        if earlier := _predecessor(later, history[:position], history):
            changes = drift.changes(later.measures, calibrated(earlier), calibrated(later))
            found.append(Step(earlier, later, changes))
    return [step for step in found if step.changes]


def _predecessor(
    table: CertificateTable, before: Sequence[CertificateTable], history: Sequence[CertificateTable]
) -> CertificateTable | None:
    """Returns the latest earlier table at a similar air temperature, if there is one.

    None also where the standard was adjusted in between, and only a table at another air temperature shows by how much.
    """
    alike = [other for other in before if other.certificate != table.certificate and other.is_like(table)]
    if not alike:
        return None
    latest = [other for other in alike if other.certificate == alike[-1].certificate]
    between = [other for other in before[before.index(latest[-1]) :] if other.certificate != alike[-1].certificate]
    siblings = [other for other in history if other.certificate == table.certificate and other != table]
    if any(other.is_adjusted for other in between if other not in siblings):
        return None
    if any(other.is_adjusted for other in siblings) and not any("as_found" in row for row in table.points):
        return None
    return min(latest, key=lambda other: abs(other.air - table.air))


def shifts_of(step: Step) -> Shifts:
    """Returns the signed change at each level. Where a level was visited twice, the larger change holds."""
    by_size = sorted(step.changes, key=lambda change: change.size)
    return sorted({change.level: to_places(change.later - change.earlier, 6) for change in by_size}.items())


def longest_observed_days(channel: StandardChannel, day: date) -> int:
    return max((step.days for step in steps(channel, day)), default=0)


def drift_on(channel: StandardChannel, day: date, air: Decimal | None = None) -> Drift | None:
    """Returns the drift from what was known on that day, or None where nothing supports a figure."""
    table = channel.standard.table_on(channel.quantity, day, air)
    history = steps(channel, day)
    found = _choose_drift(channel, table, history, day) if table else None
    if table is None or found is None or not history:
        return found
    placeholders = {"code": channel.standard.code, "unit": channel.measures.unit}
    warnings = []
    if (shown := _rounded(max(step.largest.size for step in history))) > found.value:
        template = gettext_noop(
            "The drift of %(code)s is taken as %(used)s %(unit)s, but its certificates show %(shown)s %(unit)s."
        )
        warnings.append(Sentence.of(template, used=found.value, shown=to_places(shown, 4).normalize(), **placeholders))
    days = (table.certificate.valid_until - table.certificate.measured_on).days
    observed = max(step.days for step in history)
    if days > observed + _GRACE_DAYS:
        template = gettext_noop(
            "The certificate of %(code)s in %(unit)s is valid for %(days)s days, but its drift has been observed "
            "over %(observed)s days at most."
        )
        warnings.append(Sentence.of(template, days=days, observed=observed, **placeholders))
    return replace(found, warnings=tuple(warnings))


def _choose_drift(
    channel: StandardChannel, table: CertificateTable, history: Sequence[Step], day: date
) -> Drift | None:
    if channel.yearly_drift is not None:
        months = table.certificate.interval_months
        template = gettext_noop("The stated %(rate)s %(unit)s a year, over %(months)s months")
        basis = Sentence.of(template, rate=channel.yearly_drift, unit=channel.measures.unit, months=months)
        return Drift(_rounded(drift.from_yearly_rate(channel.yearly_drift, months)), basis)
    days_since = (day - table.certificate.measured_on).days
    observed = max(
        (_drift_from_step(step, days_since) for step in history), key=lambda candidate: candidate.value, default=None
    )
    if any(step.days >= drift.SHORTEST_PAIR_DAYS for step in history):
        return observed
    if channel.maker_accuracy is None:
        return None
    if observed is None:
        return Drift(channel.maker_accuracy, Sentence.of(MAKERS_ACCURACY))
    if observed.value >= channel.maker_accuracy:
        return observed
    return Drift(channel.maker_accuracy, Sentence.of(TOO_CLOSE, days=drift.SHORTEST_PAIR_DAYS))


def _drift_from_step(step: Step, days_since: int) -> Drift:
    value = drift.over_time(step.largest.size, step.days, days_since)
    placeholders = {
        "first": step.earlier.certificate.number,
        "second": step.later.certificate.number,
        "level": to_places(step.largest.level, 0),
        "unit": step.later.measures.unit,
    }
    if value == step.largest.size:
        return Drift(_rounded(value), Sentence.of(LARGEST_CHANGE, **placeholders))
    return Drift(_rounded(value), Sentence.of(SCALED_CHANGE, **placeholders, between=step.days, since=days_since))


def calibrated(table: CertificateTable) -> list[drift.Calibrated]:
    return [
        drift.Calibrated(row["reference"], row.get("as_found", row["correction"]), row["correction"])
        for row in table.rows
    ]


def _rounded(value: Decimal) -> Decimal:
    """Rounds to nine places, since a quotient's 28 digits would not survive a worksheet's JSON."""
    return to_places(value, 9).normalize()
