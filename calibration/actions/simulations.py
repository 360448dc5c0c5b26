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
    """Returns the result's Monte Carlo check, and queues it if it is new or has failed.

    The trials are seeded, so a result needs only one check.
    """
    actor = Actor.permitted(user, Can.SEE_RECORDS)
    simulation, is_new = Simulation.objects.get_or_create(result=result, defaults={"trials": monte_carlo.USUAL_TRIALS})
    if is_new:
        actor.record(gettext_noop("Monte Carlo check requested"), simulation)
        queue.queue(simulation)
    elif simulation.has_failed:
        queue.retry_work(user, simulation)
    return simulation


def simulate(simulation_id: int) -> None:
    """Runs a queued Monte Carlo check and stores its figures. A worker calls it."""
    queue.perform(Simulation, simulation_id, _run_trials, _store_points)


def _run_trials(simulation: Simulation) -> list[dict[str, Any]]:
    result = evaluate(loading.from_data(simulation.result.worksheet), simulation.trials)
    return [point["monte_carlo"] for point in result["points"]]


def _store_points(simulation: Simulation, points: list[dict[str, Any]]) -> None:
    simulation.points = points
