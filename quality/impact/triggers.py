"""Step 1 of the impact flow, the trigger: notices new knowledge about a standard that bears on work already done.

`quality.receivers` calls the `after_*` functions when a standard's records change. They store nothing: each announces
any number of `Trigger`s, and `quality.actions.impact` decides which of them need an assessment (step 2).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Q
from django.dispatch import Signal

from instruments.drift import Shifts, drift_on, shifts_of, steps
from instruments.intermediate_checks import last_known_good, results_under
from instruments.models import CertificateTable, IntermediateCheck, SensorReplacement, Standard, StandardCertificate
from lab.models.base import Record
from metrology.quantities import ROOM_AIR
from metrology.rounding import text, to_places
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _
from metrology.worksheet.generator import Input

# Sent with the `Trigger` as `doubt`, inside the transaction that changed the standard's records.
impact_triggered = Signal()


@dataclass(frozen=True)
class Trigger:
    """A reason to assess the work that used the certificate `relied_on` in `quantity`, from `since` onwards."""

    relied_on: StandardCertificate
    quantity: str
    cause: Record
    sentence: Sentence
    since: date | None = None
    # The day by which the standard's correction had moved by `shifts`, which has one for each level.
    # None where the records changed, and not the standard itself.
    until: date | None = None
    shifts: Shifts = ()
    # For a drift: the drift found, and the drift on record until then. A budget may have assumed yet another.
    drifts: tuple[Decimal, Decimal] | None = None
    # Which of the certificate's tables the shifts count from.
    air: Decimal = ROOM_AIR
    # For a failed check: each check up to that day, as `checks_until` lists them.
    checks: Sequence[list[str]] = ()
    # Whether it concerns only work that assumed less drift than the records now give for its day.
    if_drift_grew: bool = False

    def announce(self) -> None:
        impact_triggered.send(Trigger, doubt=self)


def after_saving(certificate: StandardCertificate, stored: Sequence[CertificateTable] = ()) -> None:
    """Announces the triggers that follow from adding, correcting or voiding a standard's certificate.

    `stored` has its tables as they were before, and is empty for a new certificate.
    """
    standard = Standard.objects.with_history().get(pk=certificate.standard_id)
    saved = next(candidate for candidate in standard.certificates.all() if candidate == certificate)
    old_tables = [table for table in stored if not table.certificate.is_void]
    new_tables = [] if saved.is_void else list(saved.tables.all())
    for quantity in sorted({table.quantity for table in (*old_tables, *new_tables)}):
        before = [table for table in old_tables if table.quantity == quantity]
        after = [table for table in new_tables if table.quantity == quantity]
        if list(map(_figures, before)) == list(map(_figures, after)):
            continue
        triggers = list(_drifts_around(saved, quantity))
        if before:
            triggers.append(_corrected(saved, quantity, still_counts=bool(after)))
        was_in_place = before and before[0].certificate.measured_on <= saved.measured_on
        if after and not (was_in_place and {table.air for table in after} == {table.air for table in before}):
            triggers += _superseded_by(saved, quantity)
        for trigger in (*triggers, *_drifts_after(saved, quantity)):
            trigger.announce()
        # A failed check's difference rests on the certificates of both standards, and moves with them.
        for checked in Standard.objects.filter(Q(pk=standard.pk) | Q(checks__against=standard)).distinct():
            after_checks_change(checked, quantity)


def after_checks_change(standard: Standard, quantity: str) -> None:
    """Announces a trigger for each day on which a check of the standard failed.

    Any check, passed or failed, may change what the failures mean. A failure that has already been assessed with the
    same figures raises no new assessment.
    """
    standard = Standard.objects.with_history().get(pk=standard.pk)
    oldest_first = reversed(standard.checks_of(quantity).select_related("standard"))
    last_of_each_day = {check.checked_on: check for check in oldest_first if check.has_failed}
    for day, check in last_of_each_day.items():
        for table in standard.tables_on(quantity, day):
            # Skip an expired certificate that only stands in for a void one, whose replacement is still to be entered.
            if table.certificate.valid_until >= day or not _has_void_successor(table, day):
                after_failed_check(check, table)


def _has_void_successor(table: CertificateTable, day: date) -> bool:
    certificates = table.certificate.standard.certificates.all()
    return any(other.is_void and table.certificate.measured_on < other.measured_on <= day for other in certificates)


def after_failed_check(check: IntermediateCheck, table: CertificateTable) -> None:
    """Announces a trigger for the work done since the failed level last passed.

    It includes any other failure of that day.
    """
    results = results_under(table)
    failures = [result for result in results if result.shift is not None and result.day == check.checked_on]
    shifts = [(failure.check.indication, failure.shift) for failure in failures if failure.shift is not None]
    if not shifts:
        return
    template = _("The check of %(code)s on %(day)s failed, with a difference of %(found)s %(unit)s.")
    largest = max((shift for _level, shift in shifts), key=abs)
    sentence = Sentence.of(
        template, code=check.standard.code, day=check.checked_on, found=-largest, unit=check.measures.unit
    )
    since = min(last_known_good(failure, results, table) for failure in failures)
    period = (since, check.checked_on)
    checks = checks_until(table, check.checked_on)
    Trigger(
        table.certificate, check.quantity, check, sentence, *period, shifts, air=table.air, checks=checks
    ).announce()


def checks_until(table: CertificateTable, day: date) -> list[list[str]]:
    """The day, level and shift of each check under a table up to `day`, as text. A pass has no shift."""
    return [
        [result.day.isoformat(), text(result.level), "" if result.shift is None else text(result.shift)]
        for result in results_under(table)
        if result.day <= day
    ]


def after_voiding(check: IntermediateCheck) -> None:
    """Announces the standard's failures again, after one of its checks is voided.

    A pass vouched for the work before it, so the failures that followed it now reach further back.
    """
    after_checks_change(check.standard, check.quantity)


def after_replacement(replacement: SensorReplacement) -> None:
    """Announces a trigger for each certificate of the sensor that was removed from a generator.

    If the replacement is recorded late, jobs since then took the corrections of a sensor that was no longer there.
    """
    quantity = str(Input(replacement.place).quantity)
    template = _("%(fitted)s had replaced %(removed)s in %(code)s since %(day)s.")
    sentence = Sentence.of(
        template,
        fitted=replacement.fitted.code,
        removed=replacement.removed.code,
        code=replacement.generator.code,
        day=replacement.fitted_on,
    )
    for certificate in replacement.removed.certificates.filter(tables__quantity=quantity):
        Trigger(certificate, quantity, replacement, sentence, replacement.fitted_on).announce()


def _figures(table: CertificateTable) -> tuple[object, ...]:
    certificate = table.certificate
    return table.rows, table.air, table.degree, table.interpolation_error, certificate.k, certificate.measured_on


def _drifts_around(certificate: StandardCertificate, quantity: str) -> Iterator[Trigger]:
    """A trigger for each interval between two calibrations that includes this certificate's date."""
    channel = certificate.standard.channel(quantity)
    if channel is None:
        return
    template = _(
        "Certificate %(number)s of %(code)s shows a drift of %(found)s %(unit)s, where %(assumed)s %(unit)s "
        "was assumed."
    )
    for step in steps(channel, date.max):
        earlier, later = step.earlier.certificate, step.later.certificate
        if earlier.measured_on <= certificate.measured_on <= later.measured_on:
            found = to_places(step.largest.size, 9)
            assumed = drift_on(channel, later.measured_on - timedelta(days=1), step.earlier.air)
            sentence = Sentence.of(
                template,
                number=later.number,
                code=channel.standard.code,
                found=to_places(found, 4).normalize(),
                unit=channel.measures.unit,
            )
            drifts = (found, assumed.value if assumed else found)
            period = (earlier.measured_on, later.measured_on)
            yield Trigger(earlier, quantity, later, sentence, *period, shifts_of(step), drifts, step.earlier.air)


