"""Lists of units, device types, intervals, bulletins and users."""

from datetime import date

import pytest

from records.accounts.models import User
from records.catalogue.models import DeviceType, Unit
from records.errors import Refused
from records.importing.questions import Question
from records.planning.models import Bulletin, Interval
from tests.support.story import helicopter, make_user
from tests.support.walking import contents

LISTS = {
    "units": "Jednostka;Zakład\nEskadra Łódź;nie\nWZL;tak\n",
    "device-types": "Typ urządzenia;Opis;Numer części;Zegar\nSK-1;Żyroskop;007;calendar\n",
    "intervals": "Typ;Kod;Nazwa;Nalot [h];Obejmuje;Licznik: lądowania\nSK-1;B;Duża;300;A;\nSK-1;A;Mała;99,5;;400\n",
    "bulletins": "Numer;Tytuł;Rodzaj;Data wydania;Typ SP;Limit nalotu\nB/1;Łożysko;design;31.01.2024;Mi-17;25\n",
    "users": "Login;Imię i nazwisko;Rola\ntechnik1;Łącznik;technik\n",
    "stock": "Typ;Nr fabryczny;Jednostka;Stan na dzień;Nalot\nSK-1;007;Eskadra Łódź;31.01.2024;1 060,5\n",
}


@pytest.mark.parametrize("holds", LISTS)
def test_a_preview_stores_nothing_and_the_same_list_in_another_form_changes_nothing(load, holds):
    empty = contents()
    preview = load(holds, LISTS[holds], dry_run=True)
    assert contents() == empty
    assert load(holds, LISTS[holds]).changes == preview.changes != []
    stored = contents()
    load(holds, "Wykaz\n\n" + LISTS[holds].replace(";", "\t"), encoding_used="utf-16")
    load(holds, LISTS[holds].replace("31.01.2024", "31 stycznia 2024"), encoding_used="cp1250", encoding="cp1250")
    assert contents() == stored


@pytest.mark.parametrize("holds", LISTS)
def test_only_an_administrator_imports_a_list(refusal, holds):
    helicopter()
    assert refusal(holds, LISTS[holds], by=make_user("technician", "Unit 1")) == [(0, "", "forbidden")]


def test_an_interval_may_include_one_further_down(load):
    load("intervals", LISTS["intervals"])
    assert list(Interval.objects.values_list("code", "hours", "includes", "counts")) == [
        ("A", 99.5, [], {"lądowania": 400}),
        ("B", 300, ["A"], {}),
    ]


def test_a_change_is_previewed_and_audited_and_an_empty_cell_clears_nothing(load, administrator):
    load("intervals", "Device type,Code,Hours,Months\nSK-1,A,100,12\n")
    done = load("intervals", "Device type,Code,Hours,Months\nsk-1,a,120,\n", by=administrator)
    task = Interval.objects.get()
    assert [change["differences"] for change in done.changes] == [["Hours: 100 → 120"]]
    assert (task.hours, task.months, task.history.first().history_user) == (120, 12, administrator)
    assert "“Months” is empty" in " ".join(done.reading.notes.values())


def test_every_bad_line_is_named_by_the_models_own_checks(refusal):
    rows = ["A,100,,,", "B,100,60,,", "C,many,,,", "D,,,,", "E,100,,Z,", "A,200,,,", "F,100,,,weekly"]
    text = "Code,Hours,Tolerance in hours,Includes,Kind\n" + "\n".join(rows)
    assert refusal("intervals", text, constants={"device_type": "SK-1"}) == [
        (3, "Tolerance in hours", "invalid"),
        (4, "Hours", "bad_value"),
        (5, "", "invalid"),
        (6, "Includes", "invalid"),
        (7, "Hours", "said_twice"),
        (8, "Kind", "bad_value"),
    ]


def test_refused_lines_can_be_left_out(load):
    done = load("intervals", "Type,Code,Hours\nSK-1,A,100\nSK-2,B,many\n", skip_refused=True)
    assert [problem.line for problem in done.skipped] == [3]
    assert [str(task) for task in Interval.objects.all()] == ["SK-1: A"]


@pytest.mark.parametrize(
    ("holds", "text", "option", "answer"),
    [
        ("intervals", "Type;Code;Hours\nSK-1;A;1,500\n", "decimal", "point"),
        ("intervals", "Type;Code;Hours;Hours [min]\nSK-1;A;15;20\n", "ignore", "Hours [min]"),
        ("intervals", "Type;Code;Hours\nSK1;A;15\n", "different", "SK1"),
        ("bulletins", "Number;Title;Kind;Issued;Type\n1;Seal;design;01/02/2024;SK-1\n", "date_order", "day-first"),
    ],
)
def test_what_is_ambiguous_is_asked_about(load, holds, text, option, answer):
    DeviceType.objects.create(name="SK-1")
    with pytest.raises(Question) as asked:
        load(holds, text)
    assert (asked.value.option, answer in asked.value.choices) == (option, True)
    assert load(holds, text, **{option: [answer] if option in ("ignore", "different") else answer}).changes


def test_a_list_of_names_alone(load):
    load("units", "Unit\nUnit 1\nDepot\n")
    assert dict(Unit.objects.values_list("name", "is_depot")) == {"Unit 1": False, "Depot": True}


def test_options_for_events_are_not_passed_over(load):
    with pytest.raises(Refused, match="only to a file of events: year"):
        load("units", LISTS["units"], year=2024)


def test_further_rows_of_a_bulletin_add_ranges_and_revisions(load):
    text = """\
Number,Title,Kind,Revision,Issued,Type,From number,To number,Deadline,Repeat after hours,Terminating bulletin
B/1,Check the seal,operational,A,2024-01-10,SK-1,001,050,2024-06-30,50,B/2
B/1,,,,,SK-1,100,,,,
B/1,,,B,2024-03-01,,,,2024-09-30,,
B/2,New seal,design,,2024-02-01,SK-1,,,,,
"""
    load("bulletins", text)
    first = Bulletin.objects.get(number="B/1")
    assert [str(one) for one in first.applicability.all()] == ["SK-1 001 – 050", "SK-1 100 – …"]
    assert (first.deadline, first.repeat_hours, first.terminated_by.number) == (date(2024, 9, 30), 50, "B/2")
    assert not load("bulletins", text).changes


def test_users_get_units_and_no_password(load, administrator):
    load("units", "Unit\nUnit 1\nUnit 2\n")
    load("users", 'Username,Role,Units\ntech,technician,"unit 1; Unit 2"\n', by=administrator)
    user = User.objects.get(username="tech")
    assert (user.units.count(), user.has_usable_password()) == (2, False)
    assert {version.history_user for version in user.history.all()} == {administrator}


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("Username,Role,Password\nnew,analyst,secret\n", (1, "Password", "password_in_file")),
        ("Username,Role,Units\nnew,analyst,Nowhere\n", (2, "Units", "unknown_unit")),
        ("Username,Role\nadministrator,analyst\n", (2, "", "invalid")),
        ("Username,Role\nnew one,analyst\n", (2, "Username", "invalid")),
    ],
)
def test_users_that_are_refused(refusal, administrator, text, problem):
    assert refusal("users", text) == [problem]


def test_nobody_takes_away_their_own_rights(refusal, administrator):
    text = "Username,Role\nnew,administrator\nadministrator,analyst\n"
    assert refusal("users", text, by=administrator) == [(3, "", "own_rights")]
