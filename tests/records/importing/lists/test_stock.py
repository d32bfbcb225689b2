"""A stock list: today's state of aircraft and devices."""

from datetime import date

import pytest
from django.core.management import call_command

from records.accounts.models import User
from records.importing.mapping import Mapping
from records.importing.questions import Question
from records.importing.running import import_file
from records.journal.models import Event
from records.status.fitness import fitness_of
from tests.support.plans import point
from tests.support.story import device, event, tell
from tests.support.walking import contents
from tests.support.workbooks import xlsx

PROGRAMME = """Type,Code,Kind,Months,Hours,Main service,Counter: starts
SK-1,100H,service,12,100,yes,
SK-1,HOT,service,,,,300
SK-1,TBO,overhaul,,1500,,
SK-1,LIFE,life,240,,,
"""
PLACES = """Stock
As of:,2024-03-01

Tail number,Aircraft type,Type,Serial,Unit,Position,Parent type,Parent serial,Hours
0601,,CP,31,,slot,SK-1,007,10
0601,,SK-1,007,,left,,,1060
0601,Mi-17,,,Unit 1,,,,2440
,,SK-1,012,Depot,,,,0
Total,,,,,,,,3510
"""
HEAD = "Type,Serial,Unit,As of,Hours,Last service,Hours at service,Task code\n"


def test_places_in_any_order(load):
    done = load("stock", PLACES)
    module, spare = device("CP 31"), device("SK-1 012")
    assert (module.parent.serial, module.aircraft.tail, module.unit.name) == ("007", "0601", "Unit 1")
    assert (module.position, spare.aircraft, spare.unit.is_depot) == ("slot", None, True)
    assert {one.start.year for one in Event.objects.all()} == {2024}
    assert "line 9" in done.reading.notes["passed"].replace("1, 2, ", "")


def test_totals_and_earlier_work_set_the_due_points(load):
    load("intervals", PROGRAMME)
    text = """Type,Serial,Unit,As of,Hours,Counter: starts,Date of manufacture,Last overhaul,TSO,Task code,Last service,Hours at service,At service: starts
SK-1,007,Unit 1,2024-03-01,1060,700,2010-05-04,2020-01-15,260,,2023-06-10,950,
SK-1,007,,,,,,,,hot,2023-01-05,900,610
"""  # noqa: E501
    load("stock", text)
    assert (point(code="100H").hours_left, point(code="100H").due_date) == (-10, date(2024, 6, 10))
    assert point(code="HOT").counts_left == {"starts": 210}
    assert point(code="TBO").due_hours == 2300
    assert point(code="LIFE").due_date == date(2030, 5, 4)
    assert load("stock", text).receipt.stored == 0


def test_an_unserviceable_spare_is_not_fit(load):
    text = "Type,Serial,Unit,Hours,Unserviceable\nSK-1,1,Depot,5,yes\nSK-1,2,Depot,5,no\n"
    load("stock", text)
    assert [bool(fitness_of(device(f"SK-1 {serial}")).failures) for serial in "12"] == [True, False]
    assert load("stock", text).receipt.stored == 0


@pytest.mark.parametrize("dated", [True, False])
def test_the_same_list_changes_nothing_after_flights_moves_and_a_new_number(load, dated):
    load("stock", PLACES)
    tell(
        event("flight", "0601", "2024-03-05", hours=2),
        event("remove", "SK-1 007", "2024-04-01"),
        event("renumber", "SK-1 012", "2024-04-01", code="012A"),
    )
    before = contents()
    load("stock", PLACES if dated else PLACES.replace("As of:,2024-03-01", ""))
    assert contents() == before


def test_a_later_list_is_held_against_the_record(load, refusal):
    load("stock", PLACES)
    tell(event("flight", "0601", "2024-03-05", hours=2))
    text = "Type,Serial,Tail number,As of,Hours\nSK-1,007,0601,2024-04-01,{}\nSK-1,012,{},2024-04-01,0\n"
    assert load("stock", text.format(1062, "")).receipt.stored == 0
    assert refusal("stock", text.format(1060, "0601")) == [(2, "Hours", "disagrees"), (3, "Tail number", "disagrees")]


