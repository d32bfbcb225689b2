"""Taking a part from one aircraft for another."""

import pytest

from records.catalogue.models import Aircraft
from records.journal.models import Event, Head
from tests.support.story import device, event, make_user, tell

ROB = {"host": "0601", "device": "SK-1 8", "start": "1.3.2024 1000"}


@pytest.fixture
def donor(hangar):
    tell(
        event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Unit 1"),
        *(event("receive", name, "2020-01-01", unit="Unit 1") for name in ("SK-1 8", "CP 8")),
        event("install", "SK-1 8", "2020-01-01", into="0602", position="server"),
        event("install", "CP 8", "2020-01-01", into="SK-1 8", position="CP"),
    )
    return Aircraft.objects.get(tail="0602")


@pytest.fixture
def owed(donor, technician, api):
    def listed(user=technician):
        parts = api(user).get(f"/api/v1/aircraft/{donor.pk}/owed/").json()["results"]
        return [(part["device_type"], part["position"], part["taken_for"]) for part in parts]

    return listed


def test_one_form_swaps_at_the_receiving_end_and_leaves_a_debt(technician, donor, owed, fill, pages):
    assert list(fill(technician, "rob", **ROB).errors) == ["code"]
    fill(technician, "rob", **ROB, code="failed")
    stored = Event.objects.filter(submission=Head.read().number)
    assert {(one.kind, str(one.subject), one.code) for one in stored} == {
        ("failure", "SK-1 007", ""),
        ("remove", "SK-1 007", "failed"),
        ("remove", "SK-1 8", "cannibalised"),
        ("install", "SK-1 8", ""),
    }
    assert (device("SK-1 8").aircraft.tail, device("SK-1 8").position) == ("0601", "server")
    assert owed() == [("SK-1", "server", "0601")]
    assert "Parts that it is owed" in pages(technician).get(donor.get_absolute_url()).text

    fill(technician, "install", host="0602", position="server", device="SK-1 100")
    assert owed() == []
    assert "Parts that it is owed" not in pages(technician).get(donor.get_absolute_url()).text


def test_a_module_is_robbed_into_a_device(technician, owed, fill):
    fill(technician, "rob", host="SK-1 007", device="CP 8", code="scheduled")
    assert device("CP 8").parent == device("SK-1 007")
    assert owed() == [("CP", "CP", "0601")]


@pytest.mark.parametrize("taken", ["SK-1 100", "SK-1 007", "SK-1 200"])
def test_only_a_part_of_another_aircraft_can_be_robbed(technician, donor, fill, taken):
    assert list(fill(technician, "rob", **ROB | {"device": taken}, code="failed").errors) == ["device"]


def test_another_units_aircraft_is_not_named_as_the_taker(depot, owed, fill):
    tell(event("receive", "0700", "2020-01-01", aircraft_type="Mi-17", unit="Unit 2"))
    fill(depot, "rob", **ROB | {"host": "0700"})
    assert owed() == [("SK-1", "server", None)]
    assert owed(make_user("analyst")) == [("SK-1", "server", "0700")]
