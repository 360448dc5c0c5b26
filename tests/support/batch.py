"""Many jobs at once, for `Product.python` to make in a product's own data folder."""

from io import StringIO

from django.core.management import call_command

from calibration.actions import jobs
from calibration.grid import Grid
from calibration.models import Job, JobState
from calibration.review import Review
from certificates.actions.issue import approve_job
from lab.models import User
from rocio.demo import annex
from tests.support.laboratory import PASSWORD, Lab, do_waiting_work


def submit(count):
    """Also sets up a run with no readings, and prints its number and its first cell."""
    call_command("prepare", stdout=StringIO())
    lab = Lab()
    for person in (lab.technician, lab.signatory):
        person.set_password(PASSWORD)
        person.save()
    batch = [lab.receive() for _ in range(count)]
    for first in range(0, count, 5):
        lab.type_in(lab.set_up(*batch[first : first + 5]), annex.READINGS)
    for job in batch:
        jobs.compute_job(lab.technician, job)
    do_waiting_work()
    for job in Job.objects.all():
        jobs.give_reasons(lab.technician, job, {one.key: "Accepted for the test" for one in Review(job).findings})
        jobs.submit_job(lab.technician, job)
    run = lab.set_up(lab.receive())
    grid = Grid(run)
    print(run.pk, grid.columns(grid.points[0])[0].cell(1))


def approve_all():
    signatory = User.objects.get(username="signatory")
    for job in Job.objects.filter(state=JobState.SUBMITTED).order_by("pk"):
        approve_job(signatory, job, job.calculation.pk)
