"""A standard's certificate, loaded from a DCC through the page."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from lab.models import Laboratory
from tests.support.certificates import shown
from tests.support.dcc import expanded, listed, look_alike, pdf_with, table
from tests.support.forms import fields_of
from tests.support.laboratory import change, days_ago
from tests.support.pdfs import needs_pdf

KELVIN = r"\kelvin"
THERMOMETER = look_alike(
    table(listed("263.13 293.16 323.18", KELVIN), None, listed("-0.08 0.00 0.12", KELVIN, expanded("0.05")))
)


@pytest.fixture
def standard(lab):
    return lab.add_standard("PAT-02")


@pytest.fixture
def preview(lab, as_, standard):
    url = reverse("standard-certificate-load", args=[standard.pk])
    return lambda content: as_(lab.manager).post(url, {"file": SimpleUploadedFile("certificate", content)})


def save(page, standard):
    response = page.client.post(reverse("standard-certificate-add", args=[standard.pk]), fields_of(page))
    assert response.status_code == 302, shown(response)
    return standard.certificates.get()


def figures(points):
    return [[point[key] for key in ("indication", "correction", "uncertainty")] for point in points]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_dcc_is_previewed_and_then_saved_as_corrections(standard, preview, encoding):
    page = preview(THERMOMETER.decode().replace("utf-8", encoding).encode(encoding))
    assert "The file is for serial number SN-1, SN-2" in shown(page)
    assert not standard.certificates.exists()
    saved = save(page, standard)
    assert (saved.issuer, saved.number, str(saved.measured_on)) == ("Metrología de Prueba", "LT-204", "2024-03-06")
    assert figures(saved.tables.get(quantity="temperature").points) == [
        ["-10.10", "0.08", "0.05"],
        ["20.01", "0.00", "0.05"],
        ["50.15", "-0.12", "0.05"],
    ]


@needs_pdf
def test_our_own_pdf_loads_back_to_its_printed_figures_and_is_kept(lab, standard, preview):
    change(Laboratory.get(), decimal_mark=",")
    change(standard, serial="sn-001")
    certificate = lab.issued()
    page = preview(certificate.file.read())
    assert "serial number" not in shown(page)
    saved = save(page, standard)
    assert (saved.number, saved.measured_on, saved.k) == (certificate.number, days_ago(5), 2)
    assert figures(saved.tables.get().points) == [
        ["40.1", "1.05", "0.84"],
        ["59.8", "1.7", "1.2"],
        ["88.9", "2.6", "1.6"],
    ]
    assert (saved.document.read(), saved.document.content_type) == (certificate.file.read(), "application/pdf")


def test_a_file_that_cannot_be_read_is_refused_with_the_cause(preview):
    for content, cause in (
        (THERMOMETER[:-30], "well-formed XML"),
        (THERMOMETER.replace(b"?>", b'?><!DOCTYPE x [<!ENTITY e "1">]>'), "DOCTYPE"),
        (THERMOMETER.replace(b"3.3.0", b"2.4.0"), "Schemas 3.1 to 3.3"),
        (THERMOMETER.replace(KELVIN.encode(), rb"\metre"), "no unit of temperature"),
        (pdf_with({"notes.txt": b"notes"}), "no Digital Calibration Certificate attached"),
    ):
        assert cause in shown(preview(content))
