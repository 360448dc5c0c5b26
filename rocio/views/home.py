"""The signed-in person's work queue."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Count, Exists, OuterRef
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibration.models import Calculation, Job, JobState
from certificates.models import Certificate, SigningKey
from certificates.views.certificates import certificates
from lab.models.work import Progress
from lab.operations.backup import daily
from lab.permissions import Can
from lab.views.base import Link, Request, allowed
from quality import dashboard
from rocio import checklist

SHOWN = 12


@dataclass(frozen=True)
class Queue:
    title: str
    jobs: list[Job]
    count: int
    state: str
    empty: str
    action: Link | None = None


@allowed(Can.SIGN_IN)
def home(request: Request) -> HttpResponseBase:
    user = request.user
    if not user.can(Can.SEE_RECORDS):
        return certificates(request)
    steps = checklist.steps()
    is_manager = user.can(Can.MANAGE_QUALITY)
    context = {
        "steps": [(step, user.can(step.permission)) for step in steps],
        "next_step": next((step for step in steps if not step.is_done), None),
        "queues": [queue for queue in _queues(request) if queue.count or (queue.empty and not steps)],
        "runs_to_review": _runs_to_review() if user.can(Can.APPROVE) else (),
        "failures": _failures(),
        "desk": dashboard.overview() if is_manager else None,
        "equipment": [] if steps or is_manager else dashboard.equipment_to_watch(),
        "key": SigningKey.objects.first(),
        "backup": daily.status_of(request.laboratory) if daily.is_automatic(request.laboratory) else None,
        "is_password_exposed": user.can(Can.ADMINISTER) and request.laboratory.is_timestamp_password_exposed,
        "certificates": Certificate.objects.for_lists()[:6],
    }
    return render(request, "rocio/home.html", context)


def _queues(request: Request) -> list[Queue]:
    def queue(title: str, state: JobState, empty: str = "", action: Link | None = None) -> Queue:
        jobs = Job.objects.filter(state=state)
        return Queue(title, list(jobs.for_lists().order_by("pk")[:SHOWN]), jobs.count(), state.value, empty, action)

    user, queues = request.user, []
    if user.can(Can.APPROVE):
        queues.append(queue(_("To review"), JobState.SUBMITTED, _("Nothing is waiting for review.")))
    if user.can(Can.CALIBRATE):
        queues += [
            queue(_("Returned by the signatory"), JobState.RETURNED),
            queue(
                _("In progress"),
                JobState.MEASURING,
                _("Nothing is in progress. Set up a run for a job that is waiting."),
            ),
            queue(
                _("Waiting for a run"),
                JobState.RECEIVED,
                _("Nothing is waiting. Receive an order when instruments arrive."),
                Link(_("Set up run"), reverse("run-add")),
            ),
        ]
    return queues or [
        queue(_("In review"), JobState.SUBMITTED, _("Nothing is waiting for review.")),
        queue(_("In progress"), JobState.MEASURING),
    ]


def _runs_to_review() -> Any:
    """Returns the runs with several submitted jobs, which are quicker to approve together."""
    waiting = Job.objects.filter(state=JobState.SUBMITTED).values("run", "run__number").annotate(count=Count("pk"))
    return waiting.filter(count__gt=1).order_by("run")[:SHOWN]


def _failures() -> list[Any]:
    newer = Calculation.objects.filter(job=OuterRef("job"), pk__gt=OuterRef("pk"))
    calculations = Calculation.objects.filter(~Exists(newer), progress=Progress.FAILED, job__in=Job.objects.open())
    return [
        *Certificate.objects.filter(progress=Progress.FAILED)[:SHOWN],
        *calculations.select_related("job")[:SHOWN],
    ]
