from math import exp

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse

from calibration.inputs import Inputs
from instruments.actions.equipment import replace_sensor, save_generator, set_status
from instruments.models import Generator, SensorReplacement, Status
from lab.errors import Refusal
from quality.actions.impact import decide
from quality.models import Assessment
from tests.support.benches import generator_run, true_standard
from tests.support.forms import fields_of
from tests.support.laboratory import days_ago, do_waiting_work
from tests.support.pdfs import needs_pdf


@pytest.fixture
def job(lab):
    """Its run began five days ago."""
    generator_run(lab, job := lab.receive(), [50])
    return job


def replace(lab, sensor, age, place="chamber_temperature", **options):
    replacement = SensorReplacement(
        generator=Generator.objects.get(), place=place, fitted=sensor, fitted_on=days_ago(age)
    )
    return replace_sensor(lab.technician, replacement, "It broke", **options)


def thermometer_of(job):
    return Inputs(job).benches[0].sensors["chamber_temperature"].standard


def test_a_job_keeps_the_sensors_of_its_day(lab, job):
    former = thermometer_of(job)
    assert replace(lab, lab.standard, 4).chamber_temperature == lab.standard
    assert thermometer_of(job) == former
    replace(lab, lab.standard, 5)  # the date was a day too late
    assert thermometer_of(job) == lab.standard
    assert str(SensorReplacement.objects.last()) == "GEN-4 → PAT-01"
    replace(lab, former, 5)  # no, it was right
    assert thermometer_of(job) == former


def test_a_forgotten_replacement_does_not_undo_a_later_one(lab, job):
    replace(lab, lab.standard, 6)
    generator = replace(lab, stand_in := lab.add_standard("PAT-S"), 9)
    assert generator.chamber_temperature == thermometer_of(job) == lab.standard
    assert generator.sensors_on(days_ago(7))["chamber_temperature"][1] == stand_in


def test_two_sensors_change_places(lab, job):
    former, other = thermometer_of(job), Generator.objects.get().saturator_temperature
    with pytest.raises(ValidationError, match="not in the generator's other position"):
        replace(lab, lab.standard, 5, swap=True)
    generator = replace(lab, other, 5, swap=True)
    assert (thermometer_of(job), generator.saturator_temperature) == (other, former)
    assert generator.sensors_on(days_ago(6))["saturator_temperature"][1] == other


@needs_pdf
@pytest.mark.parametrize(("is_swap", "moved"), [(False, 0.2), (True, 0.5)])
def test_a_replacement_recorded_late_is_assessed(lab, is_swap, moved):
    """The chamber is then `moved` K warmer against the saturator. At 20 °C that is 6.2 % less humidity a kelvin."""
    run = generator_run(lab, job := lab.receive(), [50, 50], rows=2)
    shown = {"saturator_pressure": 200000, "chamber_pressure": 100020, "instrument": 50}
    shown |= {"saturator_temperature": 20, "chamber_temperature": 20}
    lab.type_in(run, [{name: f"{value} {value}" for name, value in shown.items()}] * 2)
    before = lab.approved(job).calculation.results.get().data["points"][0]
    replace(lab, run.generator.chamber_pressure, 2, "saturator_pressure", swap=True)
    assert not Assessment.objects.exists()
    replace(lab, run.generator.saturator_temperature if is_swap else true_standard(lab, "PAT-N"), 6, swap=is_swap)
    do_waiting_work()
    [impact] = Assessment.objects.get().impacts.all()
    assert impact.rows[0]["shift"] == pytest.approx(before["reference"] * (exp(-0.062 * moved) - 1), rel=0.01)
    decide(lab.manager, impact, "amend", "Another sensor was in use")
    job.refresh_from_db()
    after = lab.computed(job).calculation.results.get().data["points"][0]
    assert after["correction"] - before["correction"] == pytest.approx(impact.rows[0]["shift"], abs=1e-6)
    assert after["reported"]["expanded_uncertainty"] == impact.rows[0]["new"]["expanded_uncertainty"]


def test_no_sensor_is_in_two_places_on_any_day(lab, job):
    former = thermometer_of(job)
    replace(lab, lab.standard, 4)
    for sensor, age in ((lab.standard, 9), (former, 5)):
        with pytest.raises(ValidationError, match="a sensor of their own"):
            replace(lab, sensor, age, "saturator_temperature")
    with pytest.raises(ValidationError, match="does not measure"):
        replace(lab, former, 1, "chamber_pressure")
    assert replace(lab, former, 4, "saturator_temperature").saturator_temperature == former


def test_once_used_its_sensors_cannot_be_edited(lab, job, as_):
    generator, client = Generator.objects.get(), as_(lab.manager)
    url, components = reverse("generator-edit", args=[generator.pk]), generator.components
    fields = fields_of(client.get(url))
    assert "chamber_temperature" not in fields
    assert client.post(url, {**fields, "maker": "Maker", "reason": "It was missing"}).status_code == 302
    assert Generator.objects.get().components == components
    generator.chamber_temperature = lab.standard
    with pytest.raises(Refusal, match="Record the replacement"):
        save_generator(lab.manager, generator, "New sensor")


def test_a_suspended_sensor_shows_on_its_generator(lab, job):
    set_status(lab.technician, thermometer_of(job), Status.SUSPENDED, "Dropped")
    assert "GEN-4 suspended" in str(Generator.objects.get().standing)
