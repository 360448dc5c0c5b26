from calibration.actions import jobs, logs, simulations
from lab.celery import app


@app.task
def calculate(calculation_id: int) -> None:
    jobs.calculate(calculation_id)


@app.task
def simulate(simulation_id: int) -> None:
    simulations.simulate(simulation_id)


@app.task
def analyse_logs(analysis_id: int) -> None:
    logs.analyse_logs(analysis_id)
