import csv
import json
from contextlib import suppress
from datetime import date, datetime, time

import pytest
from django.utils import translation
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from records.accounts.models import User
from records.catalogue.models import Unit
from records.common.files.writers import csv_chunks, write_xlsx
from records.errors import Refused
from records.importing import sheets
from records.importing.mapping import Mapping
from records.importing.questions import Question
from records.importing.reading import read_events
from records.journal.directory import Directory
from records.journal.export import events_table
from records.journal.models import Event
from records.journal.write import submit
from tests.support.shared import FLEET, assert_holds
from tests.support.story import event, readiness, tell
from tests.support.story import local_text as shown
from tests.support.workbooks import ods, xlsx

SMALL = (FLEET / "small.csv").read_text("utf-8")
reusing_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)


def contents(path, **keys):
    batch = read_events(path, Mapping.of(keys))
    assert batch.problems == []
    return [entry.content for entry in batch.entries]


def spans(path, **keys):
    return [(shown(content[1]), content[2] and shown(content[2])) for content in contents(path, **keys)]


@pytest.mark.parametrize("file", sorted((FLEET / "saved-as").iterdir()), ids=lambda file: file.name)
def test_the_small_fleet_as_people_save_it(db, file):
    assert contents(file) == contents(FLEET / "small.csv")
    submit(User.operator(), read_events(file), source="import")
    expected = json.loads((FLEET / "small.readiness.json").read_text())
    assert_holds(readiness(device_type="SK-1", years=(2022, 2023)), expected, 1e-9)
    assert Event.objects.get(kind="failure").description == "Zanik łączności, błąd źródła zasilania"


@pytest.mark.parametrize("write", [xlsx, ods])
def test_the_small_fleet_as_a_workbook(tmp_path, write):
    rows = [[datetime.fromisoformat(c) if c[:2] == "20" else c for c in row] for row in csv.reader(SMALL.splitlines())]
    assert contents(write(tmp_path / "book", [["Ewidencja"], [""], *rows])) == contents(FLEET / "small.csv")


def test_polish_headings_and_kinds_with_clock_times_apart(saved):
    text = "Nr boczny;Data;Od;Do;Rodzaj zdarzenia\n0601;14 II 2022;23:30;0:45;Lot\n"
    text += "0601;15.02.2022;8.00;9.00;OBSŁUGA BIEŻĄCA"
    assert [content[0] for content in contents(saved(text, "cp1250"))] == ["flight", "maintenance"]
    assert spans(saved(text)) == [("2022-02-14 23:30", "2022-02-15 00:45"), ("2022-02-15 08:00", "2022-02-15 09:00")]


def test_an_iso_date_with_a_dotted_clock_time(saved):
    file = saved("kind,start,end,aircraft\nflight,2022-02-14 09.15,2022-02-14 10.30,0601")
    assert spans(file) == [("2022-02-14 09:15", "2022-02-14 10:30")]


def test_one_unit_in_two_encodings(db, saved):
    for serial, encoding in enumerate(["cp1250", "utf-8-sig"]):
        text = f"kind,start,device_type,serial,unit\nreceive,2022-01-01,SK-1,{serial},Łódź"
        submit(User.operator(), read_events(saved(text, encoding)), source="import")
    assert [unit.name for unit in Unit.objects.all()] == ["Łódź"]


def test_a_bad_date_is_a_row_error_and_a_doubtful_column_a_question(saved):
    head = "kind,start,aircraft,hours\nusage,01/02/2022,0601,1\n"
    (problem,) = read_events(saved(head + "usage,N/A,0601,1\nusage,13/02/2022,0601,1")).problems
    assert (problem.line, problem.field, problem.code) == (3, "start", "bad_time")
    with pytest.raises(Question, match="line 2, start: “01/02/2022”"):
        read_events(saved(head))
    assert spans(saved(head), date_order="month-first") == [("2022-01-02 00:00", "2022-01-03 00:00")]


