import pytest

from records.catalogue.models import Aircraft, AircraftType, Device
from records.journal.chain import verify
from records.logcards.logcard import log_card
from records.status.aircraft import statuses
from tests.support.story import device, readiness
from zsl import demo


@pytest.mark.slow
def test_the_demo_is_a_labelled_fleet_with_plausible_readiness(db, client):
    sign_ins = demo.load(3, lambda *_: None)
    report = readiness(device_type="SK-1")
    assert report["simulated"] and verify().simulated
    assert 0.99 < report["total"]["readiness"]["observed"] < 0.999
    assert set(AircraftType.objects.values_list("name", flat=True)) == {"Mi-8", "Mi-17", "Mi-24", "W-3PL"}
    aboard = Device.objects.filter(type__name__in=["MW-1", "PSŁ-1"]).exclude(aircraft=None)
    controls = set(aboard.values_list("aircraft__type__name", "type__name"))
    assert controls == {("W-3PL", "MW-1"), ("Mi-8", "PSŁ-1"), ("Mi-17", "PSŁ-1"), ("Mi-24", "PSŁ-1")}
    used = log_card(device("ENG-1 7350"))
    assert (used.life.overhaul_count, len(used.life.extensions)) == (5, 1)
    assert used.life.since_overhaul.counts["ENG START"] > 0
    fleet = statuses(Aircraft.objects.all())
    assert sum(one.status == "serviceable" for one in fleet) >= 8
    assert {one.status for one in fleet} == {"serviceable", "restricted", "grounded"}
    assert {reason.code for one in fleet for reason in one.reasons} >= {"open_defect", "deferred", "in_work"}
    for username, password, _ in sign_ins:
        assert (
            "simulated data" in client.post("/sign-in/", {"username": username, "password": password}, follow=True).text
        )
