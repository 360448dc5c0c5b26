"""The tasks keep their names from version 0.1, since a broker may hold calls across an upgrade."""

from lab.celery import app
from quality.actions import impact, validation


@app.task(name="certificates.tasks.assess")
def assess(assessment_id: int) -> None:
    impact.assess(assessment_id)


@app.task(name="certificates.tasks.validate")
def validate(validation_id: int) -> None:
    validation.validate(validation_id)
