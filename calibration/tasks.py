from calibration.actions import jobs
from lab.celery import app


@app.task
def calculate(calculation_id: int) -> None:
    jobs.calculate(calculation_id)
