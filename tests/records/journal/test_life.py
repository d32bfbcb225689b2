"""The rules for what precedes the record, and for extensions."""

import pytest

from records.accounts.models import User
from records.journal.problems import JournalError
from records.journal.write import correct, void
from records.timelines.activities import Activity
from tests.support.story import event, helicopter, line_of, make_user, refused, tell

pytestmark = pytest.mark.django_db
EXTENSION = event("extension", "SK-1 007", "2024-02-01", code="LIFE", hours=200, reference="Protocol 7/2024")


@pytest.fixture(autouse=True)
def ids(db):
    return helicopter().event_ids


@pytest.mark.parametrize(
    ("code", "bad"),
    [
        ("before_receipt", event("service", "SK-1 007", "2016-11-05", "2016-11-05")),
        ("before_receipt", event("service", "SK-1 007", "2016-11-05", hours=10)),
        ("before_receipt", event("service", "SK-1 007", "2016-11-05", "2021-11-05", hours=10)),
        ("before_receipt", event("failure", "SK-1 007", "2016-11-05", "2016-11-05", hours=10)),
        ("made_after_receipt", event("manufacture", "SK-1 007", "2021-01-01")),
        ("missing", EXTENSION | {"hours": None}),
        ("missing", EXTENSION | {"reference": ""}),
    ],
)
def test_refusals(code, bad):
    assert [problem.code for problem in refused(bad)] == [code]


def test_an_item_is_made_once_and_stays_made_before_its_receipt(ids):
    tell(event("manufacture", "SK-1 007", "2019-05-01"))
    assert refused(event("manufacture", "SK-1 007", "2018-05-01"))[0].code == "second_manufacture"
    with pytest.raises(JournalError) as refusal:
        correct(User.operator(), ids[1], event("receive", "SK-1 007", "2019-01-01", unit="Unit 1"), "misread")
    assert refusal.value.code == "made_after_receipt"


def test_earlier_work_needs_its_receipt_and_lets_that_move():
    technician = make_user("technician", "Unit 1")
    receipt = event("receive", "SK-1 9", "2024-01-01", unit="Unit 1", hours=900)
    work = event("overhaul", "SK-1 9", "2018-01-01", "2018-02-01", hours=400)
    first, _second = tell(receipt, work, by=technician).event_ids
    (moved,) = correct(technician, first, receipt | {"start": "2023-01-01"}, "misread").event_ids
    with pytest.raises(JournalError) as refusal:
        void(technician, [moved], "not ours")
    assert refusal.value.code == "still_in_use"


def test_only_an_administrator_gives_or_withdraws_an_extension():
    tell(event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Depot"))
    depot = make_user("technician", "Depot")
    for extension in EXTENSION, EXTENSION | {"device_type": "", "serial": "", "aircraft": "0601"}:
        assert [problem.code for problem in refused(extension, by=depot)] == ["forbidden"]
    with pytest.raises(JournalError) as refusal:
        void(depot, tell(EXTENSION).event_ids, "withdrawn")
    assert refusal.value.code == "forbidden"


@pytest.mark.parametrize(("about", "activity"), [("SK-1 007", Activity.SERVICE), ("0601", Activity.MAINTENANCE)])
def test_an_overhaul_is_a_service_of_a_device_and_maintenance_of_an_aircraft(about, activity):
    tell(event("overhaul", about, "2024-01-01"))
    assert line_of("SK-1 007").present == activity
