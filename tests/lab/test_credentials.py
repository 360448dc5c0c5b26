"""Ending access ends every credential for good, and the audit trail shows no secret."""

from importlib import import_module

import pytest
from django.apps import apps
from django.test import Client
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from lab.actions.customers import end_access, give_access, save_contact
from lab.actions.laboratory import save_laboratory
from lab.actions.people import save_person, set_password
from lab.actions.records import save_record
from lab.audit import recording
from lab.models import Contact, Event, Laboratory, User
from lab.operations.addresses import with_credentials_escaped, without_passwords
from tests.support.api import Api
from tests.support.laboratory import PASSWORD, change
from tests.support.mail import add_contact


class Holder:
    """Someone with a password, a session, a token, a password link and a second factor."""

    def __init__(self, account):
        set_password(account, PASSWORD)
        self.pk, self.browser, self.api = account.pk, Client(), Api(account)
        self.browser.force_login(account)
        self.link = self.account.password_path()
        TOTPDevice.objects.create(user=account, confirmed=True)
        assert self.working() == {"password", "session", "token", "link", "second factor"}

    @property
    def account(self):
        return User.objects.get(pk=self.pk)

    def working(self):
        works = {
            "password": self.account.check_password(PASSWORD),
            "session": self.browser.get(reverse("tokens")).status_code == 200,
            "token": self.api.send("get", "me/").status_code == 200,
            "link": Client().get(self.link).status_code == 200,
            "second factor": TOTPDevice.objects.filter(user=self.pk).exists(),
        }
        return {name for name in works if works[name]}


def edit(lab, holder, **values):
    account = holder.account
    vars(account).update(values)
    save_person(lab.administrator, account)


@pytest.mark.parametrize("way", ["the contact's address", "the account's address", "closed and reopened"])
def test_nothing_that_a_former_contact_held_works(lab, way):
    holder = Holder(give_access(lab.technician, add_contact(lab)))
    contact = Contact.objects.get()
    if way == "the contact's address":
        contact.email = "successor@customer.example"
        save_contact(lab.technician, contact)
    elif way == "the account's address":
        edit(lab, holder, email="successor@customer.example")
    else:
        end_access(lab.technician, contact)
        give_access(lab.technician, contact)
    assert holder.account.is_active and holder.working() == set()


@pytest.mark.parametrize("by_the_release", [False, True])
def test_nor_does_it_for_staff_who_return(lab, by_the_release):
    holder = Holder(lab.technician)
    edit(lab, holder, name="Renamed")
    assert len(holder.working()) == 5
    change(holder.account, is_active=False) if by_the_release else edit(lab, holder, is_active=False)
    edit(lab, holder, is_active=True)
    assert holder.working() == set()


def set_address(lab, address):
    laboratory = Laboratory.get()
    laboratory.timestamp_url = address
    save_laboratory(lab.administrator, laboratory)


def test_a_time_stamp_password_stays_out_of_the_trail_and_its_change_does_not(lab, as_):
    set_address(lab, "https://lab:hunter2@tsa.example/")
    set_address(lab, "https://lab:hunter3@tsa.example/")
    assert [event.after for event in Event.objects.all()[:2]] == [{"timestamp_url": "https://lab:***@tsa.example/"}] * 2
    assert "hunter" not in str(list(Event.objects.values()))
    assert "wrote the time-stamp" not in as_(lab.administrator).get(reverse("home")).text


def test_one_that_the_release_recorded_is_hidden_and_the_administrator_is_told(lab, as_, monkeypatch):
    with monkeypatch.context() as release:
        release.setattr(recording, "without_passwords", str)
        set_address(lab, "https://lab:hunter2@tsa.example/")
    client = as_(lab.administrator)
    for url in (reverse("laboratory"), reverse("trail"), reverse("trail") + "?export=csv"):
        shown = client.get(url).getvalue().decode()
        assert "lab:***@tsa.example" in shown and "hunter2" not in shown
    last, earlier = Event.objects.all()[:2]
    assert last.hash_after(earlier.hash) == last.hash
    for address, is_told in (("https://lab:hunter2@tsa.example/v2", True), ("https://lab:new@tsa.example/", False)):
        set_address(lab, address)
        assert ("wrote the time-stamp" in client.get(reverse("home")).text) is is_told


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("url='http://a:p@ss@h/x'", "url='http://a:***@h/x'"),
        ("https://token@h/", "https://***@h/"),
        ("https://h/?policy=1&apiKey=abc&x=2", "https://h/?policy=1&apiKey=***&x=2"),
        ("https://lab.example:8443/a, info@lab.example", "https://lab.example:8443/a, info@lab.example"),
    ],
)
def test_what_is_hidden(text, shown):
    assert without_passwords(text) == shown


@pytest.mark.parametrize(
    ("typed", "escaped"),
    [
        ("smtp://a@b.example:p#/ñ?@h:25", "smtp://a%40b.example:p%23%2F%C3%B1%3F@h:25"),
        ("smtp://a:p%23@h", "smtp://a:p%23@h"),
        ("postgres://h/db?user=a@b", "postgres://h/db?user=a@b"),
        ("rediss://:a/b@h/0?ssl_ca_certs=/x", "rediss://:a%2Fb@h/0?ssl_ca_certs=/x"),
    ],
)
def test_a_password_is_typed_as_it_is(typed, escaped):
    assert with_credentials_escaped(typed) == escaped


@pytest.mark.parametrize(
    ("changes", "is_revoked"),
    [
        ([{"email": "new@example.org"}], True),
        ([{"is_active": False}, {"is_active": True}], True),
        ([{"name": "Desk"}], False),
    ],
)
def test_the_upgrade_revokes_a_token_that_the_first_release_left_to_a_former_holder(lab, changes, is_revoked):
    account = lab.person("portal", "customer", customer=lab.customer, email="old@example.org")
    Api(account)
    for values in changes:
        account.__dict__.update(values)
        save_record(recording.SYSTEM, account)  # all that version 0.1 did
    Api(account)
    import_module("lab.migrations.0008_tokens_of_former_holders").revoke_tokens_of_former_holders(apps, None)
    assert [bool(token.revoked_at) for token in account.api_tokens.order_by("pk")] == [is_revoked, False]
