from datetime import timedelta

import pytest
from django.utils import timezone

from records.catalogue.models import Aircraft
from records.common.web import panels
from records.journal.models import Event
from tests.support.story import device, event, helicopter, make_user, tell


def test_an_empty_site_leads_an_administrator_step_by_step(pages, administrator, analyst):
    client = pages(administrator)
    assert "/admin/records/unit/add/" in client.get("/").text
    assert "Add a unit" not in pages(analyst).get("/").text
    tell(event("receive", "0601", "2020-01-01", aircraft_type="Mi-17", unit="Unit 1"))
    assert client.get("/").context["steps"] == {"unit": True, "types": False, "aircraft": True}
    hangar = Aircraft.objects.get().get_absolute_url()
    assert "Receive the first device" in client.get(hangar).text
    tell(event("receive", "SK-1 1", "2020-01-01", unit="Unit 1"))
    assert "Every device is fit for use" in client.get("/").text
    assert "Receive the first device" not in client.get(hangar).text


def test_a_lone_administrator_is_shown_where_to_add_types_and_users(pages, administrator):
    client = pages(administrator)
    assert "/admin/records/devicetype/add/" in client.get("/record/receive-device/").text
    tell(event("receive", "SK-1 1", "2020-01-01", unit="Unit 1"))
    assert "/admin/records/user/add/" in client.get("/").text
    technician = make_user("technician", "Unit 1")
    assert "/admin/records/user/add/" not in client.get("/").text
    assert "/admin/" not in pages(technician).get("/record/receive-device/").text


def test_a_failure_aboard_comes_first_and_only_for_those_who_may_see_it(db, pages):
    helicopter()
    tell(*(event("receive", f"SK-1 {n}", "2020-01-01", unit=f"Unit {n}") for n in (1, 2)))
    tell(event("failure", "SK-1 1", "2020-02-01"), event("failure", "SK-1 007", "2020-03-01", description="Dym"))
    response = pages(make_user("technician", "Unit 1")).get("/")
    assert [str(row[0]) for row in response.context["down"]] == ["SK-1 007", "SK-1 1"]
    assert response.context["counts"] == {
        "devices": 3,
        "aircraft": 1,
        "down": 2,
        "queue": 2,
        "spares": 0,
    }
    outside = pages(make_user("technician", "Unit 2")).get("/")
    assert "Dym" not in outside.text and outside.context["counts"]["spares"] == 1
    assert "has no unit yet" in pages(make_user("technician")).get("/").text


def test_an_analyst_sees_recent_failures_that_lead_to_their_events(small_fleet, pages, analyst):
    tell(event("failure", "SK-1 007", timezone.now().replace(microsecond=0) - timedelta(days=40)))
    [series] = pages(analyst).get("/").context["failures_chart"].series
    assert sum(series.values) == 1
    assert pages(analyst).get(series.links[series.values.index(1)]).context["page"].paginator.count == 1


@pytest.mark.parametrize("slot", ["home", "device", "aircraft", "event"])
def test_pages_draw_their_slots(small_fleet, pages, administrator, monkeypatch, slot):
    subject = {"device": device("SK-1 007"), "aircraft": Aircraft.objects.first(), "event": Event.objects.first()}.get(
        slot
    )
    names = [slot, f"{slot}-actions"] if subject else [slot]
    for name in names:
        monkeypatch.setitem(panels._SLOTS, name, [(1, lambda _request, *of, name=name: f"[{name}{len(of)}]")])
    text = pages(administrator).get(subject.get_absolute_url() if subject else "/").text
    assert all(f"[{name}{int(bool(subject))}]" in text for name in names)
