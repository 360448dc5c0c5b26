"""Lists that are too long to import while the user waits."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from instruments.actions.instruments import save_instrument
from instruments.models import Instrument, InstrumentChannel, StandardCertificate
from lab.audit.integrity import chain_faults
from lab.models import Batch, Contact, Customer, Event
from lab.models.events import ChainHead
from lab.operations import batches, queue
from tests.support.forms import fields_of
from tests.support.laboratory import change, do_waiting_work
from tests.support.logs import upload

pytestmark = pytest.mark.slow

HEADER = "Customer,Instrument,Maker,Model,Serial,Humidity resolution"
# Every tenth has no serial number, so that those can only be counted.
INSTRUMENTS = [HEADER, *(f"Almacén Perú,Logger,Maker,L-1,{f'S{n}' if n % 10 else ''},0.1" for n in range(150))]
HISTORY = [
    "Code,Issued by,Certificate,Calibrated on,k,Quantity,Indication,Correction,U",
    *(
        f"PAT-01,Institute,OLD-{year},{year}-03-25,2,Humidity,{level},{0.9 if year == 2000 else 0.1},0.2"
        for year in range(2000, 2015)
        for level in range(20, 90, 10)
    ),
]
CUSTOMERS = ["Customer,Address,Contact", *(f"Customer {n // 3},Street,Desk {n % 3}" for n in range(120))]
LISTS = {"instruments": INSTRUMENTS, "certificates": HISTORY, "customers": CUSTOMERS}
# PostgreSQL reads a long table through a cursor.
READS = ("SELECT", "DECLARE")


class Killed(BaseException):
    pass


@pytest.fixture
def client(lab, client):
    client.force_login(lab.manager)
    return client


def confirmed(client, lines=INSTRUMENTS, kind="instruments", times=1):
    url = reverse("import", args=[kind])
    fields = fields_of(client.post(url, {"file": upload("list.csv", lines)}))
    [address] = {client.post(url, {**fields, "confirm": ""}).url for _click in range(times)}
    assert address == Batch.objects.first().get_absolute_url()
    return Batch.objects.first()


def before_step(monkeypatch, number, happening):
    """Lets something happen between two of the worker's transactions."""
    step, calls = batches.step, iter(range(1000))

    def watched(batch):
        if next(calls) == number:
            happening()
        return step(batch)

    monkeypatch.setattr(batches, "step", watched)


def ending(client, batch):
    do_waiting_work()
    return client.get(batch.get_absolute_url(), follow=True).text


@pytest.mark.parametrize("kind", LISTS)
def test_a_preview_writes_nothing_and_takes_no_lock(client, kind):
    url = reverse("import", args=[kind])
    fields = fields_of(client.post(url, {"file": upload("list.csv", LISTS[kind])}))
    with CaptureQueriesContext(connection) as queries:
        outcome = client.post(url, fields).context["outcome"]
    assert outcome.added and not outcome.errors
    assert [one["sql"] for one in queries if not one["sql"].startswith(READS) or "chainhead" in one["sql"]] == []


def test_a_preview_compares_certificates_that_are_not_yet_saved(client):
    outcome = client.post(reverse("import", args=["certificates"]), {"file": upload("list.csv", HISTORY)}).context[
        "outcome"
    ]
    assert (
        sum("From OLD-2000 to OLD-2001 the correction at" in slip and "by 0.8" in slip for slip in outcome.slips) == 1
    )
    twice = [*HISTORY[:8], *(line.replace("OLD-", "OLD ") for line in HISTORY[1:8])]
    outcome = client.post(reverse("import", args=["certificates"]), {"file": upload("list.csv", twice)}).context[
        "outcome"
    ]
    assert [(row, "already has this date and these figures" in cause) for row, cause in outcome.errors] == [(9, True)]


