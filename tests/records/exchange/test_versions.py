"""Which files release 1.0.0 may read, and what travels in those that it may not."""

import json
import zipfile

import pytest

from records.accounts.models import User
from records.catalogue.models import AircraftType, Counter, DeviceType, WeightedCounter
from records.exchange import archive, layout
from records.journal.models import Event, Head
from records.journal.parsing import Batch
from records.journal.write import correct, submit, void
from tests.support.story import device, event, helicopter, line_of, tell

OPERATOR = User.operator()
TIMES = "2020-02-01 10:00", "2020-02-01 11:00"
SORTIE = event("flight", "0601", "2020-03-01", hours=1.5)
RETIRED = [event("receive", "SK-1 9", "2020-01-01", unit="Unit 1", hours=90), event("retire", "SK-1 9", "2020-01-05")]
OLD = [
    event("flight", "0601", *TIMES, hours=1, flights=1),
    event("usage", "0601", "2020-03-01", hours=2, flights=3),
    event("service", "SK-1 007", "2020-03-02", "2020-03-02"),
    *RETIRED,
    event("receive", "SK-1 9", "2020-01-06", unit="Unit 1"),
]
NEW = [
    [event("flight", "0601", *TIMES, counts={"landings": 2})],
    [event("flight", "0601", *TIMES, hours=0.8)],
    [event("flight", "0601", *TIMES, flights=6)],
    [SORTIE],
    [event("overhaul", "SK-1 007", *TIMES)],
    [event("renumber", "0601", "2020-02-01", code="0701")],
    [event("service", "SK-1 007", "2018-01-01", "2018-01-01", hours=0)],
    [*RETIRED, event("receive", "SK-1 9", "2020-01-06", unit="Unit 1", hours=0)],
]


def version_of(path):
    with zipfile.ZipFile(path) as file:
        return json.loads(file.read(archive.MANIFEST))["version"]


def weigh(device_type, **weights):
    cycles = Counter.objects.get_or_create(name="cycles")[0]
    WeightedCounter.objects.create(device_type=DeviceType.named(device_type), counter=cycles, weights=weights)


def test_a_file_with_nothing_new_keeps_the_first_version(sites):
    with sites.at("unit"):
        helicopter()
        tell(*OLD)
        tell(event("renumber", "SK-1 9", "2020-01-01", code="10"))
        earlier = sites.send(0, 2)
        assert [version_of(path) for path in (earlier, sites.hand_over("SK-1 007"))] == [1, 1]
        assert version_of(sites.hand_over("0601")) == 2
    with sites.at("depot"):
        sites.receive(earlier)
        assert device("SK-1 9")


@pytest.mark.parametrize("events", NEW, ids=range(len(NEW)))
def test_anything_new_needs_the_second_version_even_to_void_it(sites, events):
    with sites.at("unit"):
        helicopter()
        stored = tell(*events).event_ids
        void(OPERATOR, stored, "A slip")
        assert [version_of(sites.send(after, after + 1)) for after in range(3)] == [1, 2, 2]


def test_weights_and_limits_travel_but_replace_none(sites):
    with sites.at("unit"):
        helicopter()
        tell(event("flight", "0601", *TIMES))
        AircraftType.objects.update(max_flight_hours=30)
        weigh("SK-1", flights=2)
        assert version_of(sites.send(1)) == layout.FIRST_VERSION
        path = sites.hand_over("SK-1 007")
        assert version_of(path) == layout.VERSION
    with sites.at("empty"):
        assert sites.receive(path).outcome["weighted_counters"] == ["SK-1: cycles"]
        assert line_of("SK-1 007").meter.counts_since_new() == {"cycles": 2}
        assert AircraftType.objects.get().max_flight_hours == 30
    with sites.at("other weights"):
        helicopter()
        weigh("SK-1", flights=3)
        server = sites.receive(path).cards[0]
        assert (server["counts"], server["counts_here"], server["agree"]) == ({"cycles": 2}, {"cycles": 3}, False)


def test_equal_untimed_flights_are_separate_sorties(sites):
    with sites.at("unit"):
        helicopter()
        tell(SORTIE)
        first = sites.send()
        tell(SORTIE, SORTIE, SORTIE)
        second = sites.send(2)
    for name, entered in {"none": [], "one": [SORTIE], "as 1.0.0": [SORTIE | {"kind": "usage", "flights": 1}]}.items():
        with sites.at(name):
            helicopter()
            tell(*entered)
            assert [sites.receive(path).outcome["stored"] for path in (first, second)] == [1 - len(entered), 2]


def test_a_stored_flight_travels_however_long_it_is(sites):
    with sites.at("unit"):
        helicopter()
        batch = Batch.of([event("flight", "0601", "2020-02-01 10:00", "2020-02-03 10:00")])
        batch.already_stored = True
        submit(OPERATOR, batch, source="import")
        path = sites.send()
    with sites.at("depot"):
        sites.receive(path)
        assert line_of("CP 1").meter.hours() == 48


def test_counters_match_in_any_letter_case(sites):
    with sites.at("unit"):
        helicopter()
        tell(event("flight", "0601", *TIMES, counts={"Landings": 2}))
        path = sites.send()
    with sites.at("depot"):
        helicopter()
        tell(event("flight", "0601", *TIMES, counts={"landings": 2}))
        assert not sites.receive(path).submission


def test_a_correction_to_the_earlier_bearer_of_a_name_reaches_that_one(sites):
    with sites.at("unit"):
        helicopter()
        tell(event("receive", "SK-1 008", "2020-01-01", unit="Unit 1"))
        (failure,) = tell(event("failure", "SK-1 008", "2020-02-01")).event_ids
        tell(event("renumber", "SK-1 007", "2020-06-01", code="X"))
        first = sites.send()
        correct(OPERATOR, failure, event("failure", "SK-1 X", "2020-02-01"), "The other one")
        tell(event("renumber", "SK-1 008", "2020-07-01", code="007"))
        renamed = sites.hand_over("SK-1 007")
        last, events = sites.send(4), sites.in_force()
    for name, paths in {"file": [first, last], "package first": [first, renamed, last]}.items():
        with sites.at(name):
            for path in paths:
                sites.receive(path)
            assert sites.in_force() == events
            assert Event.objects.in_force().get(kind="failure").device == device("SK-1 X")


def test_the_feed_gives_counts_and_the_names_of_each_date(api, analyst):
    helicopter()
    tell(SORTIE | {"counts": {"landings": 4}}, event("renumber", "0601", "2020-04-01", code="0701"))
    tell(event("flight", "0701", "2020-05-01 10:00", hours=1))
    answer = api(analyst).get("/api/v1/feed/journal/").json()
    told = [change["event"] for change in answer["results"][-3:]]
    assert [(one["aircraft"], one["counts"], one["untimed"]) for one in told] == [
        ("0601", {"landings": 4}, True),
        ("0601", None, None),
        ("0701", None, None),
    ]
    assert (answer["version"], Head.read().number) == (1, 3)
