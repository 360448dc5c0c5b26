import json
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.actions.orders import cancel_job, save_job
from calibration.actions.runs import save_run, take_out_of_run
from calibration.models import Job, Reading, Run
from lab.errors import Refusal
from tests.support.forms import fields_of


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
    with pytest.raises(ValidationError, match="say why"):
        save_run(lab.technician, run, lab.plan([40, 60, 40]))
    run.load = Decimal(6)
    with pytest.raises(ValidationError, match="say why"):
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


def test_an_instrument_has_one_open_job(lab):
    job = lab.receive()
    with pytest.raises(ValidationError, match="already in the laboratory"):
        lab.receive(job.instrument)
    cancel_job(lab.technician, job, "It arrived dead")
    assert lab.receive(job.instrument).pk


def test_a_due_date_needs_the_customers_agreement(lab):
    with pytest.raises(ValidationError, match="agreement"):
        lab.receive(interval_months=12)


def test_editing_an_item_does_not_undo_its_progress(lab):
    job = lab.receive()
    opened = Job.objects.get(pk=job.pk)
    lab.measured(job)
    opened.condition = "Dusty"
    assert save_job(lab.technician, opened).state == "measuring"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"ambient_temperature_low": "2150"}, "2150 is outside -100 to 200 °C"),
        ({"ambient_humidity_low": "60", "ambient_humidity_high": "50"}, "highest is below the lowest"),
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


def test_a_returning_instrument_starts_from_its_last_job(lab, as_):
    first = lab.receive(configuration="Offset 0", interval_months=12, interval_agreement="By e-mail")
    lab.approved(lab.measured(first, plan=lab.plan([41, 60, 90, 41])))
    client, stranger = as_(lab.technician), lab.receive()
    form = client.get(reverse("job-add", args=[stranger.order_id])).context["form"]
    assert json.loads(form.fields["instrument"].widget.attrs["data-presets"]) == {
        str(first.instrument_id): {
            "quantities": ["humidity"],
            "configuration": "Offset 0",
            "immersion_depth": "",
            "interval_months": 12,
        }
    }

    def proposed(job):
        form = client.get(reverse("run-add"), {"order": job.order_id}).context["form"]
        return [row["nominal"] for row in form.initial["humidity_points"]]

    assert proposed(lab.receive(first.instrument)) == ["41", "60", "90", "41"]
    assert proposed(stranger) == ["40", "60", "90", "40"]
