"""Nothing in a file is taken to mean what it does not, or passed over without a word."""

import pytest

from records.accounts.models import User
from records.catalogue.models import Device, DeviceType
from records.errors import Refused
from records.importing import recognising
from records.importing.mapping import Mapping
from records.importing.questions import Question
from records.importing.reading import read_events
from records.importing.running import import_file
from records.journal.models import Event, Head
from records.planning.intervals.models import Interval
from tests.records.importing.test_layouts import flown, read
from tests.records.importing.test_mappings import zsl_import
from tests.records.importing.test_wizard import file, resubmit, step, upload, work
from tests.support.story import event, helicopter, readiness, tell
from tests.support.workbooks import xlsx

SERVICE = "Date,Kind,Device type,Serial number\n2024-03-14,service,SK-1,007"


def test_work_with_one_date_is_asked_about(saved):
    helicopter()
    with pytest.raises(Question, match="(?s)line 2.*--one-date finished.*--one-date ongoing"):
        read_events(saved(SERVICE))
    assert read(saved(SERVICE), kind="", one_date="ongoing").entries[0].end is None
    zsl_import(saved(SERVICE), "--one-date", "finished")
    assert readiness(serial="007", years=(2024, 2024))["total"]["down_hours"] == 24


def test_exact_headings_and_mappings_leave_such_work_going_on_with_a_warning(saved):
    template = {"kind": "Kind", "start": "Date", "device_type": "Device type", "serial": "Serial number"}
    mapped = read(saved(SERVICE), kind="", events=[template])
    exact = read(saved("kind,start,device_type,serial\nfailure,2024-03-13,T,1\nrepair,2024-03-14,T,1"), kind="")
    assert mapped.entries[0].end is None and "going on: 2." in mapped.notes["one_date"]
    assert exact.entries[1].end is None and "going on: 3." in exact.notes["one_date"]


def test_the_wizard_asks_about_one_date_too(pages, administrator):
    helicopter()
    client = pages(administrator)
    item = upload(client, "Kiedy,Device type,Serial number\n2024-03-14,SK-1,007")
    assert "No column is recognised as: Kind, Start." in client.get(item.get_absolute_url()).text
    resubmit(client, f"/imports/{item.pk}/columns/", kind="service", column_0="start")
    assert work().question["option"] == "one_date"
    assert step(client, item, "answer", answer="finished").outcome["effect"]["left_open"] == []


def test_a_defect_of_a_device_is_a_failure(saved):
    rows = [
        f"{word},2024-03-14,0601,{device},D1"
        for word in ("defect", "Usterka", "niesprawność")
        for device in ("T,1", ",")
    ]
    reading = read(saved("\n".join(["kind,start,aircraft,device_type,serial,reference", *rows])), kind="")
    assert [entry.kind for entry in reading.entries] == ["failure", "defect"] * 3


def test_a_headings_unit_counts_in_a_mapping_that_gives_none(saved):
    template = {"kind": {"value": "usage"}, "start": "Data", "aircraft": "SP", "hours": "Nalot [min]"}
    table = saved("Data;SP;Nalot [min]\n14.03.2024;0601;45")
    reading = read(table, kind="", events=[template])
    assert reading.entries[0].hours == 0.75 and "read as minutes" in reading.notes["unit of Nalot [min]"]
    stated = template | {"hours": {"column": "Nalot [min]", "unit": "hours"}}
    assert read(table, kind="", events=[stated]).entries[0].hours == 45


def test_suggestions_suit_the_values():
    columns = {"Engine starts": "3", "Finished by": "JK", "Hours": "yes", "Duration": "361", "To": "EPWA"}
    columns |= {"Begin": "2024-03-14", "Tail no.": "0601", "Flights": "1.5"}
    assert recognising.suggested(list(columns), [list(columns.values())]) == {"Begin": "start", "Tail no.": "aircraft"}


def test_comments_are_named_and_a_column_too_narrow_is_no_comment(saved):
    rows = [
        "2024-03-14,flight,0601,1.5",
        "########,flight,0601,2.0",
        "# checked, and signed",
        "# 2024-03-15,flight,0601,1",
    ]
    reading = read_events(saved("\n".join(["Date,Kind,Aircraft,Hours", *rows])))
    assert [problem.line for problem in reading.problems] == [3] and reading.notes["comments"].endswith(": 4, 5.")


@pytest.mark.parametrize("keys", [{"heading_line": 0}, {}])
def test_a_file_with_no_headings_keeps_its_first_row(saved, keys):
    template = {"kind": {"value": "flight"}, "start": "1", "aircraft": "3", "hours": "4"}
    reading = read(saved("29/01/2024,1,0601,00:30\n05/02/2024,3,0601,01:00"), kind="", events=[template], **keys)
    assert [(entry.line, entry.hours) for entry in reading.entries] == [(1, 0.5), (2, 1)]


def test_a_record_above_the_headings_is_named_and_line_0_still_finds_known_headings(saved):
    reading = read(saved("2024-03-13,0601,1\nDate,Aircraft,Hours\n2024-03-14,0601,1"), heading_line=0)
    assert len(reading.entries) == 1 and "titles or headings: 1." in reading.notes["headings"]


