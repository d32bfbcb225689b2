import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from records.common.derived.rebuilding import rebuild
from records.quality.findings import explained
from records.quality.models import Finding
from records.quality.refresh import refresh, stale
from tests.support.story import event, make_user, tell

SERVER, SPARE = "SK-1 007", "SK-1 100"
EARLIER_FLIGHT = event("flight", "0601", "2024-02-20 10:00", "2024-02-20 11:00")
FAILED = event("failure", SERVER, "2024-03-01 10:00")


def flight(day):
    return event("flight", "0601", f"2024-03-{day:02} 10:00", f"2024-03-{day:02} 11:00")


def found():
    refresh()
    return sorted((f.doubt, str(f.device), f.amount) for f in Finding.objects.all())


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([EARLIER_FLIGHT, FAILED, event("failure", SERVER, "2024-03-02")], ("overlapping_failures", SERVER, None)),
        (
            [event("diagnosis", SPARE, "2024-03-01"), event("service", SPARE, "2024-03-02", "2024-03-03")],
            ("overlapping_work", SPARE, None),
        ),
        ([FAILED, flight(1), flight(2), flight(3)], ("flown_failed", SERVER, 2)),
        ([event("repair", SPARE, "2024-03-01", "2024-03-02")], ("repair_without_failure", SPARE, None)),
        ([event("remove", SERVER, "2024-03-01", code="failed")], ("removal_without_failure", SERVER, None)),
        (
            [EARLIER_FLIGHT, FAILED, event("repair", SERVER, "2024-03-02", "2024-03-03")],
            ("repair_while_installed", SERVER, None),
        ),
        ([FAILED], ("hours_missing", SERVER, 1)),
        (
            [event("usage", SPARE, "2024-02-01", hours=3), event("usage", SPARE, "2024-03-01", hours=30)],
            ("hours_do_not_fit", SPARE, 6),
        ),
    ],
)
def test_each_doubt_is_found_and_its_fixes_open(depot, pages, events, expected):
    tell(*events)
    assert found() == [expected]
    client, finding = pages(depot), Finding.objects.get()
    assert finding.get_absolute_url() in client.get("/quality/").text
    fixes = client.get(finding.get_absolute_url()).context["fixes"]
    assert {client.get(url).status_code for _, url in fixes} == {200}


def test_an_orderly_repair_raises_no_doubt(hangar):
    tell(
        flight(1),
        FAILED,
        event("failure", "CP 1", "2024-03-01 10:00"),
        event("remove", SERVER, "2024-03-02", code="failed"),
        event("diagnosis", SERVER, "2024-03-02", "2024-03-02"),
        *(event("repair", name, "2024-03-03", "2024-03-03") for name in (SERVER, "CP 1")),
        event("install", SERVER, "2024-03-04", into="0601"),
        flight(4),
    )
    assert found() == []


def test_the_likely_fix_clears_the_finding_and_only_its_device_is_inspected_again(technician, fill):
    tell(FAILED, flight(2))
    refresh()
    path, _, query = explained(technician, list(Finding.objects.all()))[0].fixes[0][1].partition("?")
    fill(technician, f"{path}?{query}", description="Connector reseated")
    assert [str(device) for device in stale()] == [SERVER]
    assert found() == []


def test_a_checked_finding_survives_a_rebuild_and_returns_when_the_facts_change(technician, depot, pages, api):
    tell(FAILED, flight(2))
    refresh()
    finding = Finding.objects.get()
    assert pages(technician).post(finding.get_absolute_url(), {"note": "Fine"}).status_code == 403
    assert api(technician).post(f"/api/v1/findings/{finding.pk}/check/", {"note": "Fine"}).status_code == 403
    pages(depot).post(finding.get_absolute_url(), {"note": "Ferry flight"})
    rebuild()
    (listed,) = api(technician).get("/api/v1/findings/?checked=true").json()["results"]
    assert (listed["checked_by"], listed["checked_because"]) == (depot.username, "Ferry flight")
    assert "Flown while failed</a>" not in pages(depot).get("/quality/").text
    tell(flight(3))
    assert api(technician).get("/api/v1/findings/").json()["pending"] == 3
    refresh()
    assert Finding.objects.checked(False).get().amount == 2


def test_another_unit_sees_no_finding(hangar, pages, api):
    tell(FAILED, flight(2))
    refresh()
    outsider = make_user("technician", "Unit 2")
    assert b"007" not in pages(outsider).get("/quality/?format=csv").getvalue()
    assert pages(outsider).get(Finding.objects.get().get_absolute_url()).status_code == 404
    assert api(outsider).get("/api/v1/findings/").json()["results"] == []


def test_the_list_takes_as_many_queries_with_ten_times_the_rows(technician, pages):
    client, counts = pages(technician), []
    client.get("/quality/")
    tell(EARLIER_FLIGHT)
    for days in range(1, 3), range(3, 22):
        tell(*(event("failure", SERVER, f"2024-03-{day:02}") for day in days))
        refresh()
        with CaptureQueriesContext(connection) as queries:
            client.get("/quality/")
        counts.append(len(queries))
    assert Finding.objects.count() == 20 and counts[0] == counts[1]
