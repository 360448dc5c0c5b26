"""Someone who keeps saving a form while a worker is busy with another's batch."""

import time
from itertools import count
from statistics import median

from django.test import Client
from django.urls import reverse

from benchmarks.measure import agree, at_most, report, timed
from lab.models import Batch, User
from lab.models.work import UNFINISHED, Work


class Colleague:
    def __init__(self, user: User) -> None:
        self._client, self._numbers = Client(HTTP_HOST="127.0.0.1"), count()
        self._client.force_login(user)
        self._idle = median(self._save() for _ in range(41))

    def _save(self) -> float:
        time.sleep(0.1)
        typed = {"name": f"Colleague's customer {next(self._numbers)}", "address": "1 Street"}
        return timed(
            lambda: agree("A save", self._client.post(reverse("customer-add"), typed).status_code, 302)
        ).elapsed

    def works_during(self, what: str, batch: Batch, *following: type[Work]) -> None:
        """Until the batch is done, and the work of those kinds that it has queued."""
        models: list[type[Work]] = [Batch, *following]
        waits, start = [self._save()], time.perf_counter()
        while any(model._base_manager.filter(progress__in=UNFINISHED).exists() for model in models):
            waits.append(self._save())
        batch.refresh_from_db()
        agree(what, (batch.progress, batch.error, batch.refusals), ("done", "", []))
        report(
            f"Slowest save during {what}",
            f"{1000 * max(waits):.0f} ms against {1000 * self._idle:.1f} ms",
            f"median {1000 * median(waits):.0f} ms of {len(waits)} in {time.perf_counter() - start:.0f} s",
            at_most(max(waits) / self._idle, 10),
        )
