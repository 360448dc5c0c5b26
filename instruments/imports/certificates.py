"""Standards' certificates: a whole history in one list, or one certificate's table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from instruments.actions.equipment import save_standard_certificate
from instruments.imports.outcome import Kind, Outcome, column, refuse_other_units
from instruments.imports.units import refuse_units, stated_units, units_in
from instruments.models import CertificateTable, Standard, StandardCertificate
from instruments.models.tables import certificate_rows
from lab.errors import Refusal
from lab.forms.sheets import Row
from lab.models import User
from lab.models.base import folded
from lab.permissions import Can
from lab.tabular import CERTIFICATE_FIELDS, Record, Table, correction_of
from lab.tabular import Kind as CellKind
from metrology.quantities import Quantity
from metrology.rounding import text

QUANTITY = column("quantity", "Quantity, Magnitud, Unit, Unidad")
_SPANISH = {
    "indication": "Indicación",
    "reference": "Valor de referencia",
    "correction": "Corrección",
    "uncertainty": "Incertidumbre expandida",
}
_BEGINNINGS = {
    Quantity.HUMIDITY: ("hum", "rel", "hr", "rh", "%"),
    Quantity.TEMPERATURE: ("temp", "°c", "oc"),
    Quantity.PRESSURE: ("pres", "pa"),
}
_HEADER = ("measured_on", "valid_until", "k")


def quantity_of(record: Record) -> Quantity:
    named = folded(record.values["quantity"] or "")
    for quantity, beginnings in _BEGINNINGS.items():
        if named.startswith(beginnings):
            refuse_units(units_in(record.values["quantity"]), quantity)
            return quantity
    raise Refusal(_("Row %(row)s: the quantity must be humidity, temperature or pressure.") % {"row": record.row})


def refuse_units_of_table(table: Table, quantity: Quantity) -> None:
    refuse_units(stated_units(table), quantity)


def stated_k(table: Table) -> Decimal | None:
    """From a heading such as “U (k = 2,13)”."""
    found = re.search(r"\bk\s*=\s*(\d+(?:[.,]\d+)?)", table.headings.get("uncertainty", ""), re.IGNORECASE)
    return Decimal(found[1].replace(",", ".")) if found else None


def point_of(record: Record) -> Row:
    figures = {key: record.values[key] for key in ("indication", "reference", "uncertainty")} | {
        "correction": correction_of(record)
    }
    return {key: text(value) for key, value in figures.items() if value is not None}


def take(user: User, records: Sequence[Record], table: Table, outcome: Outcome) -> None:
    refuse_other_units(table)
    grouped: dict[tuple[str, ...], list[Record]] = {}
    for record in records:
        grouped.setdefault(tuple(folded(record.values[key]) for key in ("standard", "issuer", "number")), []).append(
            record
        )
    standards = {folded(standard.code): standard for standard in Standard.objects.all()}
    for (code, *_rest), rows in grouped.items():
        first, points, faults = rows[0].values, dict[Quantity, list[Row]](), len(outcome.errors)
        for record in rows:
            with outcome.of_row(record.row, table):
                if code not in standards:
                    raise Refusal(
                        _("There is no standard with the code “%(code)s”. Add it first.") % {"code": first["standard"]}
                    )
                if any(record.values[key] != first[key] for key in _HEADER):
                    raise Refusal(
                        _("The dates or k differ from those in row %(row)s, of the same certificate.")
                        % {"row": rows[0].row}
                    )
                if stated_k(table) not in (None, first["k"]):
                    raise Refusal(_("The coverage factor differs from the one in the uncertainty's heading."))
                quantity = quantity_of(record)
                refuse_units_of_table(table, quantity)
                points.setdefault(quantity, []).extend(certificate_rows(quantity, [point_of(record)]))
        if len(outcome.errors) == faults:
            with outcome.of_row(rows[0].row, table):
                _take_certificate(user, standards[code], rows[0], points, outcome)


def _take_certificate(
    user: User, standard: Standard, first: Record, points: dict[Quantity, list[Row]], outcome: Outcome
) -> None:
    given = {key: first.values[key] for key in ("issuer", "number", *_HEADER)}
    entry = (first.row, f"{standard.code} · {given['number']}")
    if stored := standard.certificates.filter(
        is_void=False, issuer__iexact=given["issuer"], number__iexact=given["number"]
    ).first():
        same = {
            quantity: [{key: Decimal(value) for key, value in row.items()} for row in rows]
            for quantity, rows in points.items()
        }
        if {one.measures: one.rows for one in stored.tables.all()} != same or (stored.k, stored.measured_on) != (
            given["k"],
            given["measured_on"],
        ):
            raise Refusal(
                _(
                    "This certificate is already on record with other figures. Edit it there, or take it out of the "
                    "file."
                )
            )
        outcome.known.append(entry)
        return
    tables = [CertificateTable(quantity=quantity.value, points=rows) for quantity, rows in points.items()]
    save_standard_certificate(user, StandardCertificate(standard=standard, **given), tables)
    outcome.added.append(entry)


def _in_both_languages(key: str, spellings: tuple[str, ...]) -> tuple[str, ...]:
    # "Standard" heads the column of codes here, and cannot also mean the reference value.
    others = [one for one in spellings[1:] if one not in ("Standard", "Patrón")]
    return (spellings[0], _SPANISH.get(key, spellings[0]), *others)


KIND = Kind(
    title=_("Import standards' certificates"),
    advice=_(
        "One row for each point. Give the indication with the correction, the error or the reference value. The "
        "standards must exist."
    ),
    permission=Can.KEEP_EQUIPMENT,
    fields=(
        column("standard", "Standard, Patrón, Code, Código", required=True),
        column("issuer", "Issued by, Emitido por, Issuer, Laboratory, Laboratorio", required=True),
        column("number", "Certificate, Certificado, Number, Número, Número de certificado", required=True),
        column(
            "measured_on",
            "Calibrated on, Fecha de calibración, Date, Fecha, Calibration date",
            CellKind.DATE,
            required=True,
        ),
        column("valid_until", "Valid until, Válido hasta, Due date, Vencimiento", CellKind.DATE),
        column("k", "Coverage factor, Factor de cobertura, k", CellKind.NUMBER, required=True),
        replace(QUANTITY, required=True),
        *(replace(one, spellings=_in_both_languages(one.key, one.spellings)) for one in CERTIFICATE_FIELDS),
    ),
    take=take,
)
