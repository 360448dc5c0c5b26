"""Orders, runs, readings, jobs, their results and their review."""

import compatibility  # noqa: F401  (it serves the import paths of earlier releases)
