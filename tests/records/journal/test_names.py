"""Renumbering and merging keep one history for one item."""

import pytest
from django.db import transaction

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.catalogue.names import are_alike, likeness
from records.common.files.writers import csv_chunks
from records.importing.reading import read_events
from records.journal.chain import Broken, verify
from records.journal.export import events_table
from records.journal.keys import DeviceKey
from records.journal.lookalikes import lookalikes
from records.journal.models import Event, Head
from records.journal.parsing import Batch
from records.journal.problems import JournalError
from records.journal.twins import merge
from records.journal.write import correct, submit, void
from tests.support.story import device, event, helicopter, line_of, make_user, refused, tell

pytestmark = pytest.mark.django_db
OPERATOR = User.operator()


def received(name, start="2024-01-01", unit="Unit 1", **fields):
    return event("receive", name, start, unit=unit, **fields)


def renumbered(name, start, code):
    return event("renumber", name, start, code=code)


def used(name, day, hours):
    return event("usage", name, day, hours=hours)


def hours():
    return {str(one): line_of(str(one)).meter.hours_since_new() for one in Device.objects.exclude(unit=None)}


def test_a_mistyped_serial_is_renamed_in_one_step():
    rows = [received("T 1243", hours=100), used("T 1243", "2024-03-04", 1)]
    tell(*rows)
    before = device("T 1243").pk
    tell(renumbered("T 1243", "2024-04-01", "1234"))
    assert tell(*rows, renumbered("T 1243", "2024-04-01", "1234")).stored == 0
    assert tell(*(row | {"serial": "1234"} for row in rows)).stored == 0
    tell(used("T 1243", "2024-05-01", 2), used("T 1234", "2024-02-01", 4))
    assert (device("T 1234").pk, hours()) == (before, {"T 1234": 107})
    verify()


def test_an_aircraft_keeps_what_is_aboard():
    helicopter()
    flight = event("flight", "0601", "2024-03-04 09:00", "2024-03-04 10:00")
    tell(renumbered("0601", "2024-01-01", "601A"), flight, event("remove", "SK-1 007", "2024-04-01", into="0601"))
    assert (Aircraft.objects.get().tail, hours()) == ("601A", {"SK-1 007": 1, "CP 1": 1})
    verify()


HANDED_ON = [
    received("T A"),
    used("T A", "2024-01-10", 1),
    renumbered("T A", "2024-02-01", "B"),
    received("T A", "2024-02-01"),
    used("T A", "2024-02-10", 2),
    received("T C"),
    renumbered("T A", "2024-03-01", "C"),
    renumbered("T C", "2024-03-01", "A"),
    used("T A", "2024-03-10", 4),
    used("T C", "2024-03-10", 8),
]
HANDED_ON_HOURS = {"T B": 1, "T C": 10, "T A": 4}


def test_the_date_decides_between_items_that_have_had_one_name():
    with transaction.atomic():
        tell(*reversed(HANDED_ON))
        assert hours() == HANDED_ON_HOURS
        verify()
        transaction.set_rollback(True)
    for part in [HANDED_ON[0]], [HANDED_ON[2]], [HANDED_ON[3], HANDED_ON[5]], HANDED_ON[6:8], HANDED_ON:
        tell(*part)
    assert (hours(), tell(*HANDED_ON).stored) == (HANDED_ON_HOURS, 0)
    verify()


def test_an_export_makes_the_same_items_elsewhere(tmp_path):
    with transaction.atomic():
        tell(*HANDED_ON, received("T X"), renumbered("T X", "2024-01-01", "Y"), used("T Y", "2024-01-01", 3))
        text = "".join(csv_chunks(events_table(Event.objects.in_force().order_by("id"))))
        (tmp_path / "events.csv").write_text(text, "utf-8")
        assert submit(OPERATOR, read_events(tmp_path / "events.csv"), source="import").stored == 0
        transaction.set_rollback(True)
    submit(OPERATOR, read_events(tmp_path / "events.csv"), source="import")
    assert hours() == HANDED_ON_HOURS | {"T Y": 3}


