"""The API routes of units, types, counters and users."""

import pytest

from records.accounts.models import User
from records.catalogue.models import Unit, WeightedCounter


@pytest.fixture
def send(api, administrator):
    client = api(administrator)
    return lambda method, route, **body: getattr(client, method)(f"/api/v1/{route}", body, "json")


def faults(response):
    assert response.status_code == 400
    return [fault["field"] for fault in response.json()["errors"]]


@pytest.mark.parametrize("route", ["units/", "aircraft-types/", "device-types/", "counters/"])
def test_an_entry_is_added_once_and_renamed(send, route):
    made = send("post", route, name=" Łódź  1").json()
    assert made["name"] == "Łódź 1"
    assert faults(send("post", route, name="ŁÓDŹ 1")) == ["name"]
    assert send("patch", f"{route}{made['id']}/", name="Other").json() == made | {"name": "Other"}
    assert send("delete", f"{route}{made['id']}/").status_code == 405


def test_a_weighted_counter_is_checked_and_fixes_its_counters_names(send):
    send("post", "device-types/", name="TV3")
    lifts = send("post", "counters/", name="lifts").json()["id"]
    send("post", "counters/", name="cycles")
    body = {"device_type": "tv3", "counter": "cycles", "weights": {"LIFTS": 0.5, "flights": 1}}
    assert faults(send("post", "weighted-counters/", **body | {"weights": {"cycles": 1}})) == ["weights"]
    made = send("post", "weighted-counters/", **body).json()
    assert (made["device_type"], made["weights"]) == ("TV3", {"lifts": 0.5, "flights": 1})
    assert faults(send("post", "weighted-counters/", **body)) == [""]
    assert faults(send("patch", f"counters/{lifts}/", name="hoists")) == ["name"]
    send("delete", f"weighted-counters/{made['id']}/")
    assert not WeightedCounter.objects.exists()


def test_a_user_gets_units_by_name_and_no_password(send, administrator):
    Unit.objects.create(name="Unit 1")
    assert faults(send("post", "users/", username="tech", role="technician", units=["Unit 9"])) == ["units.0"]
    made = send("post", "users/", username="tech", role="technician", units=["unit 1"], password="secret").json()
    assert (made["units"], made["has_password"], made["is_active"]) == (["Unit 1"], False, True)
    assert send("patch", f"users/{made['id']}/", is_active=False).json()["units"] == ["Unit 1"]
    assert {version.history_user for version in User.objects.get(username="tech").history.all()} == {administrator}


def test_the_last_administrator_stays(send, administrator):
    assert faults(send("patch", f"users/{administrator.pk}/", role="analyst")) == [""]
