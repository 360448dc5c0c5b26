"""Computing a job, giving reasons for its findings, and submitting, returning or approving it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibration.actions.locks import lock_open_job
from calibration.actions.orders import change_job
from calibration.authorization import require_performer
from calibration.grid import Grid
from calibration.inputs import load_grid
from calibration.models import Approval, Calculation, Deviation, Job, JobState, Result, Run
from calibration.review import Review
from calibration.traceability import chain_of, flattened, rely_on, sensors_of
from calibration.versions import VERSION
from lab.actions.records import cleaned_reason, locked, save_record
from lab.audit.recording import SYSTEM, Actor
from lab.errors import Refusal
from lab.models import Laboratory, User
from lab.operations import queue
from lab.permissions import Can
from metrology import loading
from metrology.evaluation import evaluate


@transaction.atomic
def compute_job(user: User, job: Job, grid: Grid | None = None) -> Calculation:
    """Freezes the job's inputs, queues them for a worker, and returns the calculation.

    Asking again with the same inputs returns the same calculation.
    """
    actor = Actor.permitted(user, Can.CALIBRATE)
    job = lock_open_job(job)
    require_performer(user, job.run)
    review = Review(job, grid)
    if (prepared := _prepare_calculation(user, review)) is None:
        assert review.calculation
        return review.calculation
    return _queue_calculation(actor, job, *prepared)


def compute_run(user: User, run: Run, report: Callable[[int], None] = lambda done: None) -> list[Job]:
    """Queues a calculation for each open job of the run that needs one, and returns all the open jobs.

    A blocked job holds up only itself, and its page and the run's say why. Each job is prepared outside the write lock.
    If a record changes meanwhile, its result is stale, as after any change.
    """
    Actor.permitted(user, Can.CALIBRATE)
    require_performer(user, run)
    grid = load_grid(run.pk)
    jobs = [job for job in grid.jobs if not job.is_closed]
    for done, job in enumerate(jobs):
        report(done)
        with suppress(Refusal):
            review = Review(job, grid)
            if prepared := _prepare_calculation(user, review):
                with transaction.atomic():
                    actor = Actor.permitted(user, Can.CALIBRATE)
                    current = lock_open_job(job)
                    if (current.run_id, current.state, current.calculation) == (run.pk, job.state, review.calculation):
                        _queue_calculation(actor, current, *prepared)
    return jobs


def _prepare_calculation(user: User, review: Review) -> tuple[Calculation, list[str]] | None:
    """Returns an unsaved calculation and the keys of all that it relies on, or None if the latest is up to date."""
    if (inputs := review.inputs) is None:
        raise Refusal(_("Put the job in a run first."))
    if review.blockers:
        raise Refusal(review.result_obstacle)
    is_usable = review.calculation and not review.calculation.has_failed and not review.is_certified
    if is_usable and not review.changes:
        return None
    calculation = Calculation(
        inputs=inputs.frozen(), chain=chain_of(inputs), sensors=sensors_of(inputs), requested_by=user
    )
    readers = set()
    for owner in (None, review.job.pk):  # None stands for the reference's readings
        readers |= {person.key for person in inputs.grid.entered_by.get(owner, ())}
    return calculation, [user.key, *readers, *(node["key"] for node in flattened(calculation.chain))]


def _queue_calculation(actor: Actor, job: Job, calculation: Calculation, relied_on: list[str]) -> Calculation:
    if job.state == JobState.SUBMITTED:
        job.state, job.submitted_by = JobState.MEASURING, None
        change_job(actor, job, gettext_noop("Taken back from review"))
    calculation.job = job
    calculation.save()
    rely_on(calculation, relied_on)
    actor.record(gettext_noop("Calculation requested"), calculation)
    queue.queue(calculation)
    return calculation


def calculate(calculation_id: int) -> None:
    """Evaluates a queued calculation's worksheets and stores the results. A worker calls it."""
    queue.perform(Calculation, calculation_id, _evaluate_worksheets, _save_results)


