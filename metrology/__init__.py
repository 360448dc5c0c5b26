"""Turns a worksheet into a result. Imports no Django, reads no clock and touches no file."""
