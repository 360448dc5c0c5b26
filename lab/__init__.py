"""The Django project, and the laboratory itself: people, customers, files and the audit trail."""

import compatibility  # noqa: F401  (it serves the import paths of earlier releases)
