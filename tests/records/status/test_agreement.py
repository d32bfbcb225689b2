"""The log card, the entry forms, the mission board and its measurements give one answer."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analytics.missions.board import Board
from analytics.missions.causes import Cause, Unfitness, aircraft_maintenance
from records.accounts.models import User
from records.catalogue.models import Device
from records.journal import times
from records.journal.models import Event
from records.status.fitness import fitness, fitness_of
from records.timelines.load import timeline
from tests.support.squadron import squadron
from tests.support.story import device, event, tell

pytestmark = pytest.mark.django_db
RADIO = "RADIO-VHF A"


def on(day, kind, until=None, item=RADIO):
    return event(kind, item, f"2024-01-0{day}", until and f"2024-01-0{until} 00:00")


STORIES = {
    "nothing": ([], None),
    "a wait alone": ([on(1, "awaiting_parts")], None),
    "a failure": ([on(1, "failure")], "failed"),
    "a failure that waits": ([on(1, "failure"), on(2, "awaiting_parts")], "awaiting_parts"),
    "work that waits": ([on(1, "diagnosis"), on(2, "awaiting_parts")], "awaiting_parts"),
    "a wait that is over": ([on(1, "failure"), on(2, "awaiting_parts", until=3)], "failed"),
    "a wait left open after a release": ([on(1, "failure"), on(2, "awaiting_parts"), on(3, "release")], None),
    "a wait from before the failure": ([on(1, "awaiting_parts"), on(2, "failure")], "failed"),
    "a wait from before a release": ([on(1, "service"), on(2, "awaiting_parts"), on(3, "release")], "service"),
    "a wait in the hangar": ([on(1, "maintenance", item="A"), on(2, "awaiting_parts")], "aircraft_maintenance"),
}


@pytest.fixture(autouse=True)
def fleet(db):
    squadron()


def measured_cause(radio):
    line = timeline(radio.pk)
    maintenance = aircraft_maintenance(Event.objects.in_force(), [radio.aircraft_id])[radio.aircraft_id]
    outages = Unfitness(line).outages(len(line.placements) - 1, maintenance)
    return next((Cause(outage.cause).slug for outage in outages if outage.end == line.until), None)


@pytest.mark.parametrize("story", STORIES)
def test_every_place_gives_the_same_answer(story, pages, api, administrator):
    events, cause = STORIES[story]
    if events:
        tell(*events)
    radio = device(RADIO)
    expected = (cause is None, cause == "awaiting_parts")

    card = api(administrator).get(f"/api/v1/devices/{radio.pk}/card/").json()["state"]
    assert (card["fit"], card["awaiting_parts"]) == expected
    form = pages(administrator).get("/record/failure/", {"device": RADIO}).context["state"]
    assert (form.fit, form.awaiting_parts) == expected
    [line] = Board(User.operator()).lines([radio.aircraft])
    [slot] = [slot for slot in line.slots if slot.device == radio]
    assert (slot.cause and slot.cause.slug) == cause
    assert measured_cause(radio) == cause


def test_a_spare_that_only_waits_for_parts_is_offered(api, administrator):
    spare = "RADIO-VHF spare"
    tell(event("receive", spare, "2023-01-01", unit="Unit 1"), on(1, "awaiting_parts", item=spare))
    url = f"/api/v1/devices/{device(RADIO).pk}/fit-spares/"
    assert [found["serial"] for found in api(administrator).get(url).json()["results"]] == ["spare"]
    tell(on(2, "failure", item=spare))
    assert api(administrator).get(url).json()["results"] == []


def test_a_past_moment_has_its_own_answer():
    tell(on(2, "failure"), on(3, "awaiting_parts"), on(4, "release"))
    noons = [times.read_moment(f"2024-01-0{day} 12:00", times.site_zone()) for day in (1, 2, 3, 4)]
    found = [fitness_of(device(RADIO), noon) for noon in noons]
    assert [one.fit for one in found] == [True, False, False, True]
    assert [one.awaiting_parts for one in found] == [False, False, True, False]


def test_more_devices_take_no_more_queries():
    tell(
        on(1, "failure"), on(2, "awaiting_parts"), on(1, "failure", item="RADIO-TAC B"), on(1, "maintenance", item="B")
    )
    counts = []
    for ids in [device(RADIO).pk], list(Device.objects.values_list("pk", flat=True)):
        with CaptureQueriesContext(connection) as queries:
            fitness(ids)
        counts.append(len(queries))
    assert counts[0] == counts[1]
