from certificates.actions.issue import issue_certificate
from lab.celery import app


@app.task
def issue(certificate_id: int) -> None:
    issue_certificate(certificate_id)
