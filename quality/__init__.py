"""The quality manager's work: traceability, impact assessments, validation and the dossier."""