def _drifts_after(certificate: StandardCertificate, quantity: str) -> Iterator[Trigger]:
    """A trigger for each later certificate of the standard.

    An old certificate that is entered late, or corrected, changes the drift of work done under the later ones.
    """
    template = _("With certificate %(number)s on record as it now is, the drift of %(code)s is more than was assumed.")
    sentence = Sentence.of(template, number=certificate.number, code=certificate.standard.code)
    for later in dict.fromkeys(table.certificate for table in certificate.standard.history(quantity, date.max)):
        if later.measured_on > certificate.measured_on:
            yield Trigger(later, quantity, certificate, sentence, if_drift_grew=True)


def _corrected(certificate: StandardCertificate, quantity: str, *, still_counts: bool) -> Trigger:
    template = (
        _("The figures of certificate %(number)s of %(code)s have been corrected.")
        if still_counts
        else _("The figures of certificate %(number)s of %(code)s no longer count.")
    )
    sentence = Sentence.of(template, number=certificate.number, code=certificate.standard.code)
    return Trigger(certificate, quantity, certificate, sentence)


def _superseded_by(certificate: StandardCertificate, quantity: str) -> Iterator[Trigger]:
    """A trigger for each certificate that this one displaces in work already done.

    A certificate may be entered after the standard is back at work, or in place of a void one.
    """
    template = _("Certificate %(number)s of %(code)s takes the place of %(earlier)s in work already done.")
    for other in certificate.standard.certificates.all():
        is_displaced = other != certificate and (other.is_void or other.measured_on <= certificate.measured_on)
        if is_displaced and any(table.quantity == quantity for table in other.tables.all()):
            sentence = Sentence.of(
                template, number=certificate.number, code=certificate.standard.code, earlier=other.number
            )
            yield Trigger(other, quantity, certificate, sentence, certificate.measured_on)
