import pytest
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from records.accounts.models import User
from records.signin import first_administrator
from tests.support.story import PASSWORD


def sign_in(user, password=PASSWORD):
    client = Client()
    return client, client.post("/sign-in/", {"username": user.username, "password": password})


def code(drift=0):
    return {"code": f"{totp(TOTPDevice.objects.get().bin_key, drift=drift):06}"}


def test_five_wrong_passwords_lock_one_account_until_it_is_unlocked(analyst, administrator, pages):
    assert [sign_in(analyst, "guess")[1].status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    assert "Wait 15 minutes" in sign_in(analyst)[1].text
    assert sign_in(administrator)[1].status_code == 302
    pages(administrator).post("/admin/records/user/", {"action": "unlock", "_selected_action": analyst.pk})
    assert sign_in(analyst)[1].status_code == 302


def test_a_session_lasts_twelve_hours(analyst):
    assert sign_in(analyst)[1].cookies["sessionid"]["max-age"] == 12 * 3600


def test_a_role_can_require_a_code_and_nothing_opens_without_it(analyst, settings):
    settings.ZSL_TOTP_ROLES = ["analyst"]
    client, _ = sign_in(analyst)
    assert "Your role requires it" in client.get("/api/v1/devices/", follow=True).text
    used = code()
    client.post("/account/second-step/", used)
    assert client.get("/api/v1/devices/").status_code == 200

    client, _ = sign_in(analyst)
    for path in "/readiness/", "/api/v1/devices/", "/account/second-step/":
        assert client.get(path).url.startswith("/sign-in/code/")
    assert "wrong or already used" in client.post("/sign-in/code/", used).text
    TOTPDevice.objects.update(throttling_failure_count=0)
    assert client.post("/sign-in/code/?next=/readiness/", code(drift=1)).url == "/readiness/"
    assert client.get("/readiness/").status_code == 200


def test_wrong_codes_slow_down_guessing(analyst):
    TOTPDevice.objects.create(user=analyst, throttling_failure_count=9)
    client, _ = sign_in(analyst)
    client.post("/sign-in/code/", {"code": "x"})
    assert "Too many wrong codes" in client.post("/sign-in/code/", code()).text


@pytest.mark.django_db
def test_only_the_printed_link_makes_the_first_administrator_and_only_once(client):
    details = {"username": "first", "password1": PASSWORD, "password2": PASSWORD}
    assert "no administrator yet" in client.get("/sign-in/").text
    assert client.post("/set-up/?key=guess", details).status_code == 403
    assert client.post(first_administrator.link(), details).url == "/"
    assert client.get("/admin/").status_code == 200
    assert Client().post(first_administrator.link(), details | {"username": "second"}).url == "/sign-in/"
    assert list(User.objects.values_list("username", "role")) == [("first", "administrator")]
