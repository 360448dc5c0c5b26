from typing import Any

from django.db import transaction
from django.utils.translation import gettext_noop

from calibration.models import Result, Simulation
from lab.audit.recording import Actor
from lab.models import User
from lab.operations import queue
from lab.permissions import Can
from metrology import loading, monte_carlo
from metrology.evaluation import evaluate


@transaction.atomic
def request_simulation(user: User, result: Result) -> Simulation:
    """It is seeded, so a result needs only one."""
    actor = Actor.permitted(user, Can.SEE_RECORDS)
    simulation, is_new = Simulation.objects.get_or_create(result=result, defaults={"trials": monte_carlo.USUAL_TRIALS})
    if is_new:
        actor.record(gettext_noop("Monte Carlo check requested"), simulation)
        queue.queue(simulation)
    elif simulation.has_failed:
        queue.retry_work(user, simulation)
    return simulation


def simulate(simulation_id: int) -> None:
    queue.perform(Simulation, simulation_id, _run_trials, _keep)


def _run_trials(simulation: Simulation) -> list[dict[str, Any]]:
    result = evaluate(loading.from_data(simulation.result.worksheet), simulation.trials)
    return [point["monte_carlo"] for point in result["points"]]


def _keep(simulation: Simulation, points: list[dict[str, Any]]) -> None:
    simulation.points = points
