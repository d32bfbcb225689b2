import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analytics.tallies.refresh import refresh
from records.journal.models import Event
from records.journal.write import correct, void
from tests.support.story import event, readiness, tell

JOURNAL, RESULTS = "/api/v1/feed/journal/", "/api/v1/feed/results/"


def drained(client, path, cursor="", limit=1000):
    results = []
    while True:
        page = client.get(path, {"cursor": cursor, "limit": limit}).json()
        assert page["version"] == 1 and len(page["results"]) <= limit
        results, cursor = results + page["results"], page["cursor"]
        if not page["next"]:
            return results, cursor


def mirror(changes):
    standing = set()
    for change in changes:
        if change["withdrawn"]:
            standing.remove(change["withdrawn"]["number"])
        if change["event"]:
            standing.add(change["event"]["number"])
    return standing


def sorties(tail, days):
    return tell(*(event("usage", tail, f"2024-05-{day:02}", hours=1) for day in days)).event_ids


def test_small_pages_cut_through_submissions_and_miss_nothing(small_fleet, administrator, api):
    client = api(administrator)
    before, cursor = drained(client, JOURNAL, limit=7)
    first, *others = sorties("0601", range(1, 7))
    void(administrator, others, "twice")
    correct(administrator, first, event("usage", "0601", "2024-05-01", hours=2), "misread")

    later, cursor = drained(client, JOURNAL, cursor, limit=2)

    assert [change["change"] for change in later] == ["record"] * 6 + ["void"] * 5 + ["correct"]
    last = later[-1]
    assert (last["withdrawn"]["hours"], last["event"]["hours"], last["reason"]) == (1, 2, "misread")
    assert (last["event"]["start"], last["submission"]["author"]) == ("2024-05-01T00:00:00Z", "administrator")
    assert before + later == drained(client, JOURNAL)[0]
    assert mirror(before + later) == set(Event.objects.in_force().values_list("id", flat=True))
    assert drained(client, JOURNAL, cursor) == ([], cursor)


def test_a_token_gets_only_what_its_user_may_see(technician, administrator, api):
    (ours,), (theirs,) = sorties("0601", [1]), sorties("0602", [2])
    correct(administrator, ours, event("usage", "0602", "2024-05-01", hours=1), "wrong aircraft")
    correct(administrator, theirs, event("usage", "0601", "2024-05-02", hours=1), "wrong aircraft")

    changes, _ = drained(api(technician), JOURNAL, limit=5)

    assert [change["change"] for change in changes[-2:]] == ["void", "record"]
    assert mirror(changes) == set(Event.objects.for_user(technician).in_force().values_list("id", flat=True))
    assert "007" not in {result["serial"] for result in drained(api(technician), RESULTS)[0]}


def test_results_add_up_to_the_report_and_come_again_only_when_changed(small_fleet, analyst, api):
    client = api(analyst)
    results, cursor = drained(client, RESULTS, limit=1)
    for year in readiness(device_type="SK-1", years=(2020, 2024))["years"]:
        rows = [y for r in results if r["device_type"] == "SK-1" for y in r["years"] if y["year"] == year["year"]]
        for name in "up_hours", "down_hours", "failures":
            assert sum(row[name] for row in rows) == pytest.approx(year[name])
        assert sum(sum(row["transitions"].values()) for row in rows) == sum(map(sum, year["counts"]))
    assert drained(client, RESULTS, cursor)[0] == []

    tell(event("failure", "SK-1 012", "2024-06-01", "2024-06-02"))

    (changed,), later = drained(client, RESULTS, cursor)
    refresh()
    assert changed["serial"] == "012"
    assert changed["years"][0] == drained(client, RESULTS, cursor)[0][0]["years"][0]
    assert len(drained(client, RESULTS, later[:-4] + "2024")[0]) == len(results)


@pytest.mark.parametrize("path, ending", [(JOURNAL, ".2.0"), (RESULTS, ".2.2024")])
def test_a_foreign_cursor_is_refused(small_fleet, analyst, api, path, ending):
    for cursor, code in ("seven", "bad_cursor"), (f"1-{'0' * 20}{ending}", "lost_cursor"):
        answer = api(analyst).get(path, {"cursor": cursor})
        assert (answer.status_code, answer.json()["code"]) == (400, code)


def test_a_longer_page_takes_no_more_queries(small_fleet, analyst, api):
    counts = []
    for limit in 2, 20:
        client = api(analyst)
        with CaptureQueriesContext(connection) as queries:
            client.get(JOURNAL, {"limit": limit})
        counts.append(len(queries))
    assert counts[0] == counts[1]
