import base64
import hmac
import re
import struct
import time
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client
from django.urls import reverse
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from certificates.models import Certificate
from lab.actions.people import make_password_link, set_password
from lab.models import Event, Laboratory
from tests.support.laboratory import PASSWORD, change
from tests.support.product import Product


def sign_in(client, username="technician", password=PASSWORD, url="/sign-in/"):
    return client.post(url, {"username": username, "password": password})


def is_inside(client):
    return client.get(reverse("orders")).status_code == 200


def let_pass(client, minutes):
    session = client.session
    for key in ("seen at", "password checked at"):
        session[key] -= minutes * 60
    session.save()


def app_code(key, steps_ahead=0):
    """RFC 6238, as a phone computes it."""
    digest = hmac.digest(base64.b32decode(key), struct.pack(">Q", int(time.time() // 30) + steps_ahead), "sha1")
    [number] = struct.unpack_from(">I", digest, digest[-1] & 15)
    return f"{(number & 0x7FFFFFFF) % 10**6:06}"


def enrol(client):
    """Returns the key and the recovery codes."""
    key = re.search('id="key">(.*?)<', client.get("/second-factor/").text)[1].replace(" ", "")
    page = client.post("/second-factor/", {"code": app_code(key), "current": PASSWORD}).text
    return key, re.findall("<code>(.*?)</code>", page)


@pytest.fixture
def technician(lab, client):
    set_password(lab.technician, PASSWORD)
    sign_in(client)
    return client


def test_five_wrong_passwords_lock_that_account_for_a_while(lab, technician):
    door = Client()
    spellings = ["technician", "Technician", "TECHNICIAN", " technician", "ｔechnician"]
    assert [sign_in(door, name, "a guess").status_code for name in spellings] == [200, 200, 200, 200, 429]
    assert "Try again in 15 minutes" in sign_in(door).text and not is_inside(door)
    assert sign_in(Client(), "administrator").status_code == 302
    assert "a guess" not in str(list(AccessAttempt.objects.values()))
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert sign_in(door).status_code == 302


def test_guesses_from_an_open_session_count_too_and_are_not_stored(technician):
    typed = {"current": "a guess", "new_password": "a wish of mine", "repeated": "a wish of mine"}
    assert [technician.post("/password/", typed).status_code for _ in range(5)][-2:] == [200, 429]
    assert not re.search("guess|wish", str(list(AccessAttempt.objects.values())))


def test_with_a_second_factor_a_password_alone_opens_nothing(technician):
    key, _codes = enrol(technician)
    door = Client()
    assert sign_in(door, url="/sign-in/?next=/runs/").url == "/sign-in/code/" and not is_inside(door)
    code = app_code(key, 1)
    assert door.post("/sign-in/code/", {"code": f"{code[:3]} {code[3:]}"}).url == "/runs/" and is_inside(door)
    replay = Client()
    sign_in(replay)
    assert "wrong or has been used" in replay.post("/sign-in/code/", {"code": code}).text and not is_inside(replay)
    assert TOTPDevice.objects.get().throttling_failure_count == 1
    assert Client().post("/sign-in/code/", {"code": code}).url == "/sign-in/"


def test_a_password_link_does_not_get_past_the_second_factor(lab, technician):
    enrol(technician)
    lab.technician.refresh_from_db()
    door, link = Client(), make_password_link(lab.administrator, lab.technician)
    assert door.post(link, {"new_password": PASSWORD, "repeated": PASSWORD}).url == "/sign-in/code/"
    assert not is_inside(door)


def test_a_recovery_code_works_once_and_is_stored_hashed(technician):
    _key, codes = enrol(technician)
    assert len(set(codes)) == 10
    assert not {code.replace("-", "") for code in codes} & set(StaticToken.objects.values_list("token", flat=True))
    for works in (True, False):
        door = Client()
        sign_in(door)
        door.post("/sign-in/code/", {"code": codes[3].upper()})
        assert is_inside(door) is works
    assert Event.objects.filter(action="Recovery code used").count() == 1
    assert "Recovery codes left: 9" in technician.get("/second-factor/").text


def test_setting_up_takes_the_right_code_and_password_and_keeps_the_key(technician):
    key = re.search('id="key">(.*?)<', technician.get("/second-factor/").text)[1]
    right = app_code(key.replace(" ", ""))
    for typed in ({"code": "12", "current": PASSWORD}, {"code": right, "current": "a guess"}):
        assert key in technician.post("/second-factor/", typed).text
    assert not TOTPDevice.objects.filter(confirmed=True).exists()
    assert len(enrol(technician)[1]) == 10


def test_a_laboratory_can_require_it_of_staff(lab, technician):
    change(Laboratory.get(), requires_second_factor=True)
    assert technician.get("/orders/").url == "/second-factor/"
    assert technician.post("/orders/add/", headers={"Accept": "application/json"}).status_code == 401
    enrol(technician)
    assert is_inside(technician)
    other = Client()
    other.force_login(lab.person("buyer", "customer", customer=lab.customer))
    assert other.get("/").status_code == 200


def test_an_administrator_removes_a_lost_second_factor(lab, technician, as_):
    enrol(technician)
    as_(lab.administrator).post(reverse("second-factor-remove", args=[lab.technician.pk]), {"reason": "Lost phone"})
    assert sign_in(Client()).url == "/" and not StaticDevice.objects.exists()
    assert Event.objects.get(action="Second factor removed").reason == "Lost phone"


def test_a_session_ends_when_idle_although_its_page_refreshes_itself(technician):
    let_pass(technician, 59)
    assert is_inside(technician)
    let_pass(technician, 59)
    assert technician.get("/orders/", headers={"HX-Request": "true"}).status_code == 200
    let_pass(technician, 2)
    assert not is_inside(technician)


@pytest.mark.parametrize("whole_run", [False, True])
def test_signing_takes_a_fresh_password(lab, as_, whole_run):
    set_password(lab.signatory, PASSWORD)
    job, client = lab.submitted(), as_(lab.signatory)
    page = (job.run if whole_run else job).get_absolute_url()
    url, seen = f"{page}approve/?calculation={job.calculation.pk}", {"calculation": job.calculation.pk}
    assert 'type="password"' not in client.get(page).text
    let_pass(client, 11)
    assert 'type="password"' in client.get(page).text
    assert "Type your password to sign" in client.post(url, seen, follow=True).text
    assert "not your current password" in client.post(url, {**seen, "password": "a guess"}, follow=True).text
    assert not Certificate.objects.exists()
    client.post(url, {**seen, "password": PASSWORD})
    assert Certificate.objects.count() == 1


def test_a_request_past_the_size_limit_is_refused_unread(technician):
    response = technician.post("/customers/add/", CONTENT_LENGTH=str(257 * 2**20))
    assert response.status_code == 413 and "256 MB" in response.text


def test_public_pages_limit_each_visitor_by_the_address_that_the_proxy_saw(db, client, settings):
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")

    def ask(forwarded):
        return client.post("/password/reset/", headers={"X-Forwarded-For": forwarded}).status_code

    assert [ask(f"198.51.100.{claim}, 192.0.2.1") for claim in range(6)] == [200] * 5 + [429]
    assert ask("192.0.2.2") == 200


@pytest.mark.processes
def test_the_deployment_check_is_clean_behind_https(tmp_path):
    check = ("check", "--deploy", "--tag", "security", "--fail-level", "WARNING")
    assert Product(tmp_path, ROCIO_PUBLIC_URL="https://lab.example").rocio(*check).returncode == 0
    assert "security.W012" in Product(tmp_path).rocio(*check).stderr
