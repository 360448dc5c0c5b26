from certificates.actions import impact, validation
from certificates.actions.issue import issue_certificate
from lab.celery import app
from lab.models import Laboratory
from lab.side_work import aside


@app.task
def issue(certificate_id: int) -> None:
    if Laboratory.get().timestamp_url:
        aside(issue_certificate, certificate_id)
    else:
        issue_certificate(certificate_id)


@app.task
def assess(assessment_id: int) -> None:
    impact.assess(assessment_id)


@app.task
def validate(validation_id: int) -> None:
    validation.validate(validation_id)