def test_only_our_own_format_settles_a_number_such_as_1_234(saved):
    assert contents(saved("kind,start,aircraft,hours\nusage,2022-01-01,0601,1.234"))[0][11] == 1.234
    for text in "kind;start;aircraft;hours\nusage;2022-01-01;1;1.234", 'kind,start,hours\nusage,2022-01-01,"1,234"':
        with pytest.raises(Question, match="--decimal"):
            read_events(saved(text))


def test_an_unknown_heading_is_named(saved):
    row = "\nusage,2022-01-01,0601,1,x,"
    assert "Pilot" in read_events(saved("kind,start,aircraft,flights,Pilot," + row)).notes["columns"]
    assert "(E)." in read_events(saved("kind,start,aircraft,flights,," + row)).notes["columns"]
    assert "Remarks" in read_events(saved("kind,start,aircraft,flights,description,Remarks" + row)).notes["columns"]
    for heading in "Hourz", "start", "Nalot [km]":
        with pytest.raises(Refused, match=f"line 1, {heading[:5]}.*--ignore"):
            read_events(saved(f"kind,start,aircraft,flights,{heading}," + row))
    assert len(contents(saved("kind,start,aircraft,flights,Hourz," + row), ignore=["hourz"])) == 1


def test_a_midnight_end_is_not_the_end_of_that_day(tmp_path):
    head, evening = ["kind", "aircraft", "start", "end"], datetime(2022, 3, 1, 22)
    night = ["maintenance", "1", evening, datetime(2022, 3, 2)]
    timed = ["maintenance", "2", evening, datetime(2022, 3, 1, 23)]
    days = ["maintenance", "3", date(2022, 3, 1), date(2022, 3, 2)]
    midnight, whole = ("2022-03-01 22:00", "2022-03-02 00:00"), ("2022-03-01 00:00", "2022-03-03 00:00")
    assert spans(xlsx(tmp_path / "a", [head, night, days])) == [midnight, whole]
    assert spans(ods(tmp_path / "a", [head, night, timed]))[0] == midnight
    assert spans(ods(tmp_path / "a", [head, days])) == [whole]
    with pytest.raises(Question, match="(?s)line 2, end.*--bare-end midnight"):
        read_events(ods(tmp_path / "a", [head, night]))
    assert spans(tmp_path / "a", bare_end="midnight") == [midnight]


def test_serials_that_a_workbook_holds_as_numbers(tmp_path):
    def book(*serials):
        rows = [["failure", date(2022, 1, 1), time(8), "SK-1", serial] for serial in serials]
        return xlsx(tmp_path / "a", [["kind", "date", "time", "device type", "serial"], *rows])

    batch = read_events(book("007", 4711, date(2022, 10, 1)))
    assert [entry.serial for entry in batch.entries] == ["007", "4711"] and "“4711”" in batch.notes["serial"]
    assert [(problem.line, problem.field) for problem in batch.problems] == [(4, "serial")]
    for doubtful in 12, 1.1:
        with pytest.raises(Question, match=f"line 3, serial: “{doubtful}”"):
            read_events(book("007", doubtful))
    assert contents(tmp_path / "a", numeric_serials="as-shown")[1][6] == "1.1"