def test_forms_and_corrections_mean_the_item_that_has_the_name_now():
    tell(*HANDED_ON)
    batch = Batch.of([used("T A", "2024-01-20", 16)])
    batch.by_present_name = True
    (pk,) = submit(OPERATOR, batch, source="form").event_ids
    correct(OPERATOR, pk, used("T A", "2024-01-20", 20), "misread")
    assert hours() == HANDED_ON_HOURS | {"T A": 24}


@pytest.mark.parametrize(
    ("code", "events"),
    [
        ("name_taken", [renumbered("T 1", "2024-02-01", "2")]),
        ("same_name", [renumbered("T 1", "2024-02-01", "1")]),
        ("renumbered_twice", [renumbered("T 1", "2024-02-01", "3"), renumbered("T 1", "2024-02-01", "4")]),
        ("before_receipt", [renumbered("T 1", "2023-02-01", "3")]),
        ("unknown_device", [renumbered("T 9", "2024-02-01", "3")]),
        ("too_long", [renumbered("T 1", "2024-02-01", "3" * 65)]),
        ("twin_in_record", [event("merge", "T 1", "2024-02-01", code="2")]),
    ],
)
def test_a_refusal_renames_nothing(code, events):
    tell(received("T 1"), received("T 2"))
    assert [problem.code for problem in refused(*events)] == [code]
    assert hours() == {"T 1": 0, "T 2": 0}


def test_a_dry_run_renames_nothing():
    tell(received("T 1"))
    assert submit(OPERATOR, Batch.of([renumbered("T 1", "2024-02-01", "2")]), source="form", dry_run=True).stored == 1
    assert hours() == {"T 1": 0}


def test_an_outsider_learns_no_name():
    tell(received("T 1"), received("T 2"), received("T 5", unit="Unit 2"), renumbered("T 1", "2024-02-01", "SECRET"))
    outsider = make_user("technician", "Unit 2")
    for tried in used("T 1", "2024-03-01", 1), renumbered("T 1", "2024-03-01", "2"):
        (problem,) = refused(tried, by=outsider)
        assert problem.code == "unknown_device" and "SECRET" not in problem.message


def test_voiding_a_renumbering_gives_the_old_name_back_if_it_is_free():
    _receipt, pk = tell(received("T 1"), renumbered("T 1", "2024-02-01", "2")).event_ids
    other = tell(received("T 1", "2024-03-01")).event_ids
    with pytest.raises(JournalError) as refusal:
        void(OPERATOR, [pk], "a slip")
    assert refusal.value.code == "name_taken"
    void(OPERATOR, other, "a slip")
    void(OPERATOR, [pk], "a slip")
    assert hours() == {"T 1": 0}
    verify()


def test_an_item_voided_with_its_renumbering_leaves_both_names_free():
    void(OPERATOR, tell(received("T 1"), renumbered("T 1", "2024-02-01", "2")).event_ids, "the wrong file")
    tell(received("T 2", hours=2), received("T 1", hours=1))
    assert hours() == {"T 1": 1, "T 2": 2}
    verify()


def test_a_renumbered_twin_is_merged_and_found_by_both_its_names():
    tell(received("T 1"), received("T X", "2024-02-01"), renumbered("T X", "2024-03-01", "01"))
    twin, kept = device("T 01"), device("T 1")
    merge(OPERATOR, twin, kept, "Received twice")
    tell(used("T X", "2024-04-01", 1), used("T 01", "2024-04-01", 2))
    twin.refresh_from_db()
    assert (hours(), twin.merged_into) == ({"T 1": 3}, kept)
    verify()


def test_a_name_changed_in_the_database_shows():
    tell(received("T 1"), renumbered("T 1", "2024-02-01", "2"))
    Device.objects.update(serial="3")
    with pytest.raises(Broken, match="T 3"):
        verify()


