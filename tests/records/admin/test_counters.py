import pytest

from records.catalogue.models import AircraftType, Counter, DeviceType, WeightedCounter
from tests.support.story import event, helicopter, line_of, refused, tell

COUNTERS = "/admin/records/counter"
WEIGHTED = "/admin/records/weightedcounter"


@pytest.fixture
def client(administrator, pages):
    helicopter()
    return pages(administrator)


def weigh(client, **weights):
    cycles, _new = Counter.objects.get_or_create(name="cycles")
    chosen = {"device_type": DeviceType.named("SK-1").pk, "counter": cycles.pk}
    return client.post(f"{WEIGHTED}/add/", chosen | {f"weights_{key}": value for key, value in weights.items()})


def test_a_counter_can_change_only_until_it_is_used(client):
    client.post(f"{COUNTERS}/add/", {"name": "ladowania"})
    url = f"{COUNTERS}/{Counter.objects.get().pk}"
    client.post(f"{url}/change/", {"name": "lądowania"})
    tell(event("flight", "0601", "2020-03-02", hours=1, counts={"lądowania": 3}))
    assert "its name cannot change" in client.post(f"{url}/change/", {"name": "landings"}).text
    assert client.post(f"{url}/delete/", {"post": "yes"}).status_code == 403
    assert Counter.objects.get().name == "lądowania"


def test_weights_are_typed_in_boxes_counted_and_audited(client):
    tell(event("flight", "0601", "2020-03-02", hours=1, counts={"lifts": 4}))
    assert weigh(client, flights="1", **{str(Counter.named("lifts").pk): "0,5"}).status_code == 302
    assert line_of("SK-1 007").meter.counts_since_new()["cycles"] == 3
    assert "1 × flights + 0.5 × lifts" in client.get(f"{WEIGHTED}/").text
    url = f"{WEIGHTED}/{WeightedCounter.objects.get().pk}"
    assert 'value="0.5"' in client.get(f"{url}/change/").text
    assert "lifts: 0.5" in client.get(f"{url}/history/", follow=True).text


def test_a_counter_that_a_weight_names_stays(client):
    lifts = Counter.objects.create(name="lifts")
    weigh(client, **{str(lifts.pk): "2"})
    assert client.post(f"{COUNTERS}/{lifts.pk}/delete/", {"post": "yes"}).status_code == 403


@pytest.mark.parametrize(("typed", "error"), [("", "required"), ("much", "Enter a number"), ("-1", "above 0")])
def test_bad_weights_are_refused(client, typed, error):
    assert error in weigh(client, hours=typed).text
    assert not WeightedCounter.objects.exists()


def test_the_longest_flight_of_a_type_is_set_here(client):
    url = f"/admin/records/aircrafttype/{AircraftType.objects.get().pk}"
    client.post(f"{url}/change/", {"name": "Mi-17", "max_flight_hours": "5"})
    [problem] = refused(event("flight", "0601", "2020-03-02 08:00", "2020-03-02 14:00"))
    assert problem.code == "flight_too_long"
    assert "Longest flight" in client.get(f"{url}/history/", follow=True).text
