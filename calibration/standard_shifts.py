"""What a standard's later certificate, or its failed checks, mean for work done with it on an earlier day.

Nobody knows when in a period a shift came. So a job takes the part that an even course would have given it by its
day, and a drift that covers any other course.
"""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from decimal import Decimal

from calibration.models import Revision
from instruments.drift import Shifts, shifts_of, steps
from instruments.intermediate_checks import CheckResult, last_known_good, results_under
from instruments.models import CertificateTable, Standard
from instruments.worksheets import StandardInUse
from metrology.interpolation import interpolate
from metrology.quantities import Quantity
from metrology.rounding import text, to_places
from metrology.wording import Sentence, gettext_noop

AFTER_CERTIFICATE = gettext_noop(
    "The corrections of %(code)s in %(unit)s allow for the change found in it on %(day)s, interpolated to the "
    "date of this calibration."
)
AFTER_CHECK = gettext_noop(
    "The results allow for the check of %(code)s in %(unit)s that failed on %(day)s. Its correction is revised at the "
    "level that failed, and its uncertainty is widened at the levels that were not checked."
)


def from_records(used: StandardInUse, day: date, today: date) -> Revision | None:
    """Returns the revision for work done on `day`, from all that is known today.

    Returns None where the standard stayed within the drift that the budget allows for.
    """
    if used.table is None or used.channel is None:
        return None
    results = [result for result in results_under(used.table) if result.day <= today]
    failures = _failures_bearing_on(day, used.table, results, today)
    assumed = used.drift.value if used.drift else 0
    for step in steps(used.channel, today):
        if step.earlier == used.table and to_places(step.largest.size, 9) > assumed:
            period = (step.earlier.certificate.measured_on, step.later.certificate.measured_on)
            revision = after_certificate(used.standard, used.quantity, shifts_of(step), period, day)
            _widen_for_failures(revision, failures)
            return revision
    return after_checks(used.table, results, max(failure.day for failure in failures), day) if failures else None


def share_by(day: date, since: date, until: date) -> Decimal:
    """How much of a shift had come about by a day, if it grew evenly over the period."""
    return Decimal(1) if day >= until else Decimal(max(0, (day - since).days)) / (until - since).days


def after_certificate(
    standard: Standard,
    quantity: Quantity,
    shifts: Shifts,
    period: tuple[date, date],
    day: date,
    *,
    at_once: bool = False,
) -> Revision:
    """Returns an unsaved revision, with no job, for the shifts between two certificates.

    With `at_once`, all of the shift came before the day.
    """
    share = Decimal(1) if at_once else share_by(day, *period)
    return Revision(
        standard=standard,
        quantity=quantity.value,
        shifts=[[text(level), _figure(shift * share)] for level, shift in shifts],
        least_drift=_figure(max(abs(shift) for _level, shift in shifts) * _unknown_share(share)),
        sentence=asdict(Sentence.of(AFTER_CERTIFICATE, code=standard.code, unit=quantity.unit, day=period[1])),
    )


def after_checks(
    table: CertificateTable, results: list[CheckResult], until: date, day: date, *, at_once: bool = False
) -> Revision | None:
    """Returns an unsaved revision for the checks that failed up to `until`, or None if none bears on the day.

    A check applies only at its own level: elsewhere nothing shifts, and U widens.
    """
    failures = _failures_bearing_on(day, table, results, until)
    if not failures:
        return None
    levels: list[tuple[CheckResult, Decimal, Decimal]] = []
    for failure in sorted(failures, key=lambda check: (check.day, _size(check)), reverse=True):
        if not any(failure.is_near(other) for other, _shift, _drift in levels):
            share = Decimal(1) if at_once else share_by(day, last_known_good(failure, results, table), failure.day)
            shift = (failure.shift or Decimal(0)) * share
            # An earlier failure at this level may have shown more than the latest one.
            others = [
                abs((check.shift or 0) - shift) for check in failures if check is not failure and check.is_near(failure)
            ]
            levels.append((failure, shift, max([_size(failure) * _unknown_share(share), *others])))
    for passed in results:
        vouches = passed.shift is None and min(day, until) <= passed.day <= max(day, until)
        if vouches and not any(passed.is_near(other) for other, _shift, _drift in levels):
            levels.append((passed, Decimal(0), Decimal(0)))
    standard = table.certificate.standard
    return Revision(
        standard=standard,
        quantity=table.quantity,
        shifts=[],
        checks=[
            [text(result.level), _figure(shift), _figure(drift)]
            for result, shift, drift in sorted(levels, key=lambda level: level[0].level)
            if result.is_of_like_air
        ],
        least_drift=_figure(max(map(_size, failures))),
        sentence=asdict(Sentence.of(AFTER_CHECK, code=standard.code, unit=table.measures.unit, day=until)),
    )


def _failures_bearing_on(
    day: date, table: CertificateTable, results: list[CheckResult], until: date
) -> list[CheckResult]:
    """Returns the failed checks that affect work done on `day`.

    A failure reaches back to the last pass at its level, and forward to the next one.
    """
    bearing = []
    for failure in results:
        if failure.shift is None or failure.day > until or day < last_known_good(failure, results, table):
            continue
        passes = [check for check in results if check.shift is None and check.is_near(failure)]
        if day <= failure.day or not any(failure.day <= check.day <= day for check in passes):
            bearing.append(failure)
    return bearing


def _widen_for_failures(revision: Revision, failures: Sequence[CheckResult]) -> None:
    """Widens the drift to hold what a check found in between, where the two certificates do not explain it."""
    shifts = [(Decimal(level), Decimal(shift)) for level, shift in revision.shifts]
    unexplained = [abs((failure.shift or 0) - interpolate(shifts, failure.level)) for failure in failures]
    revision.least_drift = _figure(max([Decimal(revision.least_drift), *unexplained]))


def _unknown_share(share: Decimal) -> Decimal:
    """The part of a shift that covers any steady course which it may have taken."""
    return max(share, 1 - share) if share < 1 else Decimal(0)


def _size(failure: CheckResult) -> Decimal:
    return abs(failure.shift or Decimal(0))


def _figure(value: Decimal) -> str:
    return text(to_places(value, 6))
