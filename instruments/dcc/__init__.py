"""Reads a standard's certificate from a Digital Calibration Certificate, alone or inside a PDF."""

from instruments.dcc.files import LARGEST_PDF, LARGEST_XML
from instruments.dcc.reading import Dcc, read_dcc

__all__ = ["LARGEST_PDF", "LARGEST_XML", "Dcc", "read_dcc"]
