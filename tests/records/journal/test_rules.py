import pytest

from records.catalogue.models import Aircraft
from records.journal.models import Event
from tests.support.story import device, event, helicopter, line_of, refused, tell

SPARE = event("receive", "SK-1 012", "2020-01-01", unit="Depot")
SECOND = event("receive", "0602", "2020-01-01", aircraft_type="Mi-8", unit="Unit 2")
TAKEN_OUT = event("remove", "SK-1 007", "2021-01-01")


@pytest.fixture(autouse=True)
def fleet(db):
    helicopter()
    tell(SPARE, SECOND)


@pytest.mark.parametrize(
    ("code", "events"),
    [
        ("unknown_aircraft", [event("flight", "601", "2021-01-01 10:00", "2021-01-01 11:00")]),
        ("unknown_aircraft", [event("install", "SK-1 012", "2021-01-01", into="0999")]),
        ("unknown_device", [event("failure", "SK-1 7", "2021-01-01")]),
        ("before_receipt", [event("failure", "SK-1 007", "2019-12-31 23:59")]),
        ("before_receipt", [event("transfer", "SK-1 012", "2019-01-01", unit="Unit 1")]),
        (
            "before_receipt",
            [
                event("receive", "CP 2", "2019-01-01", unit="Depot"),
                event("install", "CP 2", "2019-06-01", into="SK-1 012"),
            ],
        ),
        ("after_retirement", [event("retire", "SK-1 012", "2021-01-01"), event("failure", "SK-1 012", "2021-01-02")]),
        ("in_future", [event("failure", "SK-1 007", "2190-01-01")]),
        ("second_receipt", [event("receive", "SK-1 007", "2021-01-01", unit="Unit 1")]),
        ("second_receipt", [event("receive", "SK-1 007", "2019-01-01", unit="Unit 1")]),
        ("end_before_start", [event("repair", "SK-1 007", "2021-01-02", "2021-01-01 12:00")]),
        ("end_before_start", [event("repair", "SK-1 007", "2021-01-02", "2021-01-01")]),
        ("already_installed", [event("install", "SK-1 007", "2021-01-01", into="0602")]),
        ("inside_itself", [event("install", "SK-1 012", "2021-01-01", into="SK-1 012")]),
        ("inside_itself", [TAKEN_OUT, event("install", "SK-1 007", "2021-02-01", into="CP 1")]),
        ("position_taken", [event("install", "SK-1 012", "2021-01-01", into="0601", position="Server")]),
        ("not_installed", [event("remove", "SK-1 012", "2021-01-01")]),
        ("installed_elsewhere", [event("remove", "SK-1 007", "2021-01-01", into="0602")]),
        ("still_installed", [event("retire", "CP 1", "2021-01-01")]),
        ("still_installed", [event("transfer", "SK-1 007", "2021-01-01", unit="Unit 2")]),
        ("host_not_empty", [event("retire", "0601", "2021-01-01")]),
        ("host_not_empty", [TAKEN_OUT, event("retire", "SK-1 007", "2021-02-01")]),
        (
            "overlapping_flights",
            [
                event("flight", "0601", "2021-01-01 10:00", "2021-01-01 12:00"),
                event("flight", "0601", "2021-01-01 11:59", "2021-01-01 13:00"),
            ],
        ),
        ("ambiguous_order", [event("transfer", "SK-1 012", "2021-01-01", unit=unit) for unit in ("Unit 1", "Unit 2")]),
    ],
)
@pytest.mark.parametrize("one_by_one", [False, True])
def test_refused(code, events, one_by_one):
    if one_by_one:
        tell(*events[:-1])
        events = events[-1:]
    problem = refused(*events)[0]
    assert (problem.code, problem.line) == (code, len(events))


def test_a_refusal_names_the_stored_event_in_the_way():
    flown = tell(event("flight", "0601", "2021-01-01 10:00", "2021-01-01 12:00")).event_ids[0]
    [problem] = refused(event("flight", "0601", "2021-01-01 09:00", "2021-01-01 10:30"))
    assert problem.conflicts_with == flown
    assert f"event {flown} (Flight, 0601, 2021-01-01 10:00)" in problem.message


def test_a_back_dated_move_must_agree_with_later_ones():
    later = tell(event("install", "SK-1 012", "2022-01-01", into="0602")).event_ids[0]
    [problem] = refused(event("install", "SK-1 012", "2021-01-01", into="0601"))
    assert (problem.code, problem.line, problem.conflicts_with) == ("already_installed", 1, later)


def test_a_back_dated_retirement_must_agree_with_later_events():
    later = tell(event("failure", "SK-1 012", "2022-01-01")).event_ids[0]
    [problem] = refused(event("retire", "SK-1 012", "2021-01-01"))
    assert (problem.code, problem.line, problem.conflicts_with) == ("after_retirement", 1, later)


