"""May it fly, and for how long?"""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analytics.missions.models import Fitment, System
from records.catalogue.models import Aircraft, AircraftType, DeviceType
from records.journal import times
from records.planning.intervals.refresh import refresh
from records.status.aircraft import status_of, statuses
from records.status.devices import present
from records.status.spares import fit_spares
from tests.support.plans import aircraft_interval, bulletin, interval
from tests.support.story import device, event, helicopter, make_user, tell

pytestmark = pytest.mark.django_db
DEFECT = event("defect", "0601", "2025-01-26 10:00", reference="D1", description="Vibration, source unknown")


@pytest.fixture(autouse=True)
def aircraft(db):
    helicopter("2024-01-01")


def flight(day, hours=1, tail="0601"):
    return event("flight", tail, f"{day} 09:00", hours=hours)


def deferral(code, start="2025-01-26 11:00", **fields):
    return event("deferral", "0601", start, reference="D1", code=code, **fields)


def asked(at=None):
    return status_of(Aircraft.objects.get(tail="0601"), at and times.read_time(at, times.site_zone()) + 1)


def status(at=None):
    found = asked(at)
    return found.status, {reason.code for reason in found.reasons}


def badge(name):
    state = present([device(name).pk])[device(name).pk]
    return state.fit, state.tone


@pytest.mark.parametrize("device_type", ["SK-1", "CP"])
def test_a_life_expired_device_or_module_grounds_its_aircraft(api, administrator, device_type):
    interval(device_type, "LIFE", kind="life", hours=1.5)
    client = api(administrator)
    assert "warnings" not in client.post("/api/v1/events/", flight("2024-03-04", 2), format="json").json()
    assert status("2024-03-01") == ("serviceable", set())
    assert (status(), asked().hours_left, badge("SK-1 007")) == (("grounded", {"life_expired"}), -0.5, (False, "bad"))
    answer = client.post("/api/v1/events/", flight("2024-03-05"), format="json").json()
    assert [(one["code"], one["event"]) for one in answer["warnings"]] == [("flown_grounded", answer["events"][0])]


def test_a_spare_past_its_life_or_one_that_failed_its_test_is_not_fit(api, administrator):
    tell(
        *(event("receive", f"SK-1 {name}", "2024-01-01", unit="Unit 1") for name in ("good", "bad", "mended")),
        event("receive", "SK-1 worn", "2024-01-01", unit="Unit 1", hours=650),
        event("acceptance", "SK-1 bad", "2024-02-01", "2024-02-01", code="failed"),
        event("repair", "SK-1 bad", "2024-02-01", "2024-02-01"),
        event("acceptance", "SK-1 mended", "2024-02-01 08:00", "2024-02-01 09:00", code="failed"),
        event("repair", "SK-1 mended", "2024-02-02", "2024-02-02"),
    )
    interval("SK-1", "LIFE", kind="life", hours=500)
    assert [spare.serial for spare in fit_spares(administrator, device("SK-1 007"))] == ["good", "mended"]
    client = api(administrator)
    assert [(row["fit"], row["down"]) for row in client.get("/api/v1/store/spares/").json()["results"]] == [(2, 2)]
    swap = [
        event("remove", "CP 1", "2024-03-01"),
        event("install", "SK-1 worn", "2024-03-01", into="SK-1 007", position="cp"),
    ]
    warnings = client.post("/api/v1/events/", swap, format="json").json()["warnings"]
    assert [one["code"] for one in warnings] == ["fitted_unfit", "wrong_type"]


def test_the_airframe_has_inspections_of_its_own(api, administrator):
    tell(event("usage", "0601", "2024-03-01", "2024-03-31", hours=120))
    aircraft_interval(hours=100)
    assert status() == ("grounded", {"overdue"})
    tell(event("maintenance", "0601", "2024-04-02 08:00", "2024-04-02 16:00", code="H100"))
    assert status("2024-04-02 12:00") == ("grounded", {"overdue", "in_work"})
    (row,) = api(administrator).get("/api/v1/status/?aircraft=0601").json()["aircraft"]
    assert (row["status"], row["hours_left"], row["hours_limit"]["name"]) == ("serviceable", 100, "Task H100")


def test_a_defect_grounds_until_it_is_deferred_or_rectified():
    tell(DEFECT, deferral("B"), event("rectification", "0601", "2025-02-03 12:00", reference="d1"))
    assert status("2025-01-26 10:30") == ("grounded", {"open_defect"})
    assert (status("2025-01-29 23:59:59"), asked("2025-01-27").last_day) == (
        ("restricted", {"deferred"}),
        date(2025, 1, 29),
    )
    assert status("2025-01-30 00:00") == ("grounded", {"deferral_expired"})
    assert status() == ("serviceable", set())


