"""Issues, signs and hands out certificates."""

import compatibility  # noqa: F401  (it serves the import paths of earlier releases)
