"""Standards' certificates: a whole history in one list."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from instruments.actions.equipment import refuse_copy, refuse_like_tables, save_standard_certificate
from instruments.imports.importer import Addition, Importer, Planner
from instruments.imports.points import (
    AIR_TEMPERATURE,
    QUANTITY,
    UNIT,
    air_of,
    point_of,
    quantity_of,
    stated_k,
    stated_unit_of,
)
from instruments.imports.report import ImportReport
from instruments.imports.units import refuse_foreign_units, stated_units
from instruments.models import CertificateTable, Standard, StandardCertificate
from instruments.models.tables import certificate_rows
from instruments.plausibility import Entered, warnings_among
from lab.errors import Refusal
from lab.forms.sheets import Row
from lab.models import Laboratory, User
from lab.models.base import folded
from lab.permissions import Can
from lab.wording import say
from metrology.air import by_air
from metrology.quantities import Quantity
from tabular import CERTIFICATE_FIELDS, Field, Kind, Record, Table

_CERTIFICATE = ("standard", "number")


class CertificatePlanner(Planner):
    models = (StandardCertificate,)
    # Each is tested against the work that relied on its standard.
    records_a_step = 1

    def __init__(self, table: Table, outcome: ImportReport) -> None:
        super().__init__(table, outcome)
        refuse_foreign_units(stated_units(table))
        if "k" not in table.headings and stated_k(table) is None:
            raise Refusal(_("Add a column “k” for the coverage factor, or head the uncertainty as “U (k = 2)”."))
        standards = Standard.objects.prefetch_related("channels", "certificates__tables")
        self.standards = {folded(standard.code): standard for standard in standards}
        # By standard: those on record that count, and then those of the file.
        self.histories: dict[Standard, list[Entered]] = {}
        for standard in standards:
            counted = [stored for stored in reversed(standard.certificates.all()) if not stored.is_void]
            self.histories[standard] = [(certificate, list(certificate.tables.all())) for certificate in counted]

    def additions(self, records: Iterable[Record]) -> Iterator[Addition]:
        grouped: dict[tuple[str, ...], list[Record]] = {}
        for record in records:
            key = tuple(folded(record.values[name]) for name in ("standard", "issuer", "number"))
            grouped.setdefault(key, []).append(record)
        added = []
        for rows in grouped.values():
            addition = None
            with self.outcome.of_row(rows[0].row, self.table):
                addition = self._addition(rows)
            if addition:
                added.append(addition.records[0])
                yield addition
        # Two certificates both report the step between them.
        warnings = {}
        today = Laboratory.get().today()
        for certificate in added:
            for warning in warnings_among(certificate, self.histories[certificate.standard], today):
                warnings[certificate.standard.code, say(warning)] = certificate.number
        self.outcome.slips += [f"{code} · {number}: {warning}" for (code, warning), number in warnings.items()]

    def _addition(self, rows: Sequence[Record]) -> Addition | None:
        first = rows[0]
        errors_before = self.outcome.counts["errors"]
        if (standard := self.standards.get(folded(first.values["standard"]))) is None:
            message = _("There is no standard with the code “%(code)s”. Add it first.")
            raise Refusal(message % {"code": first.values["standard"]})
        tables = self._tables(standard, rows)
        if self.outcome.counts["errors"] > errors_before:
            return None
        identity = {key: first.values[key] for key in ("issuer", "number", "traceability")}
        certificate = StandardCertificate(standard=standard, **identity, **_facts(first, self.table))
        words = f"{standard.code} · {certificate.number} · {certificate.measured_on}"
        if _is_known(certificate, tables):
            self.outcome.enter("known", first.row, words)
            return None
        refuse_like_tables(tables)
        certificate.full_clean()
        for table in tables:
            table.certificate = certificate
            table.full_clean(exclude=["certificate"])
        history = self.histories[standard]
        same_day: list[CertificateTable] = []
        for other, other_tables in history:
            if other.measured_on == certificate.measured_on:
                same_day += other_tables
        refuse_copy(tables, same_day)
        history.append((certificate, tables))
        return Addition(first.row, words, [certificate, *tables])

    def _tables(self, standard: Standard, rows: Sequence[Record]) -> list[CertificateTable]:
        table, first = self.table, rows[0]
        units: dict[Quantity, str] = {}
        points: dict[Quantity, list[tuple[Decimal | None, Row]]] = {}
        for record in rows:
            with self.outcome.of_row(record.row, table):
                if _facts(record, table) != _facts(first, table):
                    message = _("The dates or k differ from those in row %(row)s, of the same certificate.")
                    raise Refusal(message % {"row": first.row})
                quantity = quantity_of(record, table)
                if standard.channel(quantity) is None:
                    raise Refusal(_("This standard does not measure that quantity. Add it to its record first."))
                units[quantity] = stated_unit_of(record, table, units.get(quantity))
                [point] = certificate_rows(quantity, [point_of(record)], units[quantity])
                points.setdefault(quantity, []).append((air_of(record, table, quantity), point))
        return [
            CertificateTable(quantity=quantity.value, stated_unit=units[quantity], air_temperature=air, points=alike)
            for quantity in points
            for air, alike in by_air(points[quantity])
        ]

    def save(self, user: User, additions: Sequence[Addition]) -> None:
        for certificate, *tables in (addition.records for addition in additions):
            # The planner's copy of the standard does not know of those saved meanwhile.
            certificate.standard = Standard.objects.get(pk=certificate.standard_id)
            save_standard_certificate(user, certificate, tables)

    def keys_of(self, record: Any) -> set[object]:
        return {(record.standard_id, folded(record.number))} if isinstance(record, StandardCertificate) else set()


def _facts(record: Record, table: Table) -> dict[str, Any]:
    factors = {record.values["k"], stated_k(table)} - {None}
    if not factors:
        raise Refusal(_("The coverage factor is missing."))
    if len(factors) > 1:
        raise Refusal(_("The coverage factor differs from the one in the uncertainty's heading."))
    return {"k": factors.pop(), **{key: record.values[key] for key in ("measured_on", "valid_until")}}


def _is_known(certificate: StandardCertificate, given: Iterable[CertificateTable]) -> bool:
    if (stored := certificate.twins.first()) is None:
        return False
    tables = {(table.measures, table.air): table.rows for table in stored.tables.all()}
    same_facts = (stored.k, stored.measured_on) == (certificate.k, certificate.measured_on)
    if not same_facts or tables != {(table.measures, table.air): table.rows for table in given}:
        raise Refusal(
            _("This certificate is already on record with other figures. Edit it there, or take it out of the file.")
        )
    return True


def _without_standard(field: Field) -> Field:
    # "Standard" heads the column of codes here, and cannot also mean the reference value.
    return replace(
        field, spellings=tuple(spelling for spelling in field.spellings if spelling not in ("Standard", "Patrón"))
    )


IMPORTER = Importer(
    title=_("Import standards' certificates"),
    advice=_(
        "One row for each point. Give the indication with the correction, the error or the reference value. The "
        "standards must exist."
    ),
    permission=Can.KEEP_EQUIPMENT,
    route="standards",
    template=(
        Field.of(
            "standard",
            "Standard's code, Código del patrón, Code, Código",
            loose="Standard, Patrón, Equipo",
            required=True,
            repeats_unless=(),
        ),
        Field.of(
            "issuer",
            "Issued by, Emitido por, Issuer, Laboratory, Laboratorio, Calibrated by, Calibrado por",
            required=True,
            repeats_unless=_CERTIFICATE,
        ),
        Field.of(
            "number",
            "Certificate, Certificado, Certificate number, Certificate no, Número de certificado, N° certificado",
            loose="Number, Número",
            required=True,
            repeats_unless=("standard", "measured_on"),
        ),
        Field.of(
            "measured_on",
            "Calibrated on, Fecha de calibración, Calibration date, Date of measurement, Fecha de medición",
            Kind.DATE,
            loose="Date, Fecha",
            required=True,
            repeats_unless=_CERTIFICATE,
        ),
        Field.of(
            "valid_until",
            "Valid until, Válido hasta, Due date, Vencimiento, Vence, Próxima calibración",
            Kind.DATE,
            repeats_unless=_CERTIFICATE,
        ),
        Field.of("k", "Coverage factor, Factor de cobertura, k", Kind.NUMBER, repeats_unless=_CERTIFICATE),
        QUANTITY,
        *map(_without_standard, CERTIFICATE_FIELDS),
    ),
    others=(UNIT, AIR_TEMPERATURE, Field.of("traceability", "Traceable to, Trazable a, Traceability, Trazabilidad")),
    take=CertificatePlanner.take,
    planner=CertificatePlanner,
)
