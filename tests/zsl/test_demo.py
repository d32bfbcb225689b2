import pytest

from records.catalogue.models import AircraftType
from records.journal.chain import verify
from records.logcards.logcard import log_card
from tests.support.story import device, readiness
from zsl import demo


@pytest.mark.slow
def test_the_demo_is_a_labelled_fleet_with_plausible_readiness(db, client):
    sign_ins = demo.load(3, lambda *_: None)
    report = readiness(device_type="SK-1")
    assert report["simulated"] and verify().simulated
    assert 0.99 < report["total"]["readiness"]["observed"] < 0.999
    assert set(AircraftType.objects.values_list("name", flat=True)) == {"Mi-8", "Mi-17", "Mi-24", "W-3PL"}
    used = log_card(device("SILNIK 7350"))
    assert (used.life.overhaul_count, len(used.life.extensions)) == (5, 1)
    assert used.life.since_overhaul.counts["uruchomienia"] > 0
    for username, password, _ in sign_ins:
        assert (
            "simulated data" in client.post("/sign-in/", {"username": username, "password": password}, follow=True).text
        )
