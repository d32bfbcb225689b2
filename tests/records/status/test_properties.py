"""On random fleets, every page and route gives one status, and nothing overdue is ever fit."""

import io
import json
import random
from collections import Counter, defaultdict
from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.management import call_command

from analytics.missions.models import Position
from analytics.missions.shipped import POSITIONS
from records.catalogue.models import Aircraft, Device
from records.journal import times
from records.journal.models import Event
from records.planning.intervals.refresh import refresh
from records.status.aircraft import status_of
from records.status.concerns import concerns
from tests.support.cards import pdf_text
from tests.support.plans import aircraft_interval, bulletin, interval
from tests.support.seeds import seeds
from tests.support.squadron import squadron
from tests.support.story import device, event, tell

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("seed", seeds(2))]
TAILS = "ABCD"
LIFE, CHECK = 30, 25
FIRST_DAY = datetime(2022, 2, 1, tzinfo=UTC)


class Fleet:
    """A random month of a squadron, with a plain count of what must follow from it."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.events, self.hours = [], Counter()
        self.fitted = {(tail, position): f"{kind} {tail}" for tail in TAILS for position, kind in POSITIONS.items()}
        self.spares = defaultdict(list)
        self.since_check, self.defects = Counter(), {}
        for kind in POSITIONS.values():
            for number in range(2):
                self.spares[kind].append(name := f"{kind} s{number}")
                self.hours[name] = self.rng.choice([0, 20, 40])
                self.events.append(event("receive", name, "2021-01-01", unit="Unit 1", hours=self.hours[name]))
        for day in range(30):
            for tail in TAILS:
                self.live(tail, FIRST_DAY + timedelta(days=day))

    def live(self, tail, midnight):
        morning, takeoff, roll = midnight + timedelta(hours=6), midnight + timedelta(hours=10), self.rng.random()
        position = self.rng.choice(list(POSITIONS))
        fitted, spares = self.fitted.get((tail, position)), self.spares[POSITIONS[position]]
        if roll < 0.1 and fitted:
            self.events.append(event("remove", self.fitted.pop((tail, position)), morning))
            spares.append(fitted)
        elif roll < 0.5 and not fitted:
            self.fitted[tail, position] = spares.pop(self.rng.randrange(len(spares) - 1))
            self.events.append(event("install", self.fitted[tail, position], morning, into=tail, position=position))
        elif roll < 0.15:
            self.events.append(event("failure", fitted, morning, morning + timedelta(days=self.rng.choice([1, 9000]))))
        elif roll < 0.17:
            self.events.append(event("acceptance", fitted, morning, morning, code="failed"))
        elif roll < 0.3:
            self.defect(tail, morning)
        elif roll < 0.36:
            self.events.append(event("maintenance", tail, morning, morning + timedelta(hours=1), code="H100"))
            self.since_check[tail] = 0
        if self.rng.random() < 0.5:
            hours = self.rng.randint(1, 3)
            self.events.append(event("flight", tail, takeoff, takeoff + timedelta(hours=hours)))
            self.since_check[tail] += hours
            self.hours.update({name: hours for (host, _position), name in self.fitted.items() if host == tail})

    def defect(self, tail, at):
        kind = self.rng.choice(["deferral", "rectification", "rectification"]) if tail in self.defects else "defect"
        limit = self.rng.choice([{"code": "B"}, {"hours": 4}, {"hours": 900}]) if kind == "deferral" else {}
        self.events.append(event(kind, tail, at, reference="D", **limit))
        self.defects[tail] = kind
        if kind == "rectification":
            del self.defects[tail]

    @property
    def life_expired(self):
        return {name for name, hours in self.hours.items() if name.startswith(("SK-1", "PSŁ-1")) and hours > LIFE}

    def must_be_grounded(self, tail):
        aboard = {name for (host, _position), name in self.fitted.items() if host == tail}
        return bool(aboard & self.life_expired) or self.since_check[tail] > CHECK or self.defects.get(tail) == "defect"


@pytest.fixture
def fleet(db, seed):
    squadron([(tail, "Unit 1") for tail in TAILS])
    Position.objects.filter(device_type__name="RADIO-VHF").update(essential=True)
    for kind in "SK-1", "PSŁ-1":
        interval(kind, "LIFE", kind="life", hours=LIFE)
    interval("RADIO-UHF", hours=28, tolerance_hours=4, advisory=bool(seed % 2))
    aircraft_interval(hours=CHECK)
    bulletin(ranges=[("RADIO-TAC", "s1", "s1")], deadline=date(2022, 2, 15))
    # Some stored due points are then current, and some out of date.
    refresh()
    made = Fleet(seed)
    made.receipt = tell(*made.events)
    refresh(Device.objects.values_list("pk", flat=True)[::2])
    return made


def test_every_page_and_route_agrees_on_each_aircraft(fleet, pages, api, administrator):
    client, program = pages(administrator), api(administrator)
    report = program.get("/api/v1/status/").json()["aircraft"]
    answer = {row["aircraft"]: row["status"] for row in report}
    assert all(answer[tail] == "grounded" for tail in TAILS if fleet.must_be_grounded(tail))

    groups = client.get("/").context["groups"]
    assert {one.answer.aircraft.tail: group.status for group in groups for one in group.shown} == answer
    assert {row[0].value: row[3].value for row in client.get("/aircraft/").context["table"].rows} == answer
    for line in program.get("/api/v1/mission-board/").json()["results"]:
        assert line["status"] == answer[line["aircraft"]]
        assert line["status"] != "grounded" or not any(mission["capable"] for mission in line["missions"])
    flying = sum(status != "grounded" for status in answer.values())
    assert f"Can fly: {flying} of {len(TAILS)}" in pdf_text(program.get("/api/v1/status/?format=pdf"))
    for row in report:
        card = program.get(f"/api/v1/aircraft/{row['id']}/card/").json()
        assert [card[key] for key in ("status", "hours_left", "last_day")] == [
            row["status"],
            row["hours_left"],
            row["last_day"],
        ]
        assert client.get(f"/aircraft/{row['id']}/").context["status"].answer.status == row["status"]
        assert row["hours_left"] <= CHECK - fleet.since_check[row["aircraft"]]
    refresh()
    call_command("report", "status", "--format=json", stdout=(printed := io.StringIO()))
    assert json.loads(printed.getvalue())["aircraft"] == report


def test_every_page_and_route_agrees_on_each_device_and_nothing_overdue_is_fit(fleet, pages, api, administrator):
    client, program = pages(administrator), api(administrator)
    rows = program.get("/api/v1/device-states/").json()["results"]
    fit = {f"{row['device_type']} {row['serial']}": row["state"]["fit"] for row in rows}
    assert len(fit) == Device.objects.count() and not any(fit[name] for name in fleet.life_expired)

    badges = {row[0].url: row[-1].tone for row in client.get("/devices/").context["table"].rows}
    for name in fleet.rng.sample(sorted(fit), 6):
        assert program.get(f"/api/v1/devices/{device(name).pk}/card/").json()["state"]["fit"] == fit[name]
    assert not any(badges[device(name).get_absolute_url()] == "good" for name in fit if not fit[name])
    stock = {row["device_type"]: row["fit"] for row in program.get("/api/v1/store/spares/").json()["results"]}
    for kind, spares in fleet.spares.items():
        assert stock[kind] == sum(fit[name] for name in spares)
        asking = f"{kind} A"
        offered = program.get(f"/api/v1/devices/{device(asking).pk}/fit-spares/").json()["results"]
        assert {f"{kind} {row['serial']}" for row in offered} == {name for name in spares if fit[name]} - {asking}
    for line in program.get("/api/v1/mission-board/").json()["results"]:
        for position, slot in zip(POSITIONS, line["positions"], strict=True):
            assert (slot["cause"] is None) == fit.get(fleet.fitted.get((line["aircraft"], position)), False)

    refresh()
    due = program.get("/api/v1/due/?state=overdue").json()["results"]
    overdue = {f"{row['device_type']} {row['serial']}" for row in due if not row["advisory"]}
    assert overdue >= fleet.life_expired and not any(fit[name] for name in overdue)


def test_a_flight_is_warned_of_just_when_the_status_at_its_take_off_is_grounded(fleet):
    warned = {concern.event for concern in concerns(fleet.receipt) if concern.code == "flown_grounded"}
    flights = list(Event.objects.filter(kind="flight").order_by("id"))
    for flight in fleet.rng.sample(flights, 12):
        found = status_of(Aircraft.objects.get(pk=flight.aircraft_id), times.seconds(flight.start))
        assert (flight.pk in warned) == (not found.can_fly), [reason.message for reason in found.reasons]