def _evaluate_worksheets(calculation: Calculation) -> dict[str, dict[str, Any]]:
    try:
        sheets = sorted(calculation.inputs["worksheets"].items())
        return {name: evaluate(loading.from_data(sheet)) for name, sheet in sheets}
    except loading.WorksheetError as error:
        raise Refusal(str(error)) from error


def _save_results(calculation: Calculation, results: dict[str, dict[str, Any]]) -> None:
    for name, data in results.items():
        Result.objects.create(calculation=calculation, name=name, data=data, software_version=VERSION)
    SYSTEM.record(gettext_noop("Computed"), calculation)


@transaction.atomic
def give_reasons(user: User, job: Job, reasons: Mapping[str, str]) -> None:
    """Accepts findings, by their keys, as deviations from the method."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    job = _lock_unsubmitted_job(job)
    require_performer(user, job.run)
    if not reasons:
        return
    findings = {reasoned.key: reasoned for reasoned in Review(job).findings}
    for key, reason in reasons.items():
        if key not in findings:
            raise Refusal(_("The job has been computed again, and no longer has that finding."))
        finding = findings[key].finding
        deviation = findings[key].deviation or Deviation(
            job=job, finding_key=key, code=finding.code, finding=finding.as_data()
        )
        if deviation.reason != cleaned_reason(reason):
            deviation.reason = cleaned_reason(reason)
            deviation.given_by = user
            deviation.is_standing = False
            save_record(actor, deviation, action=gettext_noop("Reason given"))


@transaction.atomic
def submit_job(user: User, job: Job) -> Job:
    """Submits a job for review. It needs an up-to-date result, and a reason for each finding."""
    actor = Actor.permitted(user, Can.CALIBRATE)
    job = _lock_unsubmitted_job(job)
    require_performer(user, job.run)
    review = Review(job)
    if review.obstacle or review.calculation is None:
        raise Refusal(review.obstacle)
    for reasoned in review.findings:
        if reasoned.deviation and reasoned.deviation.pk is None:
            save_record(actor, reasoned.deviation, action=gettext_noop("Standing reason applied"))
    rely_on(review.calculation, [user.key])
    job.state = JobState.SUBMITTED
    job.submitted_by = user
    job.comment = ""
    return change_job(actor, job, gettext_noop("Submitted"))


@transaction.atomic
def return_job(user: User, job: Job, comment: str) -> Job:
    """Returns a job in review to the technician, with a comment that says what should be done."""
    actor = Actor.permitted(user, Can.APPROVE)
    job = lock_open_job(job)
    if job.state != JobState.SUBMITTED:
        raise Refusal(_("Only a job in review can be returned."))
    job.state, job.comment = JobState.RETURNED, cleaned_reason(comment)
    return change_job(actor, job, gettext_noop("Returned"), job.comment)


def accept_job(user: User, job: Job, calculation_id: int) -> Review:
    """Marks a job and its calculation as approved, and returns the review.

    This is the first half of an approval. `certificates` calls it in the transaction that takes the number.
    """
    actor = Actor.permitted(user, Can.APPROVE)
    review = Review(locked(job, "order__customer", "instrument", "run", "submitted_by"))
    if obstacle := review.approval_obstacle(user):
        raise Refusal(obstacle)
    if review.calculation is None or review.calculation.pk != calculation_id:
        raise Refusal(_("The job was computed again after you opened it. Review the new result."))
    is_own_work = Laboratory.get().one_person and review.is_own_work(user)
    note = gettext_noop("Own work, in a one-person laboratory") if is_own_work else ""
    Approval.objects.create(calculation_id=calculation_id)
    approved = copy(review.job)
    approved.state, approved.amendment_reason = JobState.APPROVED, ""
    change_job(actor, approved, gettext_noop("Approved"), note)
    return review


def _lock_unsubmitted_job(job: Job) -> Job:
    job = lock_open_job(job)
    if job.state == JobState.SUBMITTED:
        raise Refusal(_("This job is already in review."))
    return job
