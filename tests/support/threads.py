from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connections

from lab.errors import Refusal


def at_once(actions):
    """Runs each in a thread with its own connection, all released together. A refusal is returned, not raised."""
    barrier = Barrier(len(actions))

    def run(action):
        try:
            barrier.wait()
            return action()
        except Refusal as refusal:
            return refusal
        finally:
            connections.close_all()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))