def test_a_deferral_by_flights_runs_out_and_a_later_one_replaces_it():
    tell(DEFECT, deferral("A", flights=2, barred_missions="SAR; CSAR"), flight("2025-01-27"))
    assert (status(), asked().flights_left, asked().barred_missions) == (
        ("restricted", {"deferred"}),
        1,
        ["CSAR", "SAR"],
    )
    tell(flight("2025-01-28"))
    assert status() == ("grounded", {"deferral_expired"})
    tell(deferral("A", "2025-01-29", hours=5))
    assert (status(), asked().hours_left, asked().barred_missions) == (("restricted", {"deferred"}), 5, [])


def test_a_robbed_position_and_a_failed_module_restrict():
    tell(event("failure", "CP 1", "2024-01-20"), event("remove", "SK-1 007", "2024-02-01"))
    assert [(reason.code, str(reason.device)) for reason in asked("2024-01-25").reasons] == [("device_down", "CP 1")]
    assert status() == ("restricted", {"empty_position"})


@pytest.mark.parametrize("trouble", [event("failure", "CP 1", "2024-02-01"), event("remove", "SK-1 007", "2024-02-01")])
def test_an_essential_position_grounds(api, administrator, trouble):
    system = System.objects.create(name="Avionics")
    Fitment.objects.create(system=system, aircraft_type=AircraftType.objects.get())
    system.positions.create(name="Server", device_type=DeviceType.named("SK-1"), essential=True)
    assert status() == ("serviceable", set())
    answer = api(administrator).post("/api/v1/events/", [trouble, flight("2024-02-02")], format="json").json()
    assert (status(), answer["warnings"][0]["code"]) == (("grounded", {"essential_position"}), "flown_grounded")


def test_an_advisory_task_and_one_in_tolerance_only_warn():
    aircraft_interval("WASH", days=30, advisory=True)
    assert (status(), asked().last_day) == (("restricted", {"advisory"}), None)
    interval(hours=10, tolerance_hours=2)
    tell(flight("2024-03-04", 11))
    assert (status(), badge("SK-1 007")) == (("restricted", {"advisory", "in_tolerance"}), (True, "warning"))


def test_an_overdue_bulletin_grounds_until_it_is_done():
    bulletin(deadline=date(2024, 6, 30))
    tell(event("bulletin", "SK-1 007", "2024-08-01", "2024-08-01", reference="B/1"))
    assert (status("2024-06-30 23:00"), asked("2024-06-01").last_day) == (("serviceable", set()), date(2024, 6, 30))
    assert (status("2024-07-01"), status()) == (("grounded", {"bulletin_overdue"}), ("serviceable", set()))


def test_a_unit_sees_only_its_own_aircraft(api):
    tell(event("receive", "0602", "2024-01-01", aircraft_type="Mi-17", unit="Unit 2"))
    client = api(make_user("technician", "Unit 2"))
    assert [row["aircraft"] for row in client.get("/api/v1/status/").json()["aircraft"]] == ["0602"]
    assert client.get("/api/v1/status/?aircraft=0601").status_code == 400


def test_fifty_aircraft_are_right_straight_after_a_save_in_as_many_queries_as_two():
    interval(hours=10)
    aircraft_interval(hours=100)
    bulletin(deadline=date(2024, 6, 30))

    def add(tails):
        for tail in tails:
            yield event("receive", tail, "2024-01-01", aircraft_type="Mi-17", unit="Unit 1")
            yield event("receive", f"SK-1 {tail}", "2024-01-01", unit="Unit 1")
            yield event("install", f"SK-1 {tail}", "2024-01-01", into=tail, position="server")
            yield DEFECT | {"aircraft": tail}
            yield deferral("A", hours=50) | {"aircraft": tail}

    def queries_after_a_flight(tails):
        tell(*add(tails))
        refresh()
        tell(*(flight("2025-03-04", 11, tail) for tail in tails))
        with CaptureQueriesContext(connection) as queries:
            found = statuses(Aircraft.objects.all())
        assert {one.hours_left for one in found if one.aircraft.tail in tails} == {-1}
        return len(queries)

    assert queries_after_a_flight(["A"]) == queries_after_a_flight([f"B{number}" for number in range(48)])
