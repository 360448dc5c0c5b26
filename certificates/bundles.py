"""Many certificates at once: their results as rows, and their files as a ZIP."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from tempfile import TemporaryFile
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.utils.translation import gettext as _

from certificates.models import Certificate
from lab.models import Laboratory
from lab.templatetags.lab import quantity_name, unit
from lab.views.downloads import cells_of
from metrology.budget import COVERAGE_FACTOR
from tabular import export

_FIGURES = ("air_temperature", "indication", "reference", "correction", "expanded_uncertainty")


def result_rows(certificates: Iterable[Certificate]) -> Iterator[list[Any]]:
    """A heading, then a row for each point of each certificate. There is a column of k only where some k is not 2."""
    certificates = list(certificates)
    tables = (table for certificate in certificates for table in certificate.content["results"])
    has_other_k = any("coverage_factor" in row for table in tables for row in table["rows"])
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
        "U" if has_other_k else "U (k = 2)",
        _("Conformity"),
        *(["k"] if has_other_k else []),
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
                    *([Decimal(row.get("coverage_factor", COVERAGE_FACTOR))] if has_other_k else []),
                ]


def certificates_zip(certificates: list[Certificate]) -> IO[bytes]:
    pdfs = ((certificate.download_name(), certificate.file.read()) for certificate in certificates if certificate.file)
    return zipped(pdfs, [(f"{_('results')}.csv", as_csv(result_rows(certificates)))])


def as_csv(rows: Iterable[list[Any]]) -> bytes:
    return export.to_csv(cells_of(rows), Laboratory.get().decimal_mark)


def zipped(*groups: Iterable[tuple[str, bytes]]) -> IO[bytes]:
    file = TemporaryFile()  # noqa: SIM115 (the response closes it)
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for group in groups:
            for name, content in group:
                if name not in archive.NameToInfo:
                    archive.writestr(name, content)
    file.seek(0)
    return file
