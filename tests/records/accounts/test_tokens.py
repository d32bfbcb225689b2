from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from records.accounts.models import Token, User
from records.common.web import throttles


def status(client, secret):
    return client.get("/api/v1/devices/", headers={"Authorization": f"Bearer {secret}"}).status_code


def test_a_token_is_shown_once_and_stored_only_as_a_hash(pages, client, analyst):
    browser = pages(analyst)
    secret = browser.post("/account/", {"label": "notebook"}).context["secret"]
    assert status(client, secret) == 200
    assert secret not in str(Token.objects.values().get()) and secret not in browser.get("/account/").text
    assert Token.objects.get().last_used_at


def test_only_its_owner_revokes_a_token(pages, client, analyst, technician):
    secret = Token.issue(analyst)
    url = f"/account/tokens/{Token.objects.get().pk}/revoke/"
    assert pages(technician).post(url).status_code == 404
    assert status(client, secret) == 200
    pages(analyst).post(url)
    assert status(client, secret) == 401


@pytest.mark.parametrize("fault", ["expired", "switched off", "mistyped"])
def test_a_token_stops_working(client, analyst, fault):
    secret = Token.issue(analyst, expires_at=timezone.now() + timedelta(days=-1 if fault == "expired" else 1))
    User.objects.update(is_active=fault != "switched off")
    assert status(client, secret + "x" * (fault == "mistyped")) == 401


def test_a_token_lasts_a_year_unless_told_otherwise(analyst):
    Token.issue(analyst)
    assert (Token.objects.get().expires_at - timezone.now()).days == 364


@pytest.mark.parametrize(
    ("setting", "url"), [("ZSL_API_RATE", "/api/v1/events/"), ("ZSL_CALC_RATE", "/api/v1/calc/markov/")]
)
def test_past_the_rate_limit_a_user_is_told_when_to_come_back(api, administrator, settings, monkeypatch, setting, url):
    setattr(settings, setting, 3)
    monkeypatch.setattr(throttles, "time", SimpleNamespace(time=lambda: 6015.0))
    client = api(administrator)
    responses = [client.post(url, {}) for _ in range(4)]
    assert [response.status_code for response in responses] == [400, 400, 400, 429]
    assert responses[-1]["Retry-After"] == "45"
