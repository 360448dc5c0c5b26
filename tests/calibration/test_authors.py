"""Whoever shaped a result cannot approve it, though a colleague submits it."""

from decimal import Decimal

import pytest

from calibration.actions import jobs
from calibration.actions.logs import add_logs
from calibration.actions.orders import leave_points_out, save_order
from calibration.actions.readings import Entry, enter_readings
from calibration.actions.runs import Plan, save_run
from calibration.grid import Grid
from calibration.models import Job, Run
from calibration.review import Review
from instruments.actions.equipment import save_standard
from instruments.actions.instruments import save_instrument
from lab.models import StoredFile
from rocio.demo import annex


def edit_run(lab, user, job):
    run = Run.objects.get(pk=job.run_id)
    run.round_means = False
    save_run(user, run, Plan.of(run), reason="Full precision")


def edit_channel(lab, user, job):
    channels = list(job.instrument.channels.all())
    channels[0].tolerance = Decimal(9)
    save_instrument(user, job.instrument, channels)


def edit_serial(lab, user, job):
    job.instrument.serial = "OTHER"
    save_instrument(user, job.instrument, list(job.instrument.channels.all()))


def edit_rule(lab, user, job):
    job.order.decision_rule = "simple"
    save_order(user, job.order)


def edit_standard(lab, user, job):
    channels = list(lab.standard.channels.all())
    channels[0].influence = Decimal("0.1")
    save_standard(user, lab.standard, channels)


def read_another_instrument(lab, user, job):
    grid = Grid(job.run)
    [column] = [one for one in grid.columns(grid.points[0]) if one.job not in (None, job)]
    assert enter_readings(user, job.run, [Entry(str(column.cell(1)), "41", 1)], "Misread")[0].verdict == "saved"


STEPS = {
    "left a point out": (lambda lab, user, job: leave_points_out(user, job, [job.run.points.all()[2]]), True),
    "computed": (lambda lab, user, job: jobs.compute_job(user, job), True),
    "added a file": (
        lambda lab, user, job: add_logs(user, job.run, [StoredFile.keep(b"a", "a.csv", "text/csv")]),
        True,
    ),
    "edited the run": (edit_run, True),
    "changed the tolerance": (edit_channel, True),
    "changed the decision rule": (edit_rule, True),
    "corrected the serial number": (edit_serial, False),
    "kept the standard's record": (edit_standard, False),
    "read another instrument": (read_another_instrument, False),
}


def obstacle(lab, user, job):
    return Review(Job.objects.get(pk=lab.submitted(job).pk)).approval_obstacle(user)


@pytest.mark.parametrize("step", STEPS)
def test_who_counts_as_an_author(lab, step):
    user, job = lab.person("both", "technician", "signatory"), lab.measured(lab.receive(), lab.receive())
    act, is_author = STEPS[step]
    act(lab, user, job)
    assert ("You took part" in obstacle(lab, user, job)) is is_author


def test_setting_the_run_up_counts_and_receiving_the_instrument_does_not(lab):
    technician, user = lab.technician, lab.person("both", "technician", "signatory")
    lab.technician = user
    received, set_up = lab.receive(), lab.receive()
    run = lab.set_up(set_up)
    lab.technician = technician
    lab.type_in(run, annex.READINGS)
    assert "You took part" in obstacle(lab, user, set_up)
    assert obstacle(lab, user, lab.measured(received)) == ""