def test_refused_lines_can_be_left_out_with_those_that_depend_on_them(saved):
    helicopter()
    rows = [
        "flight,2024-03-14,0601,1.5,,",
        "flight,N/A,0601,2,,",
        "receive,N/A,0602,,H,Unit 1",
        "flight,2024-03-14,0602,1,,",
    ]
    head = "kind,start,aircraft,hours,aircraft_type,unit"
    output = zsl_import(saved("\n".join([head, *rows])), "--skip-refused")
    assert all(f"line {number}" in output for number in (3, 4, 5)) and flown("0601") == (1.5, 1)
    with pytest.raises(Refused, match="line 2"):
        import_file(User.operator(), saved(f"{head}\n{rows[1]}"), Mapping(skip_refused=True))


def test_the_api_can_leave_refused_lines_out_of_several_sheets(api, technician, tmp_path):
    head = ["kind", "start", "aircraft", "hours"]
    good, bad = ["usage", "2024-01-13", "0601", 1], ["usage", "N/A", "0601", 1]
    book = xlsx(tmp_path / "a", A=[head, good], B=[head, bad, good]).read_bytes()
    client = api(technician)
    client.post("/api/v1/imports/", {"file": file(book), "skip_refused": True}, "multipart")
    address = f"/api/v1/imports/{work().pk}/"
    client.post(f"{address}answer/", {"answer": "*"})
    work()
    assert client.get(address).data["effect"]["flown"] == [{"aircraft": "0601", "hours": 2, "flights": 0}]
    client.post(f"{address}confirm/")
    work()
    done = client.get(address).data
    assert (done["stored"], [(one["sheet"], one["line"]) for one in done["problems"]]) == (2, [("B", 2)])


def test_the_preview_shows_the_effect_and_stores_nothing(saved, pages, administrator):
    helicopter()
    tell(event("usage", "0601", "2024-02-01", "2024-02-29", hours=9))
    for name, hours in ("SK-1", 10), ("CP", 5):
        Interval.objects.create(device_type=DeviceType.objects.get(name=name), name="Check", code="C", hours=hours)
    text = """kind,start,aircraft,device_type,serial,hours,unit,reference
flight,2024-02-14,0601,,,1,,
flight,2024-03-14,0601,,,1.5,,
receive,2024-03-01,,SK-1,NEW,,Unit 1,
failure,2024-03-15,,SK-1,NEW,,,
failure,2024-03-15,,CP,1,,,
release,2024-03-16,,CP,1,,,
defect,2024-03-17,0601,,,,,D1"""
    before = Head.read().number, Event.objects.count(), Device.objects.count()
    effect = import_file(User.operator(), saved(text), Mapping(), dry_run=True).effect
    assert effect["flown"] == [{"aircraft": "0601", "hours": 1.5, "flights": 2}]
    assert [(one["item"], one["kind"]) for one in effect["left_open"]] == [("SK-1 NEW", "failure"), ("0601", "defect")]
    assert effect["overdue"] == [{"item": "SK-1 007", "task": "Check"}]
    assert "Would become overdue" in zsl_import(saved(text), "--dry-run")
    client = pages(administrator)
    assert "Would become overdue" in client.get(upload(client, text).get_absolute_url()).text
    assert (Head.read().number, Event.objects.count(), Device.objects.count()) == before


def test_the_wizard_takes_a_cross_table_on_a_sheet_for_each_year(pages, technician, tmp_path):
    rows = [["Nr boczny", "I", "II", "III"], ["0601", 4, None, 2]]
    client = pages(technician)
    item = upload(client, xlsx(tmp_path / "a", **{"2024": rows, "2025": rows}).read_bytes())
    assert step(client, item, "answer", answer="*").outcome["effect"]["flown"][0]["hours"] == 12
    resubmit(client, f"/imports/{item.pk}/columns/", amounts="flights")
    assert work().outcome["effect"]["flown"] == [{"aircraft": "0601", "hours": 0, "flights": 12}]


def test_a_second_card_does_not_go_to_the_item_given_for_the_first(saved):
    text = "{} 0601\nData;Nalot\n14.03.2024;1\n{} 0602\nData;Nalot\n15.03.2024;2"
    constants = {"kind": "flight", "aircraft": "0601"}
    with pytest.raises(Refused, match="headed 0601, 0602"):
        read(saved(text.format("Nr boczny:", "Nr boczny:")), constants=constants)
    assert "one item" in read(saved(text.format("Dziennik", "Dziennik")), constants=constants).notes


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Nalot w minutach\nData;Nr boczny;Nalot\n14.03.2024;0601;20", "The title speaks of minutes"),
        ("Date,Aircraft,Hours,Minutes\n2024-03-14,0601,1,20", "line 2: The hours and the duration differ"),
        ("Nalot 2024\nNr boczny;Co;I;II\n0601;godziny;1;2\n0601;loty;4;5", "added to its earlier row: 4"),
    ],
)
def test_a_doubtful_reading_is_warned_of(saved, text, warning):
    assert warning in " ".join(read(saved(text)).notes.values())


def test_a_misspelt_month_and_a_row_of_units_stop_the_import(saved):
    with pytest.raises(Refused, match="line 2, Czerwec"):
        read(saved("Nalot 2024\nNr boczny;IV;V;Czerwec\n0601;1;2;3"))
    units = saved("Data;Nr boczny;Nalot\n;;[min]\n14.03.2024;0601;20")
    assert [problem.line for problem in read_events(units, Mapping(constants={"kind": "flight"})).problems] == [2]