def test_a_worker_imports_a_long_list_as_a_person_would_have_entered_it(lab, client):
    batch = confirmed(client, times=2)
    assert not Instrument.objects.exists() and "<progress value=" in client.get(batch.get_absolute_url()).text
    assert batch.get_absolute_url() in client.get(reverse("instruments")).text
    assert "Added: 150. Already on record: 0." in ending(client, batch)
    assert sorted(Instrument.objects.filter(serial="").values_list("laboratory_number", flat=True)) == [
        f"ID-{n:04}" for n in range(1, 16)
    ]
    imported = Instrument.objects.matching("almacen s149").get()
    typed = Instrument(customer=lab.customer, description="Logger", maker="Maker", model="L-1", serial="TYPED")
    save_instrument(lab.manager, typed, [InstrumentChannel(quantity="humidity", resolution=Decimal("0.1"))])

    def trail(instrument):
        fields = ("actor", "role", "action", "record_type", "record_name", "before", "after", "translations")
        events = str(list(Event.objects.filter(listed_under=instrument.key).values_list(*fields)))
        return events.replace(f"{instrument.serial} [{instrument.pk}]", "").replace(instrument.serial, "")

    assert trail(imported) == trail(typed) and "Humedad" in trail(typed)
    assert list(chain_faults(ChainHead.objects.get())) == []
    assert "Added: 0. Already on record: 150." in ending(client, confirmed(client))


def test_one_faulty_row_at_the_end_keeps_all_the_others_out(client):
    page = ending(client, confirmed(client, [*INSTRUMENTS, INSTRUMENTS[2]]))
    assert "Row 152" in page and "already has Maker L-1 · S1" in page and not Instrument.objects.exists()


@pytest.mark.parametrize(
    ("kind", "counts"),
    [
        ("instruments", {Instrument: 150, InstrumentChannel: 150}),
        ("customers", {Customer: 40, Contact: 120}),
        ("certificates", {StandardCertificate: 15}),
    ],
)
def test_an_import_whose_worker_dies_is_shown_and_finished(client, monkeypatch, kind, counts):
    def die():
        raise Killed

    before, batch = {model: model.objects.count() for model in counts}, confirmed(client, LISTS[kind], kind)
    before_step(monkeypatch, 3, die)
    with pytest.raises(Killed):
        do_waiting_work()
    assert all(0 < model.objects.count() - before[model] < count for model, count in counts.items())
    assert "Added so far" in client.get(batch.page).text
    queue.sweep(at_start=True)
    added = list(counts.values())[-1]
    assert f"Added: {added}. Already on record: 0." in ending(client, batch)
    assert {model: model.objects.count() - before[model] for model in counts} == counts
    assert [event.after["rows"] for event in Event.objects.filter(action="Imported")] == [added]


@pytest.mark.parametrize(
    ("model", "said"), [("L-1", "Added: 149. Already on record: 1."), ("", "already has Maker · S149")]
)
def test_what_a_colleague_adds_meanwhile_is_not_added_again(lab, client, monkeypatch, model, said):
    batch = confirmed(client)
    before_step(monkeypatch, 2, lambda: lab.add_instrument(model=model, serial="S149"))
    assert said in ending(client, batch)
    assert (Instrument.objects.count(), Instrument.objects.filter(serial="S149").count()) == (150, 1)


def test_a_worker_that_outlived_its_lease_adds_nothing_more(client, monkeypatch):
    def pass_to_another():
        queue.sweep(at_start=True)
        do_waiting_work()

    batch = confirmed(client)
    before_step(monkeypatch, 2, pass_to_another)
    assert "Added: 150." in ending(client, batch) and Instrument.objects.count() == 150


def test_an_import_stops_in_sight_when_its_user_may_no_longer_do_it(lab, as_, client, monkeypatch):
    batch = confirmed(client)
    before_step(monkeypatch, 2, lambda: change(lab.manager, is_active=False))
    assert "The task stopped before it finished" in ending(as_(lab.technician), batch)
    assert Instrument.objects.count() == 30
    assert "Failed. Added so far: 30." in as_(lab.technician).get(batch.page).text
