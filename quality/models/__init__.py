"""These keep the app label `certificates`, and their migrations are there: audit events and backups store it."""

from quality.models.impact import Assessment, Impact
from quality.models.validation import Validation

__all__ = ["Assessment", "Impact", "Validation"]
