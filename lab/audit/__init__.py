"""The audit trail: writing it, showing it, checking its chain, and the triggers that protect records."""
