from certificates.actions import impact, validation
from certificates.actions.issue import issue_certificate
from lab.celery import app


@app.task
def issue(certificate_id: int) -> None:
    issue_certificate(certificate_id)


@app.task
def assess(assessment_id: int) -> None:
    impact.assess(assessment_id)


@app.task
def validate(validation_id: int) -> None:
    validation.validate(validation_id)
