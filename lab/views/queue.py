"""What the workers have still to do, and what they could not."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Count, Min, Q
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from lab.models.work import UNFINISHED, Progress, Work
from lab.operations import queue as work
from lab.permissions import Can
from lab.views.base import Request, allowed, find
from lab.views.forms import run_button_action

# The most tasks that are listed of each kind.
SHOWN = 20
LABELS = {
    "certificates.certificate": _("Signing a certificate"),
    "certificates.assessment": _("Impact analysis"),
    "certificates.validation": _("Validation"),
    "calibration.calculation": _("Calculation"),
    "calibration.simulation": _("Monte Carlo check"),
    "calibration.loganalysis": _("Reading loggers' files"),
    "lab.batch": _("Import, or action on a whole run"),
    "lab.message": _("E-mail"),
}


@dataclass(frozen=True)
class Kind:
    model: type[Work]
    waiting: int
    running: int
    failed: int
    waiting_since: datetime | None

    @classmethod
    def of(cls, model: type[Work]) -> "Kind":
        states = (Progress.WAITING, Progress.RUNNING, Progress.FAILED)
        figures = model._base_manager.filter(progress__in=states).aggregate(
            waiting_since=Min("progress_at", filter=Q(progress=Progress.WAITING)),
            **{state.value: Count("pk", filter=Q(progress=state)) for state in states},
        )
        return cls(model, **figures)

    @property
    def name(self) -> str:
        return self.model._meta.label_lower

    @property
    def label(self) -> Any:
        return LABELS.get(self.name, self.model._meta.verbose_name)

    def rows(self, states: tuple[Progress, ...], order: str) -> list[tuple["Kind", Work]]:
        found = self.model._base_manager.filter(progress__in=states).select_related().order_by(order)
        return [(self, task) for task in found[:SHOWN]]


@allowed(Can.SEE_RECORDS)
def queue(request: Request) -> HttpResponse:
    kinds = [Kind.of(model) for model in work.kinds_of_work()]
    failed, unfinished = [], []
    for kind in kinds:
        if kind.failed:
            failed += kind.rows((Progress.FAILED,), "-progress_at")
        if kind.waiting or kind.running:
            unfinished += kind.rows(UNFINISHED, "pk")
    context = {
        "title": gettext("Queue"),
        "kinds": kinds,
        "failed": sorted(failed, key=lambda row: row[1].progress_at, reverse=True),
        "failed_count": sum(kind.failed for kind in kinds),
        "unfinished": unfinished,
        "unfinished_count": sum(kind.waiting + kind.running for kind in kinds),
        "swept_at": work.swept_at(),
        "is_sweep_late": work.is_sweep_late(),
    }
    return render(request, "lab/queue.html", context)


@allowed(Can.RETRY_WORK)
@require_POST
def retry(request: Request, kind: str, pk: int) -> HttpResponse:
    model = next((model for model in work.kinds_of_work() if model._meta.label_lower == kind), None)
    if model is None:
        raise Http404
    failed = find(request, model, pk)
    return run_button_action(
        request, lambda: work.retry_work(request.user, failed), back=reverse("queue"), done=gettext("Queued again.")
    )
