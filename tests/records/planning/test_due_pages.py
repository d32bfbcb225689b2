"""The due list, its files, the panels and the administration, with aircraft, counters and doubts."""

import csv

import pytest

from records.catalogue.models import Aircraft, AircraftType, Counter
from records.common.web.panels import drawn
from records.planning.intervals.refresh import refresh
from records.planning.intervals.wording import spelt_out
from records.planning.models import Interval
from tests.support.plans import aircraft_interval, interval
from tests.support.story import device, event, make_user, tell

NO_DATE = "no date of manufacture is on record"


@pytest.fixture
def extension(technician):
    """An overdue airframe check, and an extended life limit that is in doubt. Returns the extension's id."""
    tell(event("install", "SK-1 012", "2025-01-01", into="0601", position="server"))
    tell(event("usage", "0601", "2025-03-01", "2025-03-31", hours=120, counts={"landings": 70}))
    receipt = tell(event("extension", "SK-1 012", "2025-04-01", code="L", reference="P/7", counts={"landings": 5}))
    aircraft_interval(hours=100)
    interval(code="L", kind="life", months=1200, counts={"landings": 100})
    refresh()
    return receipt.event_ids[0]


def exported(client, **asked):
    content = b"".join(client.get("/due/", {"format": "csv", **asked}).streaming_content)
    return list(csv.DictReader(content.decode("utf-8-sig").splitlines()))


def test_the_list_shows_aircraft_counters_extensions_and_doubts(extension, technician, pages):
    page = pages(technician).get("/due/").text
    for text in "Mi-17 0601", "landings:\xa035", f'/{extension}/">Extended by P/7.', NO_DATE, "In doubt":
        assert text in page
    assert "Mi-17 0601" not in pages(make_user("technician", "Unit 2")).get("/due/").text


def test_its_file_has_a_column_for_each_counter_and_the_remarks(extension, technician, pages):
    airframe, server = exported(pages(technician), sort="device")
    assert (airframe["aircraft"], airframe["aircraft_type"], airframe["serial"]) == ("0601", "Mi-17", "")
    assert (float(server["due_counts:landings"]), float(server["counts_left:landings"])) == (105, 35)
    assert "P/7" in server["remarks"] and NO_DATE in server["remarks"]


@pytest.mark.parametrize(
    ("asked", "codes"),
    [
        ({"subject": "aircraft"}, ["H100"]),
        ({"subject": "device"}, ["L"]),
        ({"subject": "all", "aircraft_type": "Mi-17"}, ["H100", "L"]),
        ({"in_doubt": "on"}, ["L"]),
    ],
)
def test_it_is_filtered(extension, technician, pages, asked, codes):
    assert [row["code"] for row in exported(pages(technician), **asked)] == codes


def test_the_panels_show_the_airframe_and_each_doubt(extension, technician, rf):
    request = rf.get("/")
    request.user = technician
    assert "Mi-17 0601" in drawn("home", request)
    on_aircraft = drawn("aircraft", request, Aircraft.objects.get(tail="0601"))
    assert all(text in on_aircraft for text in ("Task H100", "Task L", NO_DATE))
    assert all(text in drawn("device", request, device("SK-1 012")) for text in ("landings:\xa035", "P/7", NO_DATE))


def test_a_site_with_no_counters_sees_none(small_fleet, administrator, pages):
    interval(months=12)
    refresh()
    client = pages(administrator)
    for path in "/due/", "/admin/planning/interval/add/":
        assert "counter" not in client.get(path).text.lower()
    assert 'name="subject"' not in client.get("/due/").text


def test_an_administrator_types_every_rule(extension, administrator, pages):
    client, box = pages(administrator), f"counts_{Counter.objects.get().pk}"
    form = {"aircraft_type": AircraftType.named("Mi-17").pk, "name": "Annual", "code": "Y", "kind": "maintenance"}
    form |= {"months": 12, "hours": "300,5", box: "1 500", "includes": "h100\r\n", "tolerance_rule": "overrun"}
    form |= {"tolerance_days": 0, "tolerance_hours": "2,5", "tolerance_flights": 0}
    form |= dict.fromkeys(["end_of_month", "advisory", "needs_signed_card", "needs_depot", "active"], "on")
    assert "A limit is a number above 0" in client.post("/admin/planning/interval/add/", form | {box: "0"}).text
    assert client.post("/admin/planning/interval/add/", form).status_code == 302

    made = Interval.objects.get(name="Annual")
    assert spelt_out(made).replace("\xa0", " ") == (
        "12 months, to the month’s end / 300.5 h + 2.5 h / landings: 1,500; includes H100; advisory; "
        "needs a signed work card; needs the depot"
    )
    assert spelt_out(made) in client.get("/due/intervals/").text
    change = f"/admin/planning/interval/{made.pk}/change/"
    assert 'value="1500"' in client.get(change).text
    client.post(change, form | {box: "", "includes": ""})
    made.refresh_from_db()
    assert (made.counts, made.includes) == ({}, [])
