"""New knowledge about a standard that bears on work already done with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from instruments.drift import calibrated, drift_on
from instruments.models import CertificateTable, IntermediateCheck, Standard, StandardCertificate
from instruments.signals import standard_in_doubt
from lab.models.base import Record
from metrology import drift
from metrology.rounding import to_places
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _


@dataclass(frozen=True)
class Doubt:
    """Work that used `relied_on` in `quantity` had a correction that was off by `shifts`, by level."""

    relied_on: StandardCertificate
    quantity: str
    cause: Record
    sentence: Sentence
    shifts: Sequence[tuple[Decimal, Decimal]]
    # The shift grew from nothing on the first day to all of it on the last. None where it was there throughout.
    period: tuple[date, date] | None

    def announce(self) -> None:
        standard_in_doubt.send(Doubt, doubt=self)


def after_new_certificate(certificate: StandardCertificate) -> None:
    standard, day = Standard.objects.with_history().get(pk=certificate.standard_id), certificate.measured_on
    for table in () if certificate.is_void else certificate.tables.all():
        channel, earlier = standard.channel(table.quantity), standard.table_on(table.quantity, day - timedelta(days=1))
        assumed = drift_on(channel, day - timedelta(days=1)) if channel else None
        changes = drift.changes(table.measures, calibrated(earlier), calibrated(table)) if earlier else []
        if earlier and assumed and changes and (found := max(change.size for change in changes)) > assumed.value:
            template = _(
                "Certificate %(number)s of %(code)s shows a drift of %(found)s %(unit)s, where %(assumed)s %(unit)s "
                "was assumed."
            )
            sentence = Sentence.of(
                template,
                number=certificate.number,
                code=standard.code,
                found=to_places(found, 4).normalize(),
                assumed=assumed.value,
                unit=table.measures.unit,
            )
            Doubt(
                earlier.certificate,
                table.quantity,
                certificate,
                sentence,
                _shifts(changes),
                (earlier.certificate.measured_on, day),
            ).announce()


def after_correction(before: CertificateTable, after: CertificateTable, relied_on: StandardCertificate) -> None:
    """For figures that were copied wrongly, or an in-house certificate that was amended."""
    as_left = [
        [drift.Calibrated(row["indication"], row["correction"], row["correction"]) for row in table.rows]
        for table in (before, after)
    ]
    changes = drift.changes(before.measures, *as_left)
    if (before.rows, before.degree, before.certificate.k) != (
        after.rows,
        after.degree,
        after.certificate.k,
    ) or after.certificate.is_void > before.certificate.is_void:
        sentence = Sentence.of(
            _("The figures of certificate %(number)s of %(code)s have been corrected."),
            number=relied_on.number,
            code=relied_on.standard.code,
        )
        Doubt(
            relied_on,
            before.quantity,
            after.certificate,
            sentence,
            _shifts(changes) or [(Decimal(0), Decimal(0))],
            None,
        ).announce()


def after_failed_check(check: IntermediateCheck, table: CertificateTable) -> None:
    """One level was checked, so its difference is taken to hold at all of them."""
    passed = [
        one.checked_on
        for one in check.standard.checks.filter(quantity=check.quantity, checked_on__lt=check.checked_on)
        if not one.has_failed
    ]
    template = _("The check of %(code)s on %(day)s failed, with a difference of %(found)s %(unit)s.")
    sentence = Sentence.of(
        template, code=check.standard.code, day=check.checked_on, found=check.difference, unit=check.measures.unit
    )
    period = (max([table.certificate.measured_on, *passed]), check.checked_on)
    Doubt(
        table.certificate, check.quantity, check, sentence, [(check.indication, -check.difference)], period
    ).announce()


def _shifts(changes: Sequence[drift.Change]) -> list[tuple[Decimal, Decimal]]:
    return list({change.level: to_places(change.later - change.earlier, 6) for change in changes}.items())
