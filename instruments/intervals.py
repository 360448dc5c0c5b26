"""The calibration interval that a standard's history supports (ILAC G24)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from instruments.drift import longest_observed_days, steps
from instruments.models import CertificateTable, Standard, StandardChannel
from instruments.trends import Level, levels_of
from lab.audit import recording
from metrology import drift
from metrology.interpolation import interpolate
from metrology.trend import YEAR
from metrology.wording import gettext_noop as _

ACCEPTED = _("Suggested interval accepted")

FOUND_BEYOND = _("It was found beyond its permitted error at its last calibration, so the interval is halved.")
LARGE_STEP = _("Its last change was more than a third of its permitted error, so the interval is cut by a third.")
LAST_RATE = _("At the rate of its last change, it would reach its permitted error in that time.")
FORECAST = _("That is the least time in which its trend could reach its permitted error.")
FAILED_CHECK = _("It has failed a check since its last calibration, so the interval does not grow.")
GROWTH = _("An interval grows by at most half of the present one, and of the longest so far.")
_WARNING_SIGNS = (FOUND_BEYOND, LARGE_STEP, LAST_RATE)

_MOST_GROWTH = 1.5
# As a share of the permitted error.
_LARGE_STEP = 1 / 3


@dataclass(frozen=True)
class Advice:
    months: int
    because: str


def advice_on(standard: Standard, day: date) -> Advice | None:
    """Returns the suggested interval: the shortest that any rule allows, after ILAC G24's staircase method.

    Where the history is too short, only a warning sign gives advice.
    """
    reviewed = _interval_under_review(standard, day)
    limits: list[tuple[float, str]] = []
    lacks_history = False
    for channel in standard.channels.all():
        usual = standard.table_on(channel.quantity, day)
        for table in standard.tables_on(channel.quantity, day):
            levels = levels_of(channel, day, table.air)
            if table == usual and (channel.permitted_error is None or any(level.trend is None for level in levels)):
                lacks_history = True
            limits += _limits_from(channel, table, levels, reviewed, day)
        if usual:
            checks = standard.checks_of(channel.quantity).filter(checked_on__gte=usual.certificate.measured_on)
            if any(check.has_failed for check in checks):  # its certificates no longer tell the whole story
                limits.append((min(reviewed, standard.interval_months), FAILED_CHECK))
            if observed := longest_observed_days(channel, day):
                # The tenth of a month keeps a year of 365 days from counting as less than twelve.
                limits.append((_MOST_GROWTH * min(reviewed, observed / YEAR * 12) + 0.1, GROWTH))
    if lacks_history:
        limits = [(months, why) for months, why in limits if why in _WARNING_SIGNS and months < reviewed]
    if not limits:
        return None
    months, because = min(limits)
    return Advice(max(1, min(int(months), 120)), because)


def _limits_from(
    channel: StandardChannel, table: CertificateTable, levels: list[Level], reviewed: int, day: date
) -> Iterator[tuple[float, str]]:
    """The longest interval in months that each sign in the latest certificate allows."""
    if (permitted := channel.permitted_error) is None:
        return
    if any(abs(row.get("as_found", row["correction"])) > permitted for row in table.rows):
        yield reviewed / 2, FOUND_BEYOND
    for level in levels:
        if level.earliest:
            yield (level.earliest - level.days[-1]).days / YEAR * 12, FORECAST
    as_left = [(row["reference"], row["correction"]) for row in table.rows]
    # A line through many quiet years hides a last step. Two certificates close together show only noise.
    for step in steps(channel, day):
        if step.later != table:
            continue
        months = step.days / YEAR * 12
        if float(step.largest.size) * min(1, reviewed / max(months, 1)) > float(permitted) * _LARGE_STEP:
            yield reviewed * 2 / 3, LARGE_STEP
        if step.days < drift.SHORTEST_PAIR_DAYS:
            continue
        for change in step.changes:
            if change.size:
                towards_limit = interpolate(as_left, change.level) * (1 if change.later > change.earlier else -1)
                yield months * float((permitted - towards_limit) / change.size), LAST_RATE


def _interval_under_review(standard: Standard, day: date) -> int:
    """Returns the interval as it was before any suggestion accepted on these same certificates.

    Otherwise each accepted suggestion would lead to another.
    """
    months = standard.interval_months
    newest = standard.certificates.filter(is_void=False, measured_on__lte=day).first()
    entered = newest and recording.history(newest).exclude(action=ACCEPTED).first()
    if not entered:
        return months
    for event in recording.history(standard).filter(pk__gt=entered.pk):
        if "interval_months" in event.before:
            if event.action != ACCEPTED:
                break
            months = event.before["interval_months"]
    return months
