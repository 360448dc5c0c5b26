"""Figures of a standard's certificate that are possible, but more often a copying mistake."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import product
from math import hypot
from statistics import median

from instruments.drift import Step, steps_in
from instruments.models import CertificateTable, StandardCertificate
from metrology import curves
from metrology.conditions import departure_values
from metrology.interpolation import interpolate
from metrology.rounding import to_places
from metrology.wording import Sentence
from metrology.wording import gettext_noop as _

# A misplaced decimal mark is a factor of ten, and U seldom varies by half that within one table.
_UNLIKELY_RATIO = 5


# A certificate with its tables. They need not be saved yet.
Entered = tuple[StandardCertificate, Sequence[CertificateTable]]


def plausibility_warnings(certificate: StandardCertificate, today: date) -> list[Sentence]:
    if certificate.is_void:
        return []
    stored = certificate.standard.certificates.filter(is_void=False).order_by("pk").prefetch_related("tables")
    return warnings_among(certificate, [(other, list(other.tables.all())) for other in stored], today)


def warnings_among(certificate: StandardCertificate, history: Sequence[Entered], today: date) -> list[Sentence]:
    """Returns the warnings about a certificate, which need not be saved yet.

    `history` has each of the standard's certificates that counts, this one too, in the order of their entry.
    """
    tables = next(other_tables for other, other_tables in history if other == certificate)
    warnings = [*_validity_warnings(certificate, today), *_same_day_warnings((certificate, tables), history)]
    by_date: list[CertificateTable] = []
    for _certificate, entered_tables in sorted(history, key=lambda entered: entered[0].measured_on):
        by_date += entered_tables
    for table in tables:
        warnings += _table_warnings(table)
        if certificate.standard.channel(table.quantity):
            for step in steps_in([other for other in by_date if other.quantity == table.quantity]):
                if table in (step.earlier, step.later):
                    warnings += _step_warnings(step)
    return warnings


def _validity_warnings(certificate: StandardCertificate, today: date) -> Iterator[Sentence]:
    months, interval = certificate.interval_months, certificate.standard.interval_months
    if certificate.valid_until >= today and months > interval + 1:
        template = _("It is valid for %(months)s months, and the standard's interval is %(interval)s.")
        yield Sentence.of(template, months=months, interval=interval)


def _same_day_warnings(entered: Entered, history: Sequence[Entered]) -> Iterator[Sentence]:
    certificate, tables = entered
    for other, other_tables in history:
        if other == certificate or other.measured_on != certificate.measured_on:
            continue
        if any(
            mine.quantity == theirs.quantity and mine.is_like(theirs) for mine, theirs in product(tables, other_tables)
        ):
            template = _(
                "Certificate %(number)s has the same date, and the one entered later is used. If one replaces the "
                "other, mark that other as entered in error."
            )
            yield Sentence.of(template, number=other.number)


def _table_warnings(table: CertificateTable) -> Iterator[Sentence]:
    rows, unit = table.rows, table.measures.unit
    residual, row = max(zip(table.curve().residuals, rows, strict=True), key=lambda pair: abs(pair[0]))
    if abs(residual) > row["uncertainty"]:
        template = _("At %(level)s %(unit)s the correction lies further from the curve than its U.")
        yield Sentence.of(template, level=row["indication"], unit=unit)
    x = [row["indication"] for row in rows]
    y = [row["correction"] for row in rows]
    expanded = [row["uncertainty"] for row in rows]
    if departure := curves.largest_departure(table.curve(), x, y, expanded, table.measures.scale.same_level):
        template = _(
            "Between %(low)s and %(high)s %(unit)s the curve departs from the points by %(value)s %(unit)s, which is "
            "more than their U. Check the figures, or choose another degree."
        )
        yield Sentence.of(template, unit=unit, **departure_values(departure))
    if table.degree != table.usable_degree:
        template = _("The table in %(unit)s has too few levels for its stated degree, so the usual degree is used.")
        yield Sentence.of(template, unit=unit)
    for row in table.reversed_rows:
        template = _("At %(level)s %(unit)s the correction has the sign of an error. Correct the table.")
        yield Sentence.of(template, level=row["indication"], unit=unit)
    usual = median(row["uncertainty"] for row in rows)
    for row in rows:
        if not usual / _UNLIKELY_RATIO < row["uncertainty"] < usual * _UNLIKELY_RATIO:
            template = _("At %(level)s %(unit)s U is %(value)s %(unit)s, very unlike that of the other points.")
            yield Sentence.of(template, level=row["indication"], value=row["uncertainty"], unit=unit)
    if 0 < sum("as_found" in row for row in rows) < len(rows):
        template = _("Only some points in %(unit)s have a correction before adjustment. The drift needs one at each.")
        yield Sentence.of(template, unit=unit)


def _step_warnings(step: Step) -> Iterator[Sentence]:
    placeholders = {
        "first": step.earlier.certificate.number,
        "second": step.later.certificate.number,
        "unit": step.later.measures.unit,
    }
    change = step.largest
    beyond_u = change.size > hypot(*(_uncertainty_at(table, change.level) for table in (step.earlier, step.later)))
    if not beyond_u:
        return
    if max(abs(other.earlier + other.later) for other in step.changes) < change.size / 2:
        template = _(
            "The corrections in %(unit)s of %(first)s and %(second)s have opposite signs. Does one of them state "
            "errors, and not corrections?"
        )
        yield Sentence.of(template, **placeholders)
    else:
        template = _(
            "From %(first)s to %(second)s the correction at %(level)s %(unit)s changes by %(size)s %(unit)s, more "
            "than their uncertainties explain."
        )
        yield Sentence.of(
            template, level=to_places(change.level, 0), size=to_places(change.size, 3).normalize(), **placeholders
        )


def _uncertainty_at(table: CertificateTable, level: Decimal) -> Decimal:
    return interpolate([(row["reference"], row["uncertainty"]) for row in table.rows], level)
