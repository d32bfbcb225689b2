"""Counts follow devices and modules, and totals since new never fall."""

import pytest
from django.core.exceptions import ValidationError

from records.accounts.models import User
from records.catalogue.models import Aircraft, Counter, DeviceType, WeightedCounter
from records.journal.chain import verify
from records.journal.write import void
from records.timelines import readings
from records.timelines.load import aircraft_meter
from tests.support.story import device, event, helicopter, line_of, make_user, readiness, refused, tell

pytestmark = pytest.mark.django_db
FLIGHT = event("flight", "0601", "2024-03-04 09:00", "2024-03-04 10:00", counts={"starts": 2, "landings": 6})


def counts(name):
    return line_of(name).meter.counts_since_new()


def received(start="2024-01-01", **fields):
    return event("receive", "T 1", start, unit="Unit 1", **fields)


def test_counts_follow_a_device_and_grow_on_the_ground_too():
    helicopter()
    tell(received(counts={"starts": 2990}), event("install", "T 1", "2024-01-01", into="0601"), FLIGHT)
    tell(event("usage", "T 1", "2024-03-04", counts={"Starts": 9}))
    assert counts("T 1") == {"starts": 3001, "landings": 6}
    assert counts("CP 1") == aircraft_meter(Aircraft.objects.get().pk).counts_since_new() == FLIGHT["counts"]
    verify()


def test_a_devices_own_counts_reach_the_modules_that_were_in_it():
    helicopter()
    tell(received(), event("install", "T 1", "2024-01-01", into="CP 1"), event("remove", "T 1", "2024-04-01"))
    before = device("T 1").revision
    first, _second = tell(
        *(event("usage", "SK-1 007", day, counts={"starts": 4}) for day in ("2024-03-05", "2024-04-05"))
    ).event_ids
    assert (counts("SK-1 007"), counts("CP 1"), counts("T 1")) == ({"starts": 8}, {"starts": 8}, {"starts": 4})
    assert device("T 1").revision > before
    void(User.operator(), [first], "not ours")
    assert counts("T 1") == {}


def test_a_back_dated_removal_takes_counts_away():
    helicopter()
    tell(FLIGHT)
    tell(event("remove", "CP 1", "2024-03-01"))
    assert (counts("CP 1"), counts("SK-1 007")) == ({}, FLIGHT["counts"])


def test_a_total_includes_the_counts_of_the_flights_in_it():
    helicopter()
    tell(FLIGHT, event("usage", "0601", "2024-03-01", "2024-03-31", counts={"landings": 40}))
    assert counts("CP 1") == {"starts": 2, "landings": 40}


def test_only_an_administrator_brings_a_new_counter():
    helicopter()
    assert {problem.code for problem in refused(FLIGHT, by=make_user("technician", "Unit 1"))} == {"unknown_counter"}
    assert sorted(tell(FLIGHT).created["counters"]) == sorted(Counter.objects.values_list("name", flat=True))


@pytest.mark.parametrize(
    "bad",
    [[1], {"starts": -1}, {"starts": "many"}, {"starts": True}, {"": 1}, {"Hours": 1}, {"a": 1, "A": 2}, "[[[", "7"],
)
def test_bad_counts_are_named(bad):
    assert [problem.field for problem in refused(received(counts=bad))] == ["counts"]


def weigh(name, **weights):
    rule = WeightedCounter(device_type=DeviceType.named("T"), counter=Counter.named(name), weights=weights)
    rule.full_clean()
    rule.save()


@pytest.mark.parametrize(("opening", "cycles"), [({}, 10 + 1 + 3), ({"cycles": 500}, 500 + 1 + 3)])
def test_a_type_can_weigh_one_counter_from_others(opening, cycles):
    helicopter()
    Counter.objects.create(name="cycles")
    tell(received(flights=10, counts=opening), event("install", "T 1", "2024-01-01", into="0601"), FLIGHT)
    weigh("cycles", flights=1, LANDINGS=0.5)
    assert (counts("T 1")["cycles"], "cycles" in counts("CP 1")) == (cycles, False)
    with pytest.raises(ValidationError, match="itself"):
        weigh("landings", cycles=2)


def test_receiving_again_takes_no_hours_away():
    tell(received(hours=1510), event("retire", "T 1", "2024-02-01"), received("2024-03-01", hours=0, flights=7))
    line = line_of("T 1")
    assert (line.meter.hours_since_new(), line.meter.flights_since_new()) == (1510, 7)
    assert list(readings.differences(line.meter, line.events[-1])) == [("hours", 0, 1510)]


def test_the_lower_of_the_papers_reading_and_the_journals_counts():
    tell(received(hours=1060), event("service", "T 1", "2024-01-01", "2024-01-01", hours=950))
    line = line_of("T 1")
    (work,) = [one for one in line.events if one.kind == "service"]
    assert readings.reading_at(line.meter, work, "hours") == 950
    assert list(readings.differences(line.meter, work)) == [("hours", 950, 1060)]


def test_work_from_before_the_record_keeps_its_reading_and_counts_in_no_figure():
    tell(received(hours=1000), event("overhaul", "T 1", "2018-04-10", "2018-04-10", hours=400))
    tell(event("manufacture", "T 1", "2009-05-20"))
    line = line_of("T 1")
    assert [one.kind for one in line.earlier] == ["manufacture", "overhaul"]
    assert [readings.reading_at(line.meter, line.earlier[1], measure) for measure in ("hours", "flights")] == [
        400,
        None,
    ]
    assert not readings.is_opening_known(line.meter, "flights")
    assert [year["year"] for year in readiness(years=(None, 2024))["years"]] == [2024]


def test_a_receipt_that_states_no_hours_has_at_least_those_of_its_earlier_work():
    tell(received(), event("overhaul", "T 1", "2018-04-10", "2018-04-10", hours=400))
    assert line_of("T 1").meter.hours_since_new() == 400
