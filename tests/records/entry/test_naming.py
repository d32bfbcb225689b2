"""Likely matches, new numbers, old names and merges."""

import pytest

from records.catalogue.models import Aircraft, Device
from records.journal.models import Event
from tests.support.story import device, event, line_of, tell

SERVER = {"item": "SK-1 007"}


@pytest.fixture
def twin(hangar):
    tell(
        event("receive", "SK-1 7", "2021-01-01", unit="Unit 1"),
        event("usage", "SK-1 7", "2021-02-01", "2021-02-28", hours=20),
    )
    return device("SK-1 7")


def renumber(fill, user, item, **typed):
    assert fill(user, "renumber", {"item": item}, **typed).again(step="confirm").status_code == 302


def test_receiving_stops_at_a_likely_match_until_it_is_called_different(technician, fill):
    page = fill(technician, "receive-device", device_type="SK-1", serial="7")
    assert "SK-1 007 is already in the record" in page.text
    assert page.again(insist="yes").status_code == 200
    assert not Device.objects.filter(serial="7").exists()
    assert page.again(insist=page.context["question"].seal).url == device("SK-1 7").get_absolute_url()


def test_a_likely_match_at_another_unit_is_not_named(technician, fill):
    assert fill(technician, "receive-device", device_type="SK-1", serial="0200").status_code == 302


def test_a_program_is_warned_of_a_likely_match(technician, api):
    answer = api(technician).post("/api/v1/record/receive-aircraft/", {"aircraft": "601", "aircraft_type": "Mi-17"})
    assert (answer.status_code, [one["code"] for one in answer.json()["warnings"]]) == (201, ["similar_name"])


def test_a_mistyped_number_is_dated_at_the_receipt_however_often_it_is_put_right(technician, fill):
    pk, renumbers = device("SK-1 007").pk, Event.objects.in_force().filter(kind="renumber")
    renumber(fill, technician, "SK-1 007", code="070", why="mistyped")
    renumber(fill, technician, "SK-1 070", code="071", why="mistyped")
    assert (device("SK-1 071").pk, f"{renumbers.get().start:%F}") == (pk, "2020-01-01")
    renumber(fill, technician, "SK-1 071", code="007", why="mistyped")
    assert (device("SK-1 007").pk, renumbers.count()) == (pk, 0)


def test_a_real_change_has_its_own_date_and_the_old_name_still_finds_the_item(technician, fill, pages):
    assert list(fill(technician, "renumber", {"item": "0601"}, code="0777", why="changed").errors) == ["start"]
    renumber(fill, technician, "0601", code="0777", why="changed", start="1.5.2023")
    assert f"{Event.objects.get(kind='renumber').start:%F}" == "2023-05-01"
    saved = fill(technician, "maintenance", item="0601")
    assert saved.url == Aircraft.objects.get(tail="0777").get_absolute_url()
    found = pages(technician).get("/record/suggest/", {"q": "0601"}).json()["results"]
    assert found == [{"name": "0777", "where": "formerly 0601"}]


def test_an_old_name_shows_nothing_of_another_unit(technician, pages):
    tell(event("renumber", "SK-1 200", "2023-01-01", code="201"))
    assert "about" not in pages(technician).get("/record/failure/", {"device": "200"}).context
    assert pages(technician).get("/record/suggest/", {"q": "200"}).json()["results"] == []


def test_a_number_in_use_is_refused(technician, fill):
    assert list(fill(technician, "renumber", SERVER, code="100", why="mistyped").errors) == ["code"]


def test_a_modification_records_the_part_number(technician, fill):
    fill(technician, "modification", {"device": "SK-1 007"}, code="PN-2")
    assert Event.objects.get(kind="modification").code == "PN-2"


def test_a_merge_is_reviewed_first(technician, twin, fill):
    review = fill(technician, "merge", {"item": "SK-1 7"}, into="SK-1 007", reason="Received twice")
    assert [row[2] for row in review.context["totals"].rows] == [20, 0, 20]
    assert review.context["moving"].rows == [["Receipt", 1], ["Usage total", 1]]
    assert line_of("SK-1 007").meter.hours_since_new() == 0
    assert review.again(step="confirm").url == device("SK-1 007").get_absolute_url()
    assert line_of("SK-1 007").meter.hours_since_new() == 20


@pytest.mark.parametrize("into", ["SK-1 7", "CP 1", "0601", "SK-1 200"])
def test_only_another_visible_item_of_the_type_takes_a_twin(technician, twin, fill, into):
    assert list(fill(technician, "merge", item="SK-1 7", into=into, reason="Twice").errors) == ["into"]


def test_a_program_merges_by_id(technician, twin, api):
    def merge(one, into, reason="Received twice"):
        return api(technician).post(f"/api/v1/devices/{one.pk}/merge/", {"into": into.pk, "reason": reason})

    kept, unseen = device("SK-1 007"), device("SK-1 200")
    assert [merge(twin, unseen).status_code, merge(unseen, kept).status_code] == [404, 404]
    assert merge(twin, kept, "").status_code == 400
    answer = merge(twin, kept)
    assert (answer.status_code, answer.json()["amended"]) == (201, 2)
    assert merge(twin, kept).status_code == 404
