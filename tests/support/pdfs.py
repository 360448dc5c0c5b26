"""Reads PDFs with Poppler, which shares no code with what wrote them."""

import subprocess
import tempfile

import pytest

from lab.pdf import libraries
from tests.support.services import program

needs_pdf = pytest.mark.skipif(not libraries.can_render(), reason=libraries.advice())


def poppler(tool, pdf, *flags, after=()):
    with tempfile.NamedTemporaryFile(suffix=".pdf") as file:
        file.write(pdf)
        file.flush()
        command = [program(tool, "poppler-utils"), *flags, file.name, *after]
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def pages_of(pdf):
    """Each page's text, with every run of white space as one space."""
    return [" ".join(page.split()) for page in poppler("pdftotext", pdf, "-layout", after=["-"]).split("\f")[:-1]]


def text_of(pdf):
    return " ".join(pages_of(pdf))
