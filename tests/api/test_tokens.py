import hashlib

import pytest
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from lab.models import ApiToken, Event, Laboratory
from tests.support.api import Api
from tests.support.laboratory import PASSWORD, change, days_ago


@pytest.fixture
def page(lab, as_):
    return as_(lab.administrator)


def make(page, **typed):
    return page.post(reverse("tokens"), {"name": "Bench", "current": PASSWORD, **typed})


def test_a_token_is_shown_once_and_only_its_hash_is_kept(page):
    response = make(page)
    secret = response.context["secret"]
    assert secret in response.text and "no-store" in response["Cache-Control"]
    assert Api(secret=secret).get("me/")["username"] == "administrator"
    token = ApiToken.objects.get()
    assert token.sha256 == hashlib.sha256(secret.encode()).hexdigest() and token.used_at
    kept = f"{list(ApiToken.objects.values())} {list(Event.objects.values())} {dict(page.session)}"
    assert secret not in kept + page.get(reverse("tokens")).text
    assert "already have a token of this name" in make(page).text


@pytest.mark.parametrize("typed", [{"current": "not the password"}, {"valid_until": "2001-01-01"}, {"name": ""}])
def test_a_bad_form_makes_no_token(page, typed):
    assert set(make(page, **typed).context["form"].errors) == set(typed)
    assert not ApiToken.objects.exists()


def test_only_its_owner_or_an_administrator_revokes_a_token(lab, as_):
    for revoker in (lab.technician, lab.administrator):
        api = Api(lab.technician, name="Bench 7")
        url = reverse("token-revoke", args=[ApiToken.objects.first().pk])
        assert "Bench 7" not in as_(lab.signatory).get(reverse("tokens")).text
        assert as_(lab.signatory).post(url).status_code == 404
        api.get("me/")
        assert "Bench 7 no longer works" in as_(revoker).post(url, follow=True).text
        assert api.error(401, "get", "me/")["code"] == "not_authenticated"
        assert (Event.objects.first().action, Event.objects.first().actor) == ("API token revoked", revoker)


def test_a_token_follows_its_owner_and_its_last_day(lab):
    api = Api(lab.technician, valid_until=days_ago(0))
    api.get("customers/")
    change(lab.technician, roles=[])
    api.error(403, "get", "customers/")
    change(lab.technician, roles=["technician"], is_active=False)
    api.error(401, "get", "customers/")
    change(lab.technician, is_active=True)
    change(ApiToken.objects.get(), valid_until=days_ago(1))
    api.error(401, "get", "customers/")


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer rocio_x", "Bearer é", "Basic YTpi"])
def test_a_bad_header_is_told_how_to_authenticate(db, header):
    response = Api().send("get", "me/", Authorization=header)
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


def test_the_audit_trail_names_the_token(lab, api, as_):
    added = api.post("customers/", {"name": "By a program", "address": "Here"})
    lab.add_customer("By hand")
    by_hand, by_program = Event.objects.all()[:2]
    assert (by_hand.via, by_program.actor, by_program.role) == ("", lab.technician, "technician")
    assert by_program.via == f"API: Bench 1 [{ApiToken.objects.get().pk}]"
    assert by_program.via in as_(lab.manager).get(reverse("trail")).text
    earlier = Event.objects.get(sequence=by_program.sequence - 1)
    assert (by_program.record_id, by_program.hash) == (added["id"], by_program.hash_after(earlier.hash))
    by_program.via = ""
    assert by_program.hash != by_program.hash_after(earlier.hash)


def test_each_token_has_its_own_rate(lab, api, settings):
    settings.API_REQUESTS_A_MINUTE = 2
    api.get("me/"), api.get("me/")
    response = api.send("get", "me/")
    assert (response.status_code, response.json()["code"]) == (429, "throttled")
    assert 0 < int(response["Retry-After"]) <= 60
    assert Api(lab.technician).get("me/")["id"] == lab.technician.pk


def test_slow_work_has_a_lower_rate_that_holds_up_nothing_else(api, settings):
    settings.API_SLOW_REQUESTS_A_MINUTE = 1
    assert [api.send("post", "evaluate/").status_code for _ in range(2)] == [400, 429]
    assert api.get("me/")["token"]["name"] == "Bench 1"


def test_a_required_second_factor_holds_for_the_staffs_tokens(lab):
    staff, customer = Api(lab.technician), Api(lab.person("customer", "customer", customer=lab.customer))
    change(Laboratory.get(), requires_second_factor=True)
    assert "set up a second factor" in staff.error(401, "get", "me/")["detail"]
    assert customer.get("me/")["username"] == "customer"
    TOTPDevice.objects.create(user=lab.technician, confirmed=True)
    assert staff.get("me/")["username"] == "technician"


@pytest.mark.parametrize("by_link", [False, True])
def test_a_new_password_ends_the_tokens_unless_their_owner_keeps_them(lab, page, by_link):
    def set_password(**choice):
        lab.administrator.refresh_from_db()
        url = lab.administrator.password_path() if by_link else reverse("change-password")
        typed = dict.fromkeys(["current", "new_password", "repeated"], PASSWORD)
        offered = page.get(url).context["form"].fields.get("revoke_tokens")
        assert page.post(url, typed | choice).status_code == 302
        return offered and offered.initial

    own, other = Api(lab.administrator), Api(lab.technician)
    assert set_password() is True
    own.get("me/")
    set_password(revoke_tokens="on")
    own.error(401, "get", "me/")
    other.get("me/")
    assert set_password() is None
