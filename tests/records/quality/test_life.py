"""Whatever is accepted and does not simply count is flagged."""

import pytest

from records.accounts.models import User
from records.catalogue.models import AircraftType
from records.journal.twins import merge
from records.quality.findings import explained
from records.quality.models import Finding
from records.quality.refresh import pending, refresh
from tests.support.plans import aircraft_interval, interval
from tests.support.story import device, event, helicopter, make_user, tell

pytestmark = pytest.mark.django_db
TIMED = event("flight", "0601", "2024-03-04 09:00", "2024-03-04 10:00")
UNTIMED = event("flight", "0601", "2024-03-04", hours=1.5)
SPARE = event("receive", "SK-1 9", "2024-01-01", unit="Unit 1", hours=1060)
DEFECT = event("defect", "0601", "2024-03-01 10:00", reference="D1")


@pytest.fixture(autouse=True)
def aircraft(db):
    helicopter()


def found():
    refresh()
    return sorted((one.doubt, str(one.item), one.amount) for one in Finding.objects.all())


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        ([TIMED | {"hours": 2.5}], ("flight_hours_differ", "0601", 2.5)),
        ([TIMED, event("usage", "0601", "2024-03-04", hours=1.5, flights=1)], ("total_or_flight", "0601", 1)),
        ([UNTIMED, event("remove", "CP 1", "2024-03-04 12:00")], ("partly_aboard", "CP 1", None)),
        (
            [SPARE, event("service", "SK-1 9", "2024-01-01", "2024-01-01", hours=950)],
            ("reading_differs", "SK-1 9", 950),
        ),
        (
            [SPARE, event("overhaul", "SK-1 9", "2018-01-01", "2018-01-01", hours=4000)],
            ("reading_differs", "SK-1 9", 4000),
        ),
        ([event("transfer", "0601", "2024-01-01", unit="Unit 2", flights=70)], ("reading_differs", "0601", 70)),
        (
            [SPARE, event("retire", "SK-1 9", "2024-02-01"), SPARE | {"start": "2024-03-01", "hours": 0}],
            ("receipt_lower", "SK-1 9", 0),
        ),
        ([SPARE | {"serial": "7"}], ("similar_name", "SK-1 7", None)),
        ([event("receive", "601", "2024-01-01", aircraft_type="Mi-17", unit="Unit 1")], ("similar_name", "601", None)),
        (
            [event("extension", "CP 1", "2024-02-01", code="LIFE", hours=9, reference="7/24")],
            ("extension_unused", "CP 1", None),
        ),
        ([DEFECT, TIMED, UNTIMED], ("flown_grounded", "0601", 2)),
        (
            [SPARE, event("failure", "SK-1 9", "2024-02-01"), event("install", "SK-1 9", "2024-02-02", into="0601")],
            ("fitted_unfit", "SK-1 9", None),
        ),
    ],
)
def test_each_doubt_is_found_and_its_page_and_fixes_open(pages, api, administrator, events, expected):
    tell(*events)
    assert found() == [expected]
    (one,) = explained(administrator, list(Finding.objects.all()))
    client = pages(administrator, "pl")
    for url in one.finding.get_absolute_url(), "/quality/", *(url for _label, url in one.fixes):
        assert client.get(url).status_code == 200, url
    assert [row["doubt"] for row in api(administrator).get("/api/v1/findings/").json()["results"]] == [expected[0]]


@pytest.mark.parametrize(
    "events",
    [
        [TIMED | {"hours": 1.3, "flights": 6}, UNTIMED, event("usage", "0601", "2024-03-01", "2024-03-31", hours=9)],
        [TIMED, event("service", "CP 1", "2024-03-04", "2024-03-04", hours=0)],
        [TIMED, UNTIMED, DEFECT | {"start": TIMED["start"]}],
        [TIMED, event("maintenance", "0601", "2024-03-04", "2024-03-04")],
        [DEFECT, event("deferral", "0601", "2024-03-01 10:00", reference="D1", flights=1), TIMED],
    ],
)
def test_ordinary_records_raise_nothing(events):
    tell(*events)
    assert [one for one in found() if one[0] != "repair_while_installed"] == []


def test_findings_follow_the_programme_and_the_catalogue():
    tell(TIMED, TIMED | {"start": "2024-03-05 09:00", "end": "2024-03-05 12:00"}, UNTIMED | {"start": "2024-03-07"})
    assert found() == []
    interval("CP", "LIFE", kind="life", hours=0.5)
    aircraft_interval(hours=2)
    AircraftType.objects.update(max_flight_hours=2)
    assert pending(User.operator()) == 3
    assert found() == [("flight_too_long", "0601", 3), ("flown_grounded", "0601", 1), ("flown_grounded", "CP 1", 2)]


def test_a_similar_name_goes_with_the_merge_and_stays_within_its_unit():
    tell(SPARE | {"serial": "7", "unit": "Unit 2", "hours": None})
    assert len(found()) == 1
    (one,) = explained(make_user("technician", "Unit 2"), list(Finding.objects.all()))
    assert "007" not in str([one.text, one.fixes, *map(str, one.events)])
    merge(User.operator(), device("SK-1 007"), device("SK-1 7"), "Received twice")
    assert found() == []
