import pytest
from django.urls import reverse

from calibration.actions import jobs, points
from calibration.actions.authorizations import authorize
from lab.audit.recording import history
from lab.errors import NotPermitted, Refusal
from tests.support.forms import fields_of
from tests.support.laboratory import days_ago
from tests.support.quality import approve

PERFORM, SIGN = ("pc-026", "perform"), ("pc-026", "sign")


def test_each_step_of_a_calibration_needs_the_authorization(lab):
    job, waiting, user = lab.computed(), lab.receive(), lab.technician
    point = job.run.points.first()
    authorize(lab.manager, user, {PERFORM: days_ago(1)})
    for step in (
        lambda: lab.set_up(waiting),
        lambda: lab.retype(job, "instrument", "40.2"),
        lambda: points.measure_anew(user, point, "Unsteady"),
        lambda: points.widen_budget(user, point),
        lambda: points.record_adjustment(user, job, "Gain", "By e-mail"),
        lambda: jobs.compute_job(user, job),
        lambda: jobs.give_reasons(user, job, {}),
        lambda: jobs.submit_job(user, job),
    ):
        with pytest.raises(Refusal, match=f"not authorized to perform INACAL PC-026.*ended on {days_ago(1)}"):
            step()


def test_signing_needs_that_procedure_and_holds_through_the_last_day(lab):
    job = lab.submitted()
    authorize(lab.manager, lab.signatory, {SIGN: None})
    with pytest.raises(Refusal, match="not authorized to sign INACAL PC-026"):
        approve(lab, job)
    authorize(lab.manager, lab.signatory, {SIGN: days_ago(0)})
    assert approve(lab, job).approved_by == lab.signatory


def test_only_the_manager_authorizes_and_it_is_recorded(lab, as_):
    with pytest.raises(NotPermitted):
        authorize(lab.technician, lab.technician, {PERFORM: days_ago(-9)})
    until = lab.technician.authorizations.get(procedure="pc-026", activity="perform").until
    client, url = as_(lab.manager), reverse("authorizations-edit", args=[lab.technician.pk])
    client.post(url, {**fields_of(client.get(url)), "perform-pc-026": days_ago(-9), "reason": "Witnessed"})
    event = history(lab.technician).first()
    assert (event.before, event.after) == ({"until": str(until)}, {"until": str(days_ago(-9))})
    assert (event.actor, event.reason) == (lab.manager, "Witnessed")
    assert f"Until {days_ago(-9)}" in client.get(reverse("quality")).text
