"""Certificates as ZIP files and as rows: a customer's whole set, and one certificate's dossier for an assessor."""

import json
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from tempfile import TemporaryFile
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.db.models import Q
from django.utils.translation import gettext as _

from calibration.models import Reading
from calibration.presentation import budget_rows
from calibration.traceability import flattened
from certificates.models import Certificate
from instruments.models import Characterization, Standard, StandardCertificate, StudyLevel
from instruments.models.tables import CERTIFICATE_COLUMNS, CHAMBER_COLUMNS
from lab.models import Event, Laboratory, StoredFile
from lab.models.events import event_rows
from lab.tabular import export
from lab.templatetags.lab import quantity_name, unit
from lab.views.base import cells_of

_FIGURES = ("air_temperature", "indication", "reference", "correction", "expanded_uncertainty")


def result_rows(certificates: Iterable[Certificate]) -> Iterator[list[Any]]:
    yield [
        _("Certificate"),
        _("State"),
        _("Serial number"),
        _("Calibrated on"),
        _("Quantity"),
        _("Unit"),
        _("After adjustment"),
        _("Set point"),
        f"{_('Air temperature')} (°C)",
        _("Indication"),
        _("Reference value"),
        _("Correction"),
        "U (k = 2)",
        _("Conformity"),
    ]
    for certificate in certificates:
        item = certificate.content["item"]
        head = [
            certificate.number,
            certificate.standing.label,
            item["serial"] or item["laboratory_number"],
            certificate.content["run"]["finished_on"],
        ]
        for result in certificate.content["results"]:
            stage = [
                quantity_name(result["quantity"]),
                unit(result["quantity"]),
                _("yes") if result["after_adjustment"] else _("no"),
            ]
            for row in result["rows"]:
                yield [
                    *head,
                    *stage,
                    row["nominal"],
                    *(Decimal(row[key]) if key in row else None for key in _FIGURES),
                    row["outcome"] and _(row["outcome"]),
                ]


def download_name(certificate: Certificate, ending: str = "pdf") -> str:
    """A file that is no longer valid says so in its name, since its bytes cannot."""
    name = certificate.file_name(ending)
    return name if certificate.is_in_force else f"{str(certificate.standing.label).upper()} {name}"


def certificates_zip(certificates: list[Certificate]) -> IO[bytes]:
    pdfs = ((download_name(one), one.file.read()) for one in certificates if one.file)
    return _zipped(pdfs, [(f"{_('results')}.csv", _csv(result_rows(certificates)))])


