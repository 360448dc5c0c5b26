import re
from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from PIL import Image

from lab.actions.customers import end_access, give_access, save_contact
from lab.actions.people import first_account_token, make_password_link, save_person
from lab.errors import NotPermitted
from lab.models import Contact, Customer, Event, Laboratory, User
from tests.support.forms import fields_of, picture
from tests.support.laboratory import PASSWORD, change

NEW = {"new_password": PASSWORD, "repeated": PASSWORD}
FIRST = {"name": "The head", "username": "Head", "roles": ["administrator", "signatory"], **NEW}


def signs_in(username):
    return Client().post(reverse("sign-in"), {"username": username, "password": PASSWORD}).status_code == 302


def test_the_first_account_needs_the_link_which_works_once(db, client):
    link = reverse("first-account", args=[first_account_token()])
    assert client.post(reverse("first-account", args=["guess"]), FIRST).status_code == 404
    assert "must be an administrator" in client.post(link, {**FIRST, "roles": ["technician"]}).text
    assert "too short" in client.post(link, {**FIRST, "new_password": "x1", "repeated": "x1"}).text
    assert "Steps to your first certificate" in client.post(link, FIRST, follow=True).text
    assert Client().post(link, {**FIRST, "username": "second"}).status_code == 404
    assert signs_in("HEAD")


def test_a_password_link_works_once_and_no_event_holds_a_secret(lab, client):
    assert not lab.technician.has_usable_password()
    link = make_password_link(lab.administrator, lab.technician)
    assert client.post(link, NEW).status_code == 302
    assert Client().get(link).status_code == 404
    assert signs_in("technician")
    assert not re.search(f"md5|{link.split('/')[-2]}", str(list(Event.objects.values())))


def test_the_last_administrator_cannot_be_removed(lab):
    lab.administrator.is_active = False
    with pytest.raises(ValidationError, match="at least one administrator"):
        save_person(User.objects.get(pk=lab.administrator.pk), lab.administrator)


def test_ending_a_contacts_access_ends_their_session(lab, as_):
    contact = save_contact(lab.technician, Contact(customer=lab.customer, name="Buyer", email="Buyer@customer.example"))
    client = as_(give_access(lab.technician, contact))
    assert client.get("/").status_code == 200
    end_access(lab.technician, Contact.objects.get())
    assert client.get("/").status_code == 302


def test_a_technician_cannot_get_a_link_for_a_contact_who_is_also_staff(lab, as_):
    contact = save_contact(lab.technician, Contact(customer=lab.customer, name="Buyer", email="buyer@customer.example"))
    account = give_access(lab.technician, contact)
    change(account, roles=["signatory", "customer"])
    assert as_(lab.technician).post(reverse("contact-give-access", args=[contact.pk])).status_code == 403
    with pytest.raises(NotPermitted):
        make_password_link(lab.technician, account)


def test_a_form_does_not_undo_a_colleagues_change_unawares(lab, as_):
    client, url = as_(lab.technician), reverse("customer-edit", args=[lab.customer.pk])
    opened = fields_of(client.get(url))
    change(lab.customer, address="A colleague's")
    warned = client.post(url, {**opened, "name": "Mine"})
    assert "Someone else changed this record" in warned.text
    assert Customer.objects.get().address == "A colleague's"
    client.post(url, fields_of(warned))
    assert Customer.objects.get().name == "Mine"


def post_logo(client, content):
    url = reverse("laboratory-edit")
    return client.post(url, {**fields_of(client.get(url)), "logo": SimpleUploadedFile("logo.png", content)})


@pytest.mark.parametrize(("mode", "kind"), [("CMYK", "JPEG"), ("RGBA", "PNG"), ("P", "PNG"), ("L", "PNG")])
def test_a_logo_becomes_a_small_rgb_png(lab, as_, mode, kind):
    post_logo(as_(lab.administrator), picture(mode, kind))
    logo = Image.open(BytesIO(Laboratory.get().logo.read()))
    assert (logo.format, logo.mode, logo.size) == ("PNG", "RGB", (900, 225))


@pytest.mark.parametrize(
    "content",
    [b"<svg/>", picture("RGB", "PNG")[:200], picture("RGB", "JPEG")[:2000]],
    ids=["svg", "short PNG", "short JPEG"],
)
def test_a_file_that_is_no_picture_is_refused(lab, as_, content):
    assert "not a complete PNG or JPEG" in post_logo(as_(lab.administrator), content).text


def test_a_customer_is_not_added_twice_but_may_have_two_sites(lab, as_):
    client, url = as_(lab.technician), reverse("customer-add")
    assert (
        "already a customer of this name"
        in client.post(url, {"name": "ALMACEN  PERU", "address": "2 test street"}).text
    )
    assert client.post(url, {"name": "Almacén Perú", "address": "3 Other Street"}).status_code == 302
    assert Customer.objects.count() == 2


def test_the_language_switch_is_kept_in_the_account_or_else_in_the_browser(lab, as_):
    url, visitor = f"{reverse('language')}?next=/customers/", Client()
    assert "Añadir cliente" in as_(lab.technician).post(url, {"language": "es"}, follow=True).text
    assert User.objects.get(pk=lab.technician.pk).language == "es"
    assert "Iniciar sesión" in visitor.post(url, {"language": "es"}, follow=True).text
