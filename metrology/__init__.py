"""Turns a worksheet into a result. Imports no Django, reads no clock and touches no file."""

import compatibility  # noqa: F401  (it serves the import paths of earlier releases)
