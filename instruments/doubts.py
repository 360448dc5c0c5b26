"""New knowledge about a standard that bears on work already done with it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from instruments.drift import Step, drift_on, steps
from instruments.models import CertificateTable, IntermediateCheck, SensorReplacement, Standard, StandardCertificate
from instruments.signals import standard_in_doubt
from lab.models.base import Record
from metrology.rounding import to_places
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _
from metrology.worksheet.generator import Input

Shifts = Sequence[tuple[Decimal, Decimal]]


@dataclass(frozen=True)
class Doubt:
    """About the work that used `relied_on` in `quantity`, from `since` onwards."""

    relied_on: StandardCertificate
    quantity: str
    cause: Record
    sentence: Sentence
    since: date | None = None
    # By this day the standard's correction had moved by `shifts`, by level. None where it is the records that changed.
    until: date | None = None
    shifts: Shifts = ()
    # For a drift: the one found, and the one that the records gave until then. Each budget may have had its own.
    drifts: tuple[Decimal, Decimal] | None = None

    def announce(self) -> None:
        standard_in_doubt.send(Doubt, doubt=self)


def after_saving(certificate: StandardCertificate, stored: Sequence[CertificateTable] = ()) -> None:
    """`stored` has its tables as they were, unless it is new."""
    standard = Standard.objects.with_history().get(pk=certificate.standard_id)
    saved = next(one for one in standard.certificates.all() if one == certificate)
    was, now = (
        {table.quantity: table for table in tables if not table.certificate.is_void}
        for tables in (stored, saved.tables.all())
    )
    for quantity in sorted({*was, *now}):
        before, after = was.get(quantity), now.get(quantity)
        if before and after and _figures(before) == _figures(after):
            continue
        doubts = list(_drifts_around(saved, quantity))
        if before:
            doubts.append(_corrected(saved, quantity, stands=bool(after)))
        if after and not (before and before.certificate.measured_on <= saved.measured_on):
            doubts += _superseded_by(saved, quantity)
        for doubt in doubts:
            doubt.announce()


def after_failed_check(check: IntermediateCheck, table: CertificateTable) -> None:
    """One level was checked, so its difference is taken to hold at all of them."""
    earlier = check.standard.checks_of(check.quantity).filter(checked_on__lt=check.checked_on)
    since = max([table.certificate.measured_on, *(one.checked_on for one in earlier if not one.has_failed)])
    template = _("The check of %(code)s on %(day)s failed, with a difference of %(found)s %(unit)s.")
    sentence = Sentence.of(
        template, code=check.standard.code, day=check.checked_on, found=check.difference, unit=check.measures.unit
    )
    shifts = [(check.indication, -check.difference)]
    Doubt(table.certificate, check.quantity, check, sentence, since, check.checked_on, shifts).announce()


def after_voiding(check: IntermediateCheck) -> None:
    """A pass vouched for the work before it, so the failures that followed it now reach further back."""
    checks = list(check.standard.checks_of(check.quantity).filter(checked_on__gte=check.checked_on))
    next_pass = min((one.checked_on for one in checks if not one.has_failed), default=date.max)
    for later in () if check.has_failed else checks:
        if later.has_failed and check.checked_on < later.checked_on <= next_pass:
            table = check.standard.table_on(check.quantity, later.checked_on)
            if table and table.certificate.measured_on < check.checked_on:
                after_failed_check(later, table)


def after_replacement(replacement: SensorReplacement) -> None:
    """One that is recorded late leaves certificates that took the corrections of a sensor that had gone."""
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
        Doubt(certificate, quantity, replacement, sentence, replacement.fitted_on).announce()


def shifts_of(step: Step) -> Shifts:
    """Where a level was visited twice, the larger change holds."""
    by_size = sorted(step.changes, key=lambda change: change.size)
    return sorted({change.level: to_places(change.later - change.earlier, 6) for change in by_size}.items())


def _figures(table: CertificateTable) -> tuple[object, ...]:
    return table.rows, table.degree, table.interpolation_error, table.certificate.k, table.certificate.measured_on


def _drifts_around(certificate: StandardCertificate, quantity: str) -> Iterator[Doubt]:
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
            found, assumed = to_places(step.largest.size, 9), drift_on(channel, later.measured_on - timedelta(days=1))
            sentence = Sentence.of(
                template,
                number=later.number,
                code=channel.standard.code,
                found=to_places(found, 4).normalize(),
                unit=channel.measures.unit,
            )
            drifts = (found, assumed.value if assumed else found)
            yield Doubt(
                earlier, quantity, later, sentence, earlier.measured_on, later.measured_on, shifts_of(step), drifts
            )


def _corrected(certificate: StandardCertificate, quantity: str, *, stands: bool) -> Doubt:
    template = (
        _("The figures of certificate %(number)s of %(code)s have been corrected.")
        if stands
        else _("The figures of certificate %(number)s of %(code)s no longer count.")
    )
    sentence = Sentence.of(template, number=certificate.number, code=certificate.standard.code)
    return Doubt(certificate, quantity, certificate, sentence)


def _superseded_by(certificate: StandardCertificate, quantity: str) -> Iterator[Doubt]:
    """A certificate may be entered after the standard is back at work, or in place of a void one."""
    template = _("Certificate %(number)s of %(code)s takes the place of %(earlier)s in work already done.")
    for other in certificate.standard.certificates.all():
        is_displaced = other != certificate and (other.is_void or other.measured_on <= certificate.measured_on)
        if is_displaced and any(table.quantity == quantity for table in other.tables.all()):
            sentence = Sentence.of(
                template, number=certificate.number, code=certificate.standard.code, earlier=other.number
            )
            yield Doubt(other, quantity, certificate, sentence, certificate.measured_on)
