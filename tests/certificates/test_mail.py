from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from certificates.actions.amend import withdraw_certificate
from lab.actions.customers import end_access, give_access, save_contact
from lab.models import Contact, Laboratory, Message
from lab.operations import mail, queue
from tests.support.certificates import MARKUP, reopened, shown
from tests.support.forms import fields_of
from tests.support.laboratory import PASSWORD, change, do_waiting_work
from tests.support.mail import add_contact, link_in, mail_server
from tests.support.pdfs import needs_pdf

ADDRESS = "quality@customer.example"


@pytest.fixture
def inbox(settings):
    with mail_server() as inbox:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", inbox.port
        settings.EMAIL_URL, settings.MAIL_FROM = f"smtp://127.0.0.1:{inbox.port}", "rocio@lab.example"
        settings.PUBLIC_URL = "http://testserver"
        yield inbox


def delivered(inbox):
    do_waiting_work()
    return inbox.take()


def choose_password(link):
    """Returns the response, with the client that got it."""
    client = Client()
    page = client.get(link)
    return page if page.status_code != 200 else client.post(link, dict.fromkeys(_passwords(page), PASSWORD))


def _passwords(page):
    return [name for name in fields_of(page) if "csrf" not in name]


def invite(lab, as_, contact):
    return as_(lab.technician).post(reverse("contact-give-access", args=[contact.pk]))


def test_an_invitation_arrives_and_works_once(lab, as_, inbox):
    contact = add_contact(lab)
    assert f"on its way to {ADDRESS}" in shown(invite(lab, as_, contact))
    [message] = delivered(inbox)
    assert (message["To"], message["From"]) == (ADDRESS, "rocio@lab.example")
    link = link_in(message)
    assert link not in Message.objects.get().body
    assert "Your certificates" in choose_password(link).client.get("/").text
    assert choose_password(link).status_code == 404
    invite(lab, as_, contact)
    assert len(delivered(inbox)) == 1


def test_with_no_mail_server_the_link_is_handed_over(lab, as_):
    response = invite(lab, as_, add_contact(lab))
    assert "on its way" not in response.text and not Message.objects.exists()
    assert choose_password(response.context["link"]).status_code == 302
    assert "Ask the laboratory" in Client().get(reverse("reset-password")).text


def test_a_reset_tells_nobody_who_has_an_account_and_cannot_flood(lab, client, inbox, monkeypatch):
    now = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now)
    account, ended = give_access(lab.technician, add_contact(lab)), add_contact(lab, "left@customer.example")
    give_access(lab.technician, ended)
    end_access(lab.technician, Contact.objects.get(pk=ended.pk))
    answers = {
        shown(client.post(reverse("reset-password"), {"email": address}, follow=True))
        for address in (ADDRESS.upper(), ADDRESS, "nobody@customer.example", ended.email)
    }
    assert len(answers) == 1
    [message] = delivered(inbox)
    choose_password(link_in(message))
    account.refresh_from_db()
    assert account.check_password(PASSWORD)


def test_a_mistyped_address_loses_the_account_when_it_is_corrected(lab, as_, inbox):
    contact = add_contact(lab, "mistyped@customer.example")
    invite(lab, as_, contact)
    stranger = choose_password(link_in(delivered(inbox)[0])).client
    Client().post(reverse("reset-password"), {"email": contact.email})

    contact.refresh_from_db()
    contact.email = ADDRESS
    save_contact(lab.technician, contact)
    invite(lab, as_, contact)
    [message] = delivered(inbox)
    assert message["To"] == ADDRESS and f"is {ADDRESS}." in message.get_content()
    assert stranger.get("/").status_code == 302


@needs_pdf
def test_contacts_are_told_of_issue_amendment_and_withdrawal_in_plain_text(lab, inbox):
    give_access(lab.technician, add_contact(lab))
    add_contact(lab, ADDRESS.capitalize())
    add_contact(lab, "silent@customer.example", receives_mail=False)
    add_contact(lab, "other@elsewhere.example", lab.add_customer("Another"))
    change(Laboratory.get(), name=f"{MARKUP} ñ", email="replies@lab.example")
    first = lab.approved(lab.measured(lab.receive(lab.add_instrument(maker=MARKUP))))
    assert not Message.objects.exists()
    [message] = delivered(inbox)
    assert (message["Subject"], message["Reply-To"]) == (f"Certificate {first} is ready", "replies@lab.example")
    assert message.get_content_type() == "text/plain"
    assert f"Thermohygrometer {MARKUP} TH-1" in message.get_content() and f"{MARKUP} ñ" in message.get_content()
    assert link_in(message) == f"http://testserver{first.get_absolute_url()}"

    second = lab.issued(reopened(lab, first, MARKUP, serial="SN-900"))
    [message] = delivered(inbox)
    assert message["Subject"] == f"Certificate {first} is replaced by {second}"
    assert f"Reason: {MARKUP}" in message.get_content()

    end_access(lab.technician, Contact.objects.get(email=ADDRESS))
    withdraw_certificate(lab.manager, second, "A fault\nBcc: other@elsewhere.example")
    [message] = delivered(inbox)
    assert (message["Subject"], message["Bcc"]) == (f"Certificate {second} is withdrawn", None)
    assert link_in(message) == f"http://testserver/v/{second.verification_code}"


def test_a_refused_message_shows_its_cause_and_is_tried_again(lab, as_, inbox):
    inbox.refusal = "451 Try later"
    mail.post(ADDRESS, "test", "A subject", "A body")
    assert delivered(inbox) == []
    text = shown(as_(lab.technician).get(reverse("mail")))
    assert "Failed" in text and "The mail server did not take it" in text and "Try later" in text
    inbox.refusal = ""
    queue.sweep()
    assert delivered(inbox) == []

    Message.objects.update(progress_at=timezone.now() - timedelta(minutes=2))
    queue.sweep()
    assert len(delivered(inbox)) == 1
    mail.send(Message.objects.get().pk)
    assert inbox.take() == []
    assert "Sent" in shown(as_(lab.technician).get(reverse("mail")))


def test_without_a_sender_it_waits_for_one(lab, as_, inbox, settings):
    settings.MAIL_FROM = ""
    mail.post(ADDRESS, "test", "A subject", "A body")
    assert delivered(inbox) == []
    assert "There is no sender" in Message.objects.get().error
    change(Laboratory.get(), email="replies@lab.example")
    as_(lab.technician).post(reverse("mail-retry", args=[Message.objects.get().pk]))
    assert [message["From"] for message in delivered(inbox)] == ["replies@lab.example"]


@needs_pdf
def test_a_due_date_is_announced_once_unless_the_instrument_is_back_or_its_certificate_withdrawn(
    lab, inbox, monkeypatch
):
    loaded = [lab.receive(interval_months=6, interval_agreement="By e-mail") for _ in range(3)]
    lab.measured(*loaded)
    due, back, withdrawn = map(lab.issued, loaded)
    lab.receive(back.job.instrument)
    withdraw_certificate(lab.manager, withdrawn, "A reason")
    add_contact(lab)

    def subjects(days_before):
        with monkeypatch.context() as clock:
            clock.setattr(Laboratory, "today", lambda _: due.due_on - timedelta(days=days_before))
            queue.sweep()
        return [message["Subject"] for message in delivered(inbox)]

    assert [subjects(days) for days in (31, 30, 30, 1)] == [[], [f"Calibration due on {due.due_on}"], [], []]
    lab.issued(reopened(lab, due, model="TH-2"))
    assert len(delivered(inbox)) == 1
    assert subjects(1) == []