def test_every_bad_line_is_listed_whatever_its_kind_of_fault():
    problems = refused(
        event("failure", "SK-1 007", "N/A"),
        event("failure", "SK-1 007", "2021-01-01", unit="New unit"),
        event("failure", "SK-1 404", "2021-01-01"),
        event("remove", "SK-1 012", "2021-01-01"),
    )
    assert [(p.line, p.code) for p in problems] == [(1, "bad_time"), (3, "unknown_device"), (4, "not_installed")]


def test_an_unreadable_receipt_brings_no_flood_of_complaints():
    problems = refused(event("receive", "CP 9", "soon", unit="Depot"), event("failure", "CP 9", "2021-01-01"))
    assert [problem.line for problem in problems] == [1]


def test_doubtful_events_are_accepted():
    receipt = tell(
        event("failure", "SK-1 007", "2021-01-01"),
        event("failure", "SK-1 007", "2021-01-02"),
        event("flight", "0601", "2021-01-03 10:00", "2021-01-03 11:00"),
        event("repair", "SK-1 007", "2021-01-04", "2021-01-06"),
        event("service", "SK-1 007", "2021-01-05", "2021-01-07"),
        event("repair", "SK-1 012", "2021-01-04"),
    )
    assert receipt.stored == 6


def test_events_at_one_instant_apply_in_the_order_that_is_consistent():
    tell(
        event("install", "SK-1 012", "2021-01-01", into="0601", position="server"),
        event("install", "SK-1 007", "2021-01-01", into="0602", position="server"),
        event("transfer", "SK-1 012", "2021-01-01", unit="Unit 2"),
        TAKEN_OUT,
    )
    assert (device("SK-1 007").aircraft.tail, device("SK-1 012").aircraft.tail) == ("0602", "0601")
    assert device("SK-1 012").unit.name == "Unit 1"


def test_transferring_an_aircraft_moves_its_device_and_the_module_in_that():
    tell(event("transfer", "0601", "2021-01-01", unit="Unit 2"))
    assert {item.unit.name for item in (Aircraft.objects.get(tail="0601"), device("SK-1 007"), device("CP 1"))} == {
        "Unit 2"
    }


def test_a_back_dated_transfer_follows_through_to_a_device_removed_since():
    tell(TAKEN_OUT, event("remove", "CP 1", "2021-02-01"))
    tell(event("transfer", "0601", "2020-06-01", unit="Unit 2"))
    assert device("CP 1").unit.name == "Unit 2"


def test_work_by_the_depot_does_not_make_it_the_holder():
    tell(TAKEN_OUT, event("repair", "SK-1 007", "2021-01-02", "2021-01-03", unit="Depot"))
    assert device("SK-1 007").unit.name == "Unit 1"


def test_a_retired_device_can_be_received_again():
    tell(event("retire", "SK-1 012", "2021-01-01"))
    assert device("SK-1 012").retired
    tell(event("receive", "SK-1 012", "2022-01-01", unit="Unit 2", hours=40))
    assert (device("SK-1 012").retired, device("SK-1 012").unit.name) == (False, "Unit 2")
    assert line_of("SK-1 012").meter.hours_since_new() == 40
    assert refused(event("failure", "SK-1 012", "2021-06-01"))[0].code == "after_retirement"


def test_two_devices_may_each_be_inside_the_other_at_different_times():
    tell(event("remove", "CP 1", "2021-01-01"), TAKEN_OUT, event("install", "SK-1 007", "2021-02-01", into="CP 1"))
    assert device("SK-1 007").parent == device("CP 1")


def test_nesting_has_a_limit():
    boxes = [event("receive", f"Box {n}", "2020-01-01", unit="Depot") for n in range(10)]
    nested = [event("install", f"Box {n + 1}", "2020-01-01", into=f"Box {n}") for n in range(9)]
    tell(*boxes, *nested[:8])
    assert refused(nested[8])[0].code == "nested_too_deeply"


def test_catalogue_names_match_in_any_case_and_serials_do_not():
    tell(event("transfer", "sk-1 012", "2021-01-01", unit=" unit  1"))
    assert Event.objects.latest("id").unit.name == "Unit 1"
    assert tell(event("receive", "SK-1 12", "2021-01-01", unit="Depot")).received == [("SK-1", "12")]


@pytest.mark.parametrize("inside", [None, "2021-01-01 10:30"])
def test_a_flight_is_checked_against_the_long_one_that_began_before_it(inside):
    tell(event("flight", "0601", "2021-01-01 08:00", "2021-01-01 09:00"))
    (long_one,) = tell(event("flight", "0601", "2021-01-01 10:00", "2021-01-01 14:00")).event_ids
    if inside:
        tell(event("flight", "0601", inside, inside))
    (problem,) = refused(event("flight", "0601", "2021-01-01 11:00", "2021-01-01 12:00"))
    assert (problem.code, problem.conflicts_with) == ("overlapping_flights", long_one)
