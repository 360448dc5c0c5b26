"""Amending certificates, and looking into their files as a recipient would."""

import csv
import io
import tempfile
from pathlib import Path

import zxingcpp
from lxml import html
from PIL import Image

from certificates.actions.amend import start_amendment
from certificates.models import Certificate
from tests.support.laboratory import change
from tests.support.pdfs import poppler

MARKUP = "<b>A&B</b> %(x)s {{7}}"


def fresh(certificate):
    return Certificate.objects.get(pk=certificate.pk)


def reopened(lab, certificate, reason="Wrong serial number", **instrument):
    job = start_amendment(lab.manager, certificate, reason)
    if instrument:
        change(job.instrument, **instrument)
    return job


def shown(response):
    """The text of a page's main part."""
    return " ".join(" ".join(html.fromstring(response.text).xpath("//main//text()")).split())


def csv_rows(content, delimiter=","):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=delimiter))


def attachments_of(pdf):
    with tempfile.TemporaryDirectory() as folder:
        poppler("pdfdetach", pdf, "-saveall", "-o", folder)
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def qr_codes_of(pdf):
    """Those of the first page, at the 203 dots an inch of a label printer."""
    with tempfile.TemporaryDirectory() as folder:
        poppler("pdftoppm", pdf, "-r", "203", "-gray", "-singlefile", after=[f"{folder}/page"])
        with Image.open(f"{folder}/page.pgm") as page:
            return sorted(code.text for code in zxingcpp.read_barcodes(page, formats=zxingcpp.BarcodeFormat.QRCode))
