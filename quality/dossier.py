"""All that one certificate rests on, as a ZIP for an assessor."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.models import Reading
from calibration.presentation import budget_rows
from calibration.traceability import flattened, ids_in
from certificates.bundles import as_csv, zipped
from certificates.models import Certificate
from instruments.models import Characterization, Standard, StandardCertificate, StudyLevel
from instruments.models.tables import CERTIFICATE_COLUMNS, CHAMBER_COLUMNS, figures
from lab.models import Event, StoredFile
from lab.models.events import event_rows
from lab.templatetags.lab import unit
from lab.wording import say_reason


def dossier_zip(certificate: Certificate) -> IO[bytes]:
    calculation, job = certificate.calculation, certificate.job
    relied_on = [row["key"] for row in flattened(calculation.chain)]

    def stored(folder: str, files: Iterable[StoredFile | None]) -> Iterator[tuple[str, bytes]]:
        return ((f"{folder}/{file.sha256[:8]} {_safe_file_name(file.name)}", file.read()) for file in files if file)

    readings = Reading.objects.filter(Q(job=job) | Q(job=None), point__run=job.run_id).select_related(
        "point", "entered_by", "log__file", "job__instrument"
    )
    # The earlier certificates too, since a budget's drift comes from them.
    earlier = Q(
        standard__in=ids_in(calculation.chain, Standard),
        measured_on__lte=certificate.content["run"]["started_on"],
        is_void=False,
    )
    standards = StandardCertificate.objects.filter(Q(pk__in=ids_in(calculation.chain, StandardCertificate)) | earlier)
    characterizations = Characterization.objects.filter(pk__in=ids_in(calculation.chain, Characterization))
    # The run's own events are left out where they list other customers' readings.
    own_run = (
        Q(listed_under=job.run.key, action__in=("Added", "Changed", "Standards and points set", "Window confirmed"))
        if job.run
        else Q()
    )
    owners = (*job.certificates.all(), job, job.order, job.instrument)
    decisions = Q(record_type="certificates.impact", record_id__in=certificate.impacts.values("pk"))
    events = Event.objects.filter(
        Q(listed_under__in=[*(owner.key for owner in owners), *relied_on]) | own_run | decisions
    )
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
    return zipped(
        (
            (certificate.download_name(file.name.rpartition(".")[2]), file.read())
            for file in (certificate.file, certificate.dcc)
            if file
        ),
        ((f"worksheets/{name}", content) for name, content in calculation.worksheet_files().items()),
        (
            (f"results/{result.name}.json", json.dumps(result.data, indent=1).encode())
            for result in calculation.results.all()
        ),
        ((name, as_csv(rows)) for name, rows in tables.items()),
        stored("readings", {reading.log.file for reading in readings if reading.log}),
        stored("standards", (standard.document for standard in standards)),
        stored("characterizations", (report.document for report in characterizations)),
        stored(
            "characterizations",
            (level.file for level in StudyLevel.objects.filter(study__characterization__in=characterizations)),
        ),
    )


def _certificate_rows(certificates: Iterable[StandardCertificate]) -> Iterator[list[Any]]:
    """A record may have no PDF, so its figures go in as well."""
    headings = [_("Standard"), _("Issued by"), _("Number"), _("Calibrated on"), _("Valid until"), "k", _("Unit")]
    yield [*headings, *(column.label for column in CERTIFICATE_COLUMNS), f"{_('Air temperature')} (°C)"]
    for certificate in certificates:
        facts = [
            certificate.standard.code,
            certificate.issuer,
            certificate.number,
            certificate.measured_on,
            certificate.valid_until,
            certificate.k,
        ]
        for table in certificate.tables.all():
            for row in table.rows:
                yield [
                    *facts,
                    unit(table.quantity),
                    *(row.get(column.key) for column in CERTIFICATE_COLUMNS),
                    table.air_temperature,
                ]


def _characterization_rows(reports: Iterable[Characterization]) -> Iterator[list[Any]]:
    headings = [_("Issued by"), _("Number"), _("Date"), _("Valid until"), _("The figures are"), _("Unit")]
    yield [*headings, *(column.label for column in CHAMBER_COLUMNS)]
    for report in reports:
        facts = [
            report.issuer,
            report.number,
            report.measured_on,
            report.valid_until,
            report.get_width_display(),
            unit(report.quantity),
        ]
        for row in report.rows:
            yield [*facts, *(row[column.key] for column in CHAMBER_COLUMNS)]
        facts[4] = Characterization.Width.FULL.label  # the column "The figures are"
        for row in figures(report.ranges):
            yield [*facts, *(row[column.key] for column in CHAMBER_COLUMNS)]


def _reading_rows(readings: Iterable[Reading]) -> Iterator[list[Any]]:
    yield [_("Reading"), _("Value"), _("Who"), _("When"), _("File"), _("Changed by"), _("Why")]
    for reading in readings:
        yield [
            reading,
            reading.value,
            reading.entered_by,
            timezone.localtime(reading.entered_at).isoformat(timespec="seconds"),
            reading.origin,
            "",
            "",
        ]
        if reading.version <= 1:
            continue
        for change in reading.changes.all():
            yield [
                f"{reading} ({_('earlier value')})",
                change.old_value,
                change.old_entered_by,
                timezone.localtime(change.old_entered_at).isoformat(timespec="seconds"),
                change.old_origin,
                change.changed_by,
                say_reason(change.reason),
            ]


def _safe_file_name(name: str) -> str:
    return re.sub(r'[\\/:*?"<>|]', "_", name)
