"""What is typed into a form outlives a closed tab and the idle time-out."""

import pytest
from django.contrib.sessions.models import Session
from django.db import connection
from django.urls import reverse
from playwright.sync_api import expect

from instruments.models import StandardCertificate
from lab.models import Customer, Laboratory
from tests.support.browser import Person
from tests.support.laboratory import PASSWORD, change, days_ago

OFFER = "You have unsaved entries"


@pytest.fixture
def person(live_server, lab, browser, monkeypatch):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an idle event loop in this thread
    for account in (lab.technician, lab.administrator):
        account.set_password(PASSWORD)
        account.save()
    person = Person(browser, live_server.url, timezone_id="America/Bogota")
    yield person
    connection.close()
    assert person.errors == []


def test_a_long_table_outlives_its_tab_and_is_forgotten_once_saved(person, lab):
    url = reverse("standard-certificate-add", args=[lab.standard.pk])
    rows = [[str(level), f"{level}.10", "0.10", "0.80"] for level in range(10, 95, 5)]
    person.sign_in("technician", PASSWORD).open(url).fill(
        {"Issued by": "Institute", "Number": "C-9", "Date of measurement": days_ago(1)}
    )
    person.paste(person.cell(0, 0, 0), rows)
    person.page.wait_for_function("() => JSON.stringify(localStorage).includes('0.80')")
    person.page.close()
    person.new_tab()
    person.open(url).sees(OFFER)
    expect(person.cell(0, 0, 0)).to_have_value("")
    person.click("Restore entries")
    expect(person.cell(0, 16, 0)).to_have_value("90")
    person.page.keyboard.press("Tab")
    assert person.page.evaluate("document.activeElement.form !== null")
    person.click("Save").sees("Saved.")
    [table] = StandardCertificate.objects.get(number="C-9").tables.all()
    assert [[point[name] for name in ("indication", "correction", "uncertainty")] for point in table.points] == [
        [row[0], *row[2:]] for row in rows
    ]
    expect(person.open(url).page.get_by_text(OFFER)).to_be_hidden()


def test_a_form_outlives_the_time_out_and_is_offered_to_nobody_else(person, lab):
    url = reverse("customer-edit", args=[lab.customer.pk])
    person.sign_in("technician", PASSWORD).open(url).fill({"Address": "9 New Street"})
    Session.objects.all().delete()
    person.click("Save").sees("Sign in")
    expect(person.sign_in("administrator", PASSWORD).open(url).page.get_by_text(OFFER)).to_be_hidden()

    change(lab.customer, notes="A colleague's")
    Session.objects.all().delete()
    person.sign_in("technician", PASSWORD).open(url).click("Restore entries", "Save").sees("Someone else changed")
    assert Customer.objects.get().notes == "A colleague's"
    assert person.click("Save").sees("Saved.") and Customer.objects.get().address == "9 New Street"


def test_a_new_laboratory_is_offered_the_browsers_time_zone(person):
    zone = person.sign_in("administrator", PASSWORD).page.get_by_label("Time zone")
    person.open(reverse("laboratory-edit"))
    expect(zone).to_have_value("America/Lima")
    change(Laboratory.get(), name="")
    person.page.reload()
    expect(zone).to_have_value("America/Bogota")
