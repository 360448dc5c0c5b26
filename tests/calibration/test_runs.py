from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.actions.orders import cancel_job, restore_job
from calibration.actions.runs import save_run, take_out_of_run
from calibration.models import Job, Reading, Run
from lab.errors import Refusal
from tests.support.forms import fields_of
from tests.support.laboratory import change


def first_readings(run):
    points = Run.objects.get(pk=run.pk).points_for("humidity")
    return [
        (str(point), *map(str, point.readings.filter(channel="standard_1", row=1).values_list("value", flat=True)))
        for point in points
    ]


def test_readings_follow_their_point_when_the_plan_changes(lab):
    run = lab.measured().run
    save_run(lab.technician, run, lab.plan([20, 40, 90, 40]), reason="One more, one less")
    assert first_readings(run) == [("20 %rh",), ("40 %rh", "39.98"), ("90 %rh", "90.01"), ("40 %rh, repeat", "40.01")]
    save_run(lab.technician, run, lab.plan([40, 60, 91, 40]), reason="Back again, and a slip mended")
    assert first_readings(run) == [
        ("40 %rh", "39.98"),
        ("60 %rh", "60.04"),
        ("91 %rh", "90.01"),
        ("40 %rh, repeat", "40.01"),
    ]
    assert Reading.objects.count() == 120


def test_once_there_are_readings_filling_in_is_free_and_overwriting_needs_a_reason(lab):
    run = lab.measured().run
    run.load = Decimal(5)
    save_run(lab.technician, run, lab.plan(temperature=[20]))
    with pytest.raises(ValidationError, match="give a reason"):
        save_run(lab.technician, run, lab.plan([40, 60, 40]))
    run.load = Decimal(6)
    with pytest.raises(ValidationError, match="give a reason"):
        save_run(lab.technician, run, lab.plan(temperature=[20]))


def test_rows_with_readings_cannot_be_cut_off(lab):
    run = lab.measured().run
    run.rows = 9
    with pytest.raises(ValidationError, match="later rows"):
        save_run(lab.technician, run, lab.plan(), reason="Fewer")


def test_a_run_with_a_certificate_cannot_change(lab):
    run = lab.approved().job.run
    with pytest.raises(Refusal, match="certificate rests"):
        save_run(lab.technician, run, lab.plan([40, 60, 85, 40]), reason="Too late")
    run.round_means = False
    with pytest.raises(Refusal, match="certificate rests"):
        save_run(lab.technician, run, lab.plan(), reason="Too late")


def test_a_job_is_in_one_run_at_a_time_and_can_move(lab):
    job = lab.measured()
    with pytest.raises(ValidationError, match="no longer waiting"):
        lab.set_up(job)
    take_out_of_run(lab.technician, job, "The door was open")
    assert lab.computed(lab.measured(job)).calculation.is_done
    assert Reading.objects.filter(job=job).count() == 80


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"ambient_temperature_low": "2150"}, "2150 is outside -100 to 200 °C"),
        ({"ambient_humidity_low": "60", "ambient_humidity_high": "50"}, "highest value is below the lowest"),
        ({"humidity_points-1-nominal": "600"}, "600 is outside -10 to 120 %rh"),
        ({"humidity_points-1-nominal": "sixty"}, "is not a number"),
        ({"temperature_standard": ""}, "The points need this standard"),
        ({"started_on": ""}, "This field is required"),
        ({"chamber": ""}, "This field is required"),
    ],
)
def test_a_bad_run_is_refused_at_its_field_and_can_be_mended(lab, as_, fields, message):
    job, client = lab.receive(), as_(lab.technician)
    proposed = fields_of(client.get(reverse("run-add")))
    refused = client.post(reverse("run-add"), {**proposed, **fields})
    assert message in refused.text
    assert fields_of(refused).items() >= fields.items()
    assert not Run.objects.exists()
    client.post(reverse("run-add"), proposed)
    run = Run.objects.get()
    assert (run.number[-4:], list(run.jobs.all())) == ("0001", [job])


def test_a_runs_jobs_leave_together_and_are_offered_the_runs_in_progress(lab, as_):
    client, jobs, other = as_(lab.technician), [lab.receive(), lab.receive()], lab.set_up(lab.receive())
    client.post(reverse("run-empty", args=[lab.set_up(*jobs).pk]), {"reason": "The wrong procedure"})
    assert [job.state for job in Job.objects.filter(run=None)] == ["received"] * 2
    assert list(client.get(jobs[0].get_absolute_url()).context["open_runs"]) == [other]
    url = reverse("run-edit", args=[other.pk], query={"job": jobs[0].pk})
    client.post(url, fields_of(client.get(url)))
    assert list(Job.objects.filter(run=None)) == jobs[1:]


def test_what_holds_up_every_job_is_said_once(lab, as_):
    run = lab.measured(lab.receive(), lab.receive()).run
    change(lab.chamber, status="suspended")
    assert as_(lab.technician).get(run.get_absolute_url()).text.count("CAM-01 is suspended") == 1


def test_compute_asks_for_the_ambient_conditions_that_are_lacking(lab, as_):
    job, client = lab.measured(ambient_humidity_low=None, ambient_humidity_high=None), as_(lab.technician)
    url = client.post(reverse("run-compute", args=[job.run_id])).url
    assert "below the lowest" in client.post(url, {"ambient_humidity_low": "60", "ambient_humidity_high": "50"}).text
    assert client.post(url, {"ambient_humidity_low": "50", "ambient_humidity_high": "60"}).url == job.get_absolute_url()
    assert job.calculation.inputs["particulars"]["run"]["ambient"] == [
        {"quantity": "temperature", "low": "21.5", "high": "23.5"},
        {"quantity": "humidity", "low": "50", "high": "60"},
    ]


def test_a_job_cancelled_by_mistake_goes_on_with_its_readings(lab):
    job = cancel_job(lab.technician, lab.measured(), "It died")
    again = lab.receive(job.instrument)
    with pytest.raises(ValidationError, match="already in the laboratory"):
        restore_job(lab.technician, job, "It was its neighbour")
    cancel_job(lab.technician, again, "Not needed")
    assert lab.submitted(restore_job(lab.technician, job, "It was its neighbour")).state == "submitted"


def test_an_instrument_that_died_is_left_out_of_the_points_that_it_never_reached(lab, as_):
    alive, dead = lab.receive(), lab.receive()
    run = lab.set_up(alive, dead)
    lab.retype(dead, "instrument", "40.1")
    cancel_job(lab.technician, dead, "It died")
    sheets = as_(lab.technician).get(reverse("readings", args=[run.pk])).context["sheets"]
    assert [[one.job for one in sheet["columns"] if one.job] for sheet in sheets[:2]] == [[alive, dead], [alive]]