def test_an_item_in_the_record_gains_earlier_work_once(load, refusal):
    load("stock", PLACES)
    row = HEAD + "SK-1,007,,2024-03-01,1060,{},{},\n"
    assert load("stock", row.format("2023-06-10", 950)).receipt.stored == 1
    assert refusal("stock", row.format("2023-06-10", 960)) == [(2, "Hours at service", "disagrees")]
    assert refusal("stock", row.format("2023-07-10", 950)) == [(2, "Last service", "disagrees")]


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("SK-1,1,Unit 1,2024-03-01,1060,2023-06-10,,", "Hours at service"),
        ("SK-1,1,Unit 1,2024-03-01,1060,,950,", "Last service"),
        ("SK-1,1,Unit 1,2024-03-01,1060,2023-06-10,1100,", "Hours at service"),
        ("SK-1,1,Unit 1,2024-03-01,1060,2024-06-10,950,", "Last service"),
        ("SK-1,1,Unit 1,2024-03-01,1060,2023-06-10,950,200H", "Task code"),
        ("SK-1,1,Unit 1,2024-03-01,,,,", "Hours"),
        ("SK-1,1,,2024-03-01,0,,,", "Unit"),
        ("SK-1,,Unit 1,2024-03-01,0,,,", "Serial"),
        ("SK-1,1,Unit 1,2190-03-01,0,,,", "As of"),
    ],
)
def test_nothing_is_made_up_for_a_row_that_says_too_little(load, refusal, row, column):
    load("intervals", PROGRAMME)
    assert [problem[:2] for problem in refusal("stock", HEAD + row)] == [(2, column)]


def test_a_device_cannot_be_held_by_another_unit_than_its_aircraft(refusal):
    assert refusal("stock", PLACES.replace("007,,left", "007,Depot,left")) == [(6, "Unit", "disagrees")]


def test_a_name_like_anothers_stops_with_the_likely_match(load):
    load("stock", PLACES)
    with pytest.raises(Question, match="SK-1 7 is not in the record, but 007 is"):
        load("stock", HEAD + "SK-1,7,Unit 1,,5,,,")
    assert load("stock", HEAD + "SK-1,7,Unit 1,,5,,,", different=["7"]).receipt.stored == 1


def test_a_serial_that_may_have_lost_its_zeros_is_asked_about(tmp_path):
    path = xlsx(tmp_path / "stock.xlsx", [["Type", "Serial", "Unit"], ["SK-1", "007", "A"], ["SK-1", 12, "A"]])
    with pytest.raises(Question, match="stored as a number"):
        import_file(User.operator(), path, Mapping(holds="stock"))


def test_the_command_takes_a_stock_list_before_its_programme(saved, capsys):
    stock = "Typ urządzenia;Numer fabryczny;Stan na dzień;Nalot;Data ostatniej obsługi;Nalot przy obsłudze\n"
    stock += "SK-1;007;2024-12-01;1060;2024-06-10;950"
    call_command("import", saved(stock), "--as", "stock", "--set", "unit=Unit 1")
    programme = "Typ urządzenia;Kod;Nazwa;Miesiące;Nalot;Obsługa główna\nSK-1;100H;Po 100 h;12;100;tak"
    for _twice in range(2):
        call_command("import", saved(programme), "--as", "intervals")
    assert (point(code="100H").hours_left, point(code="100H").due_date) == (-10, date(2025, 6, 10))
    printed = capsys.readouterr().out
    assert "SK-1: Po 100 h: new; Nazwa: Po 100 h; Miesiące: 12; Nalot: 100" in printed
    assert printed.endswith("Stored 0 new or changed entries.\n")
