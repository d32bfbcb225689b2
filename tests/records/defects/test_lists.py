from datetime import timedelta

import pytest

from records.catalogue.models import Aircraft, DeferralCategory
from tests.support.plans import ago
from tests.support.story import event, helicopter, make_user, tell


def defect(number, days, **fields):
    return event("defect", "0601", f"{ago(days)} 10:00", reference=number, **fields)


def then(kind, number, days, **fields):
    return event(kind, "0601", f"{ago(days)} 12:00", reference=number, **fields)


@pytest.fixture
def defects(db):
    helicopter()
    tell(
        event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Unit 2"),
        *(defect("late", 5), then("deferral", "late", 5, code="B")),
        *(defect("long", 4, code="33"), then("deferral", "long", 4, code="D", barred_missions="CSAR")),
        *(defect("short", 2, code="33"), then("deferral", "short", 2, code="C", description="By day only")),
        *(defect("flown", 3), then("deferral", "flown", 3, code="A", hours=5)),
        event("flight", "0601", f"{ago(1)} 08:00", f"{ago(1)} 10:00"),
        defect("new", 1, description="Vibration"),
        *(defect(f"leak{days}", days, code="29", description="Leak") for days in (300, 100, 60, 20)),
        *(then("rectification", f"leak{days}", days) for days in (300, 100, 60, 20)),
    )


def results(client, path="", **asked):
    return client.get(f"/api/v1/defects/{path}", asked).json()["results"]


def test_what_grounds_comes_first_and_then_what_expires_next(defects, api, analyst):
    rows = results(api(analyst))
    assert [(row["reference"], row["state"], row["hours_left"], row["last_day"]) for row in rows] == [
        ("new", "open", None, None),
        ("late", "deferral_expired", None, str(ago(2))),
        ("flown", "deferred", 3, None),
        ("short", "deferred", None, str(ago(2) + timedelta(10))),
        ("long", "deferred", None, str(ago(4) + timedelta(120))),
    ]
    assert rows[-1]["deferral"]["barred_missions"] == ["CSAR"]


def test_the_list_is_filtered_paged_and_scoped(defects, api, pages, analyst):
    client = api(analyst)
    assert len(results(client, state="rectified", code="29", since=ago(200))) == 3
    first = client.get("/api/v1/defects/", {"limit": 3}).json()
    rest = client.get(first["next"]).json()
    assert ([row["reference"] for row in rest["results"]], rest["next"]) == (["short", "long"], None)
    assert client.get("/api/v1/defects/", {"state": "lost"}).status_code == 400
    outsider = make_user("technician", "Unit 2")
    assert not any(results(api(outsider), path) for path in ("", "returning/", "systems/"))
    assert "Vibration" not in pages(outsider).get("/defects/").text


def test_a_defect_returns_only_within_the_gap_and_systems_are_ranked(defects, api, analyst):
    [leak] = results(api(analyst), "returning/")
    assert [report["reference"] for report in leak["reports"]] == ["leak100", "leak60", "leak20"]
    ranking = results(api(analyst), "systems/")
    assert [(row["code"], row["defects"], row["unrectified"]) for row in ranking] == [
        ("29", 4, 0),
        ("", 3, 3),
        ("33", 2, 2),
    ]
    assert ranking[0]["grounding_hours"] == 8


def test_the_pages_their_links_and_their_files(defects, pages, analyst):
    client = pages(analyst)
    for path in "/defects/", Aircraft.objects.get(tail="0601").get_absolute_url():
        assert all(text in client.get(path).text for text in ("Vibration", "By day only", "no CSAR"))
    assert b"By day only" in client.get("/defects/", {"format": "csv"}).getvalue()
    [returning] = client.get("/defects/returning/").context["table"].rows
    assert client.get(returning[3].url).context["page"].paginator.count == 3
    top = client.get("/defects/systems/").context["table"].rows[0]
    assert client.get(top[0].url).context["page"].paginator.count == 4


def test_a_category_in_use_keeps_its_name_and_its_days_move_its_deferrals(defects, pages, api, administrator):
    client, url = pages(administrator), f"/admin/records/deferralcategory/{DeferralCategory.named('B').pk}"
    assert client.post(f"{url}/change/", {"name": "X", "days": 30}).status_code == 302
    assert DeferralCategory.named("B").days == 30
    assert results(api(administrator), state="deferral_expired") == []
    assert client.post(f"{url}/delete/", {"post": "yes"}).status_code == 403
