"""Customers' instruments, and the laboratory's own standards and chambers."""

import compatibility  # noqa: F401  (it serves the import paths of earlier releases)