@pytest.mark.parametrize("zone", ["UTC", "Europe/Warsaw"])
def test_our_own_exports_read_back_unchanged(db, settings, tmp_path, zone):
    settings.TIME_ZONE = zone
    notes = ["=1+1", "'=1", "'tis", '="7"', "-5; a\tb\nc", "_x0041_ & <b>", "<r>&</r>", "#N/A"]
    tell(
        *(event("receive", f"SK-1 {s}", "2021-01-01", unit="Łódź", hours=1.234) for s in ("00123", "1.10", "12E3")),
        event("repair", "SK-1 1.10", "2021-10-31 02:30:15+02:00", "2021-10-31 02:10:59+01:00"),
        event("usage", "SK-1 12E3", "2021-03-27", "2021-03-28", hours=7 / 6, flights=1234),
        *(event("release", "SK-1 00123", "2022-01-01", description=note) for note in notes),
    )
    events = Event.objects.order_by("id")
    (tmp_path / "a.csv").write_text("".join(csv_chunks(events_table(events))), "utf-8")
    with (tmp_path / "a.xlsx").open("wb") as file:
        write_xlsx([events_table(events)], file)
    stored = [entry.content for entry in Directory().events(events)]
    assert contents(tmp_path / "a.csv") == stored
    assert contents(tmp_path / "a.xlsx") == stored
    assert all(cell.data_type != "f" for row in load_workbook(tmp_path / "a.xlsx").active for cell in row)


@pytest.mark.parametrize("language", ["en", "pl"])
@pytest.mark.parametrize("name", ["events", "rotations"])
def test_every_heading_of_a_blank_template_is_recognised(tmp_path, name, language):
    with translation.override(language), (tmp_path / "blank").open("wb") as file:
        write_xlsx(sheets.blank(name), file)
    reading = read_events(tmp_path / "blank")
    assert (reading.rows, reading.problems, "columns" in reading.notes) == (0, [], False)


def damaged(original, cuts):
    data = bytearray(original)
    for place, length, insert in cuts:
        start = int(place * len(data))
        data[start : start + length] = insert
    return bytes(data)


PIECES = st.binary(max_size=4) | st.sampled_from([b'"', b"\n", b";", b",", b"\xff\xfe", b"sep=", b"#", b"\r", b"/"])
CUTS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 2000) | st.integers(0, 3), PIECES), max_size=5)
CELLS = st.text("0123456789 .,:/-+TZeIVXpmh²٣", max_size=14) | st.sampled_from(
    ["2022-01-01", "9999-12-31", "0001-01-01", "24:00", "1e99", "-1", "01.02.03", "13/1/2022 24:00", "99999.9", ""]
)


@reusing_files
@given(st.sampled_from([FLEET / "small.csv", *sorted((FLEET / "saved-as").glob("*.[ct]*"))]), CUTS)
def test_a_damaged_text_file_is_read_or_refused(tmp_path, file, cuts):
    (tmp_path / "a").write_bytes(damaged(file.read_bytes(), cuts))
    with suppress(Refused):
        batch = read_events(tmp_path / "a")
        assert all(item.line > 0 for item in [*batch.entries, *batch.problems])


@settings(reusing_files, max_examples=8)
@given(st.sampled_from([xlsx, ods, None]), st.lists(st.tuples(st.floats(0, 1), st.just(2), st.just(b"\xff\x7f"))))
def test_a_damaged_workbook_is_read_or_refused(tmp_path, write, cuts):
    file = write(tmp_path / "a", csv.reader(SMALL.splitlines())) if write else FLEET / "saved-as" / "excel-97.xls"
    (tmp_path / "a").write_bytes(damaged(file.read_bytes(), cuts))
    with suppress(Refused):
        assert len(read_events(tmp_path / "a").entries) <= 24


@reusing_files
@given(st.sampled_from(["usage", "flight", "rotation"]), st.lists(st.tuples(*[CELLS] * 7), min_size=1, max_size=3))
def test_any_cells_give_an_event_a_problem_or_a_question(db, saved, kind, rows):
    head = "start|start time|end|end time|duration|hours|flights\n"
    subject = {"aircraft": "1"} | ({"device_type": "T", "serial": "1"} if kind == "rotation" else {})
    file = saved(head + "\n".join(map("|".join, rows)))
    with suppress(Question):
        batch = read_events(file, Mapping.of({"separator": "|", "constants": {"kind": kind, **subject}}))
        assert len({item.line for item in [*batch.entries, *batch.problems]}) == batch.rows