@pytest.mark.parametrize("into", ["E102", "E-102"])
def test_twins_are_merged_with_the_earlier_receipt(into):
    rows = [
        received("T E102", hours=100),
        received("T E-102", "2024-02-01", "Unit 2"),
        used("T E-102", "2024-03-01", 20),
    ]
    tell(*rows, received("M 1"), event("install", "M 1", "2024-02-05", into="T E-102"))
    kept = device(f"T {into}")
    twin = Device.objects.exclude(pk=kept.pk).get(type=kept.type)
    assert lookalikes([DeviceKey("T", into)]) == {("T", into): [twin]}
    number = Head.read().number
    merge(OPERATOR, twin, kept, "Received twice")
    assert (hours(), Head.read().number) == ({f"T {into}": 120, "M 1": 0}, number + 1)
    twin.refresh_from_db()
    assert (twin.merged_into, device("M 1").parent, device("M 1").unit.name) == (kept, kept, "Unit 2")
    assert tell(*rows).stored == 0
    verify()


def test_a_merge_keeps_the_higher_reading_of_the_receipt_that_it_drops():
    tell(received("T 1", hours=100), received("T 01", "2024-02-01", hours=180))
    merge(OPERATOR, device("T 01"), device("T 1"), "Received twice")
    assert hours() == {"T 1": 180}


def test_a_twin_received_after_a_retirement_is_the_next_life():
    tell(received("T 1", hours=1510), event("retire", "T 1", "2024-02-01"), received("T 01", "2024-03-01", hours=0))
    merge(OPERATOR, device("T 01"), device("T 1"), "Received twice")
    assert (hours(), device("T 1").retired) == ({"T 1": 1510}, False)


def test_a_merged_twins_name_can_be_taken_and_its_row_still_leads_on():
    tell(received("T 1"), received("T 01", "2024-02-01"))
    twin, kept = device("T 01"), device("T 1")
    merge(OPERATOR, twin, kept, "Received twice")
    tell(received("T 01", "2024-06-01", hours=5))
    twin.refresh_from_db()
    assert (hours(), twin.merged_into) == ({"T 1": 0, "T 01": 5}, kept)
    verify()


def test_aircraft_are_merged_unless_their_flights_overlap():
    helicopter()
    flights = [
        event("flight", tail, "2024-03-04 09:00", f"2024-03-04 {hour}:00") for tail, hour in (("0601", 10), ("601", 11))
    ]
    *_ids, pk = tell(received("601", aircraft_type="Mi-17"), *flights).event_ids
    twin, kept = Aircraft.objects.get(tail="601"), Aircraft.objects.get(tail="0601")
    with pytest.raises(JournalError) as refusal:
        merge(OPERATOR, twin, kept, "Received twice")
    assert refusal.value.code == "overlapping_flights"
    correct(OPERATOR, pk, flights[1] | {"start": "2024-03-04 10:00"}, "misread")
    merge(OPERATOR, twin, kept, "Received twice")
    assert hours() == {"SK-1 007": 2, "CP 1": 2}


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("E102", "e 102", True),
        ("E-0102", "E102", True),
        ("007", "7", True),
        ("1-02", "1/2", True),
        ("1-02", "102", True),
        ("102", "12", False),
        ("10", "1", False),
    ],
)
def test_which_names_are_alike(one, other, alike):
    assert (are_alike(one, other), likeness(one)) == (alike, likeness(other))


def test_receipts_sent_again_find_two_items_that_came_together_and_swapped_names(db):
    receipts = [event("receive", f"SK-1 {n}", "2020-01-01", unit="Unit 1", hours=n) for n in (1, 2)]
    tell(*receipts)
    tell(event("renumber", "SK-1 1", "2020-02-01", code="2"), event("renumber", "SK-1 2", "2020-02-01", code="1"))
    assert tell(*receipts).skipped == 2