def dossier_zip(certificate: Certificate) -> IO[bytes]:
    calculation, job = certificate.calculation, certificate.job
    relied_on = [row["key"] for row in flattened(calculation.chain)]

    def ids(model: Any) -> list[str]:
        return [key.partition(":")[2] for key in relied_on if key.startswith(f"{model._meta.label_lower}:")]

    def stored(folder: str, files: Iterable[StoredFile | None]) -> Iterator[tuple[str, bytes]]:
        return ((f"{folder}/{file.sha256[:8]} {_safe(file.name)}", file.read()) for file in files if file)

    readings = Reading.objects.filter(Q(job=job) | Q(job=None), point__run=job.run_id).select_related(
        "point", "entered_by", "log__file", "job__instrument"
    )
    # The earlier certificates too, since a budget's drift comes from them.
    earlier = Q(standard__in=ids(Standard), measured_on__lte=certificate.content["run"]["started_on"], is_void=False)
    standards = StandardCertificate.objects.filter(Q(pk__in=ids(StandardCertificate)) | earlier)
    characterizations = Characterization.objects.filter(pk__in=ids(Characterization))
    # The run's own events are left out where they list other customers' readings.
    own_run = (
        Q(listed_under=job.run.key, action__in=("Added", "Changed", "Standards and points set", "Window confirmed"))
        if job.run
        else Q()
    )
    owners = (*job.certificates.all(), job, job.order, job.instrument)
    decisions = Q(record_type="certificates.impact", record_id__in=certificate.impacts.values("pk"))
    events = Event.objects.filter(Q(listed_under__in=[*(one.key for one in owners), *relied_on]) | own_run | decisions)
    tables = {
        "readings.csv": _reading_rows(readings),
        "audit-events.csv": event_rows(events.select_related("actor").order_by("pk")),
        "traceability.csv": [
            [_("Step"), _("What"), _("Record"), _("Serial number or validity")],
            *([row["depth"] + 1, _(row["kind"]), row["name"], row["detail"]] for row in flattened(calculation.chain)),
        ],
        "standards/certificates.csv": _certificate_rows(standards.select_related("standard")),
        "characterizations/characterizations.csv": _characterization_rows(characterizations),
        **{f"budgets/{result.name}.csv": budget_rows(result) for result in calculation.results.all()},
    }
    return _zipped(
        (
            (download_name(certificate, file.name.rpartition(".")[2]), file.read())
            for file in (certificate.file, certificate.dcc)
            if file
        ),
        ((f"worksheets/{name}", content) for name, content in calculation.worksheet_files().items()),
        (
            (f"results/{result.name}.json", json.dumps(result.data, indent=1).encode())
            for result in calculation.results.all()
        ),
        ((name, _csv(rows)) for name, rows in tables.items()),
        stored("readings", {reading.log.file for reading in readings if reading.log}),
        stored("standards", (one.document for one in standards)),
        stored("characterizations", (one.document for one in characterizations)),
        stored(
            "characterizations",
            (level.file for level in StudyLevel.objects.filter(study__characterization__in=characterizations)),
        ),
    )


def _certificate_rows(certificates: Iterable[StandardCertificate]) -> Iterator[list[Any]]:
    """A record may have no PDF, so its figures go in as well."""
    headings = [_("Standard"), _("Issued by"), _("Number"), _("Calibrated on"), _("Valid until"), "k", _("Unit")]
    yield [*headings, *(column.label for column in CERTIFICATE_COLUMNS)]
    for one in certificates:
        facts = [one.standard.code, one.issuer, one.number, one.measured_on, one.valid_until, one.k]
        for table in one.tables.all():
            for row in table.rows:
                yield [*facts, unit(table.quantity), *(row.get(column.key) for column in CERTIFICATE_COLUMNS)]


def _characterization_rows(reports: Iterable[Characterization]) -> Iterator[list[Any]]:
    headings = [_("Issued by"), _("Number"), _("Date"), _("Valid until"), _("The figures are"), _("Unit")]
    yield [*headings, *(column.label for column in CHAMBER_COLUMNS)]
    for one in reports:
        facts = [one.issuer, one.number, one.measured_on, one.valid_until, one.get_width_display(), unit(one.quantity)]
        for row in one.rows:
            yield [*facts, *(row[column.key] for column in CHAMBER_COLUMNS)]


def _reading_rows(readings: Iterable[Reading]) -> Iterator[list[Any]]:
    yield [_("Reading"), _("Value"), _("Who"), _("When"), _("File"), _("Why")]
    for reading in readings:
        yield [
            reading,
            reading.value,
            reading.entered_by,
            reading.entered_at.isoformat(timespec="seconds"),
            reading.origin,
            "",
        ]
        for change in reading.changes.all() if reading.version > 1 else ():
            yield [
                f"{reading} ({_('Replaced').lower()})",
                change.old_value,
                change.old_entered_by,
                change.old_entered_at.isoformat(timespec="seconds"),
                change.old_origin,
                change.reason,
            ]


def _safe(name: str) -> str:
    return re.sub(r'[\\/:*?"<>|]', "_", name)


def _csv(rows: Iterable[list[Any]]) -> bytes:
    return export.to_csv(cells_of(rows), Laboratory.get().decimal_mark)


def _zipped(*groups: Iterable[tuple[str, bytes]]) -> IO[bytes]:
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for name, content in (entry for group in groups for entry in group):
            if name not in archive.NameToInfo:
                archive.writestr(name, content)
    file.seek(0)
    return file
