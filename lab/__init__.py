"""The Django project, and the laboratory itself: people, customers, files and the audit trail."""
