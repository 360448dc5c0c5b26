from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from calibration.actions import jobs
from calibration.models import Calculation, Result
from lab.audit.recording import history
from lab.operations import queue
from tests.support.laboratory import change, do_waiting_work


@pytest.fixture
def calculation(lab):
    return jobs.compute_job(lab.technician, lab.measured())


def test_a_task_delivered_twice_runs_once(calculation):
    jobs.calculate(calculation.pk)
    jobs.calculate(calculation.pk)
    assert (Result.objects.count(), Calculation.objects.get().attempts) == (1, 1)


def test_a_failed_task_shows_its_cause_and_can_be_retried(lab, calculation, as_, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(jobs, "evaluate", lambda sheet: 1 / 0)
        do_waiting_work()
    client = as_(lab.technician)
    for url in (reverse("home"), calculation.get_absolute_url()):
        assert "ZeroDivisionError: division by zero" in client.get(url).text
    client.post(reverse("calculation-retry", args=[calculation.pk]))
    do_waiting_work()
    assert "Uncertainty budget at 40 %rh" in client.get(calculation.get_absolute_url()).text
    assert [event.action for event in history(calculation.job)[:3]] == ["Computed", "Task retried", "Task failed"]


def test_the_sweep_takes_work_back_only_once_its_lease_is_over(calculation):
    change(calculation, progress="running", progress_at=timezone.now() - timedelta(seconds=100))
    queue.sweep()
    assert Calculation.objects.get().progress == "running"
    change(calculation, progress_at=timezone.now() - timedelta(seconds=121))
    queue.sweep()
    assert Calculation.objects.get().progress == "waiting"


def test_work_that_keeps_killing_its_worker_fails_with_that_cause(calculation):
    change(calculation, progress="running", attempts=queue.MOST_ATTEMPTS)
    queue.sweep(at_start=True)
    assert "worker stopped" in Calculation.objects.get(progress="failed").error
