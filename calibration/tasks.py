from calibration.actions import jobs, simulations
from lab.celery import app


@app.task
def calculate(calculation_id: int) -> None:
    jobs.calculate(calculation_id)


@app.task
def simulate(simulation_id: int) -> None:
    simulations.simulate(simulation_id)
