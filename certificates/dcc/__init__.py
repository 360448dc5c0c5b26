"""Writes a certificate as a Digital Calibration Certificate (PTB's schema 3.3.0)."""

from certificates.dcc.document import dcc_xml

__all__ = ["dcc_xml"]
