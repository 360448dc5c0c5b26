"""Receiving instruments: one, a box of them, and those that return."""

import json

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from lxml import html

from calibration.actions.orders import cancel_job, save_job, save_order
from calibration.models import Job, Order
from instruments.models import Instrument
from tests.support.forms import fields_of
from tests.support.laboratory import days_ago

CHECKED = {"condition": "Good", "batteries": "charged", "vents": "clear"}
MODEL = {"new-description": "Logger", "new-maker": "Maker", "new-model": "TH-1", "temperature-resolution": "0,1"}


def empty_order(lab):
    return save_order(lab.technician, Order(customer=lab.customer, received_on=days_ago(0)))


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


def test_a_returning_instrument_starts_from_its_last_job(lab, as_):
    first = lab.receive(configuration="Offset 0", interval_months=12, interval_agreement="By e-mail")
    lab.approved(lab.measured(first, plan=lab.plan([41, 60, 90, 41])))
    client, stranger = as_(lab.technician), lab.receive()
    page = client.get(reverse("job-add", args=[stranger.order_id]))
    form = page.context["form"]
    assert fields_of(page).items() >= {"quantities": "humidity", "configuration": "Offset 0"}.items()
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


def test_an_instrument_is_chosen_for_the_technician_only_if_it_was_just_added(lab, as_):
    client, order = as_(lab.technician), empty_order(lab)
    [through_a_new_one] = html.fromstring(client.get(order.get_absolute_url()).text).xpath("//a[.='Add item']/@href")
    back = client.post(through_a_new_one, {"description": "Thermometer", "temperature-resolution": "0,1"}).url
    newest = lab.add_instrument()
    assert fields_of(client.get(back))["instrument"] == str(newest.pk)
    assert fields_of(client.get(reverse("job-add", args=[order.pk])))["instrument"] == ""


def test_a_box_of_new_and_returning_instruments_is_received_at_once(lab, as_):
    first = lab.approved(lab.measured(lab.receive(configuration="Offset 0"))).job
    client, order = as_(lab.technician), empty_order(lab)
    url = reverse("jobs-add", args=[order.pk])
    assert fields_of(client.get(url, {"like": first.order_id}))["serials"] == "SN-001"
    client.post(url, {"serials": " sn-001 \r\n\r\n0071\t0072\n", **CHECKED, **MODEL})
    assert [(job.instrument.serial, job.quantities, job.configuration) for job in order.jobs.order_by("pk")] == [
        ("SN-001", ["humidity"], "Offset 0"),
        ("0071", ["temperature"], ""),
        ("0072", ["temperature"], ""),
    ]
    assert [str(one.channel("temperature").resolution) for one in Instrument.objects.all()] == ["0.1"] * 3
    assert len(fields_of(client.get(reverse("run-add")))["jobs"]) == 3


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"serials": "A1\nA2\na1", **MODEL}, "Listed twice: A1, a1."),
        ({"serials": "A1, A2", **MODEL}, "a line of its own"),
        ({"serials": "SN-002\nSN-020"}, "Not on record: SN-020."),
        ({"serials": "A1\nSN-001", **MODEL}, "SN-001: It is already in the laboratory"),
        ({"serials": "A1\nSN-002", **MODEL, "new-model": "X"}, "on record as Maker TH-1 · SN-002"),
        ({"serials": "A1", **MODEL, "quantities": "humidity"}, "A1: The instrument&#x27;s record does not have"),
    ],
)
def test_a_box_with_a_mistake_adds_nothing_and_keeps_what_was_typed(lab, as_, typed, message):
    order, _free = lab.receive().order, lab.add_instrument()
    refused = as_(lab.technician).post(reverse("jobs-add", args=[order.pk]), CHECKED | typed)
    assert message in refused.text
    assert fields_of(refused).items() >= typed.items()
    assert (Job.objects.count(), Instrument.objects.count()) == (1, 2)
