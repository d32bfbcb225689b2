import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from records.catalogue.models import Aircraft
from records.logcards import lists
from tests.support.story import device, event, make_user, tell

pytestmark = pytest.mark.usefixtures("small_fleet")
LISTS = ["/devices/", "/aircraft/", "/events/", "/store/", "/store/queue/", "/store/turnaround/?since=2020-01-01"]


def exported(client, path):
    text = client.get(f"{path}{'&' if '?' in path else '?'}format=csv").getvalue().decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize(
    ("query", "serials"),
    [
        ("", ["0031", "007", "012"]),
        ("sort=-serial", ["012", "007", "0031"]),
        ("device_type=sk-1&unit=Unit 2", ["007"]),
        ("state=down", ["012"]),
        ("state=failed", ["012"]),
        ("state=repair", []),
        ("state=fit&place=loose", ["007"]),
        ("state=retired", ["OLD"]),
    ],
)
def test_devices_filter_sort_and_export(pages, analyst, query, serials):
    tell(event("failure", "SK-1 012", "2024-01-01"), event("receive", "CP OLD", "2020-01-01", unit="Depot"))
    tell(event("retire", "CP OLD", "2021-01-01"))
    assert [row["serial"] for row in exported(pages(analyst), f"/devices/?{query}")] == serials
    listed = pages(analyst).get(f"/api/v1/device-states/?{query.removeprefix('sort=-serial')}").json()["results"]
    assert sorted(row["serial"] for row in listed) == sorted(serials)


@pytest.mark.parametrize(
    ("query", "count"),
    [("", 24), ("kind=flight", 7), ("kind=ground", 17), ("q=obsluga", 3), ("since=2023-01-01&until=2023-09-18", 4),
     ("device_type=CP", 2), ("submission=1", 24), ("submission=2", 0)],
)  # fmt: skip
def test_events_filter_and_export(pages, analyst, query, count):
    assert pages(analyst).get(f"/events/?{query}").context["page"].paginator.count == count
    assert len(exported(pages(analyst), f"/events/?{query}")) == count


def test_events_of_one_date_page_without_repeats(pages, analyst):
    tell(*(event("software", "SK-1 007", "2024-01-01", code=str(n)) for n in range(120)))
    client = pages(analyst)
    assert len({e.pk for n in (1, 2, 3) for e in client.get(f"/events/?kind=software&page={n}").context["page"]}) == 120


def test_a_large_journal_opens_on_its_last_month(pages, analyst, monkeypatch):
    monkeypatch.setattr(lists, "LARGE_JOURNAL", 10)
    assert "Nothing happened in the last month" in pages(analyst).get("/events/").text
    assert pages(analyst).get("/events/?since=").context["page"].paginator.count == 24


def test_a_bad_filter_is_explained_even_when_a_file_is_asked_for(pages, analyst):
    for path in "/devices/?unit=Mars", "/events/?since=N/A", "/store/turnaround/?since=2024-01-01&until=2023-01-01":
        assert "There is a problem" in pages(analyst).get(f"{path}&format=csv").text


def test_lists_and_totals_hold_only_what_the_user_may_see(pages, technician):
    tell(event("failure", "SK-1 007", "2024-01-01"))
    client = pages(technician)
    for path in set(LISTS) - {"/events/"}:
        assert not {"007", "SK-1 007", "0602", "Unit 2"} & {v for row in exported(client, path) for v in row.values()}
    assert "Zanik" not in client.get("/events/").text
    nobody = pages(make_user("technician"))
    assert all(exported(nobody, path) == [] for path in LISTS)


def test_ten_times_the_rows_take_the_same_queries(pages, technician, monkeypatch):
    monkeypatch.setattr("records.common.templatetags.zsl.drawn", lambda *_: "")

    def grow(numbers):
        for n in numbers:
            tell(
                event("receive", f"T{n}", "2024-01-01", aircraft_type="Mi-17", unit="Unit 1"),
                *(event("receive", name, "2024-01-01", unit="Unit 1") for name in (f"SK-1 T{n}", f"CP T{n}")),
                event("install", f"SK-1 T{n}", "2024-01-02", into="0601", position=f"bay {n}"),
                event("install", f"CP T{n}", "2024-01-02", into="SK-1 T0"),
                event("repair", f"SK-1 T{n}", "2024-01-03", "2024-01-04"),
                event("failure", f"SK-1 T{n}", "2024-02-01", description="test"),
            )

    def queries():
        counts = {}
        subjects = device("SK-1 T0"), Aircraft.objects.get(tail="0601")
        for path in [*LISTS, "/", "/search/?q=t", "/api/v1/device-states/", *(s.get_absolute_url() for s in subjects)]:
            with CaptureQueriesContext(connection) as captured:
                assert client.get(path).status_code == 200
            counts[path] = len(captured)
        return counts

    client = pages(technician)
    client.get("/")
    grow([0])
    few = queries()
    grow(range(1, 10))
    assert {path: count for path, count in queries().items() if count > few[path]} == {}
