"""Layouts in which units and depots keep their flying, read with no mapping."""

from datetime import date, datetime, time, timedelta

import pytest

from records.catalogue.models import Aircraft, Counter
from records.errors import Refused
from records.importing.mapping import Mapping
from records.importing.questions import Question
from records.importing.reading import read_events
from records.journal.counts import decoded
from records.timelines.load import aircraft_meter
from tests.records.importing.test_mappings import zsl_import
from tests.support.story import event, line_of, tell
from tests.support.story import local_text as shown
from tests.support.workbooks import ods, xlsx

YEAR = "I;II;III;IV;V;VI;VII;VIII;IX;X;XI;XII"
CARD = "Typ urządzenia:;T\nNumer fabryczny:;{}\n\nMiejsce;Od;Do;Nalot\n{}\n\n"


@pytest.fixture
def fleet():
    aircraft = [event("receive", tail, "2020-01-01", aircraft_type="H", unit="Unit 1") for tail in ("0601", "0602")]
    tell(*aircraft, *(event("receive", name, "2020-01-01", unit="Unit 1") for name in ("T 007", "T 012")))


def flown(tail):
    meter = aircraft_meter(Aircraft.objects.get(tail=tail).pk)
    return round(meter.hours(), 3), meter.flights()


def read(file, kind="flight", **keys):
    reading = read_events(file, Mapping.of({"constants": {"kind": kind} if kind else {}} | keys))
    assert reading.problems == []
    return reading


def by_month(reading):
    return [(one.aircraft, shown(one.start)[:7], one.hours) for one in reading.entries]


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("Date,Aircraft,Duration\n2024-03-14,0601,0.7\n2024-03-14,0601,0.7\n2024-03-15,0601,1.0", "flight", (2.4, 3)),
        ("Date,Aircraft,From,To,Total time\n2024-03-14,0601,EPWA,EPKK,1:30", "flight", (1.5, 1)),
        ("Lp.;Data;Nr boczny;Duration\n1;2;3;4\n1;14.03.2024;0601;0130\nRazem", "flight", (1.5, 1)),
        ("Data;Nr boczny;Nalot [min]\n14.03.2024;0601;45\n15.03.2024;0601;15", "flight", (1, 2)),
        ("Data;Nr boczny;Czas lotu w minutach\n14.03.2024;0601;45\n15.03.2024;0601;15 min", "flight", (1, 2)),
        ("Data;Nr boczny;Nalot (godz.min)\n14.03.2024;0601;1.30\n15.03.2024;0601;0,45", "flight", (2.25, 2)),
        ("Data;Od;Do;Nr boczny\n14.03.2024;0900;1030;0601\n15.03.2024;2330;15.03.2024 23:45;0601", "flight", (1.75, 2)),
        ("Date,Take-off,Landing,Aircraft\n2024-03-14,23:30,25:00,0601", "flight", (1.5, 1)),
        ("Data;Nr boczny;Nalot\n14.03.2024;0601;1:30\n15.03.2024;0601;2:00\nRazem;;3:30", "flight", (3.5, 2)),
        (
            "Ref,Date,Aircraft,Hours\n#1,2024-03-14,0601,1.5\n# 2,2024-03-15,0601,2\n#,2024-03-16,0601,1",
            "flight",
            (4.5, 3),
        ),
        ("start,end,aircraft\n2024-03-02 09:00,2024-03-02 10:00,0601\n2024-03-04 23:40,01:10,0601", "flight", (2.5, 2)),
        ("Miesiąc;Nr boczny;Nalot\n2024-01;0601;32,5\n02.2024;0601;10\nmarzec 2024;0601;8", "usage", (50.5, 0)),
        ("Miesiąc;Rok;Nr boczny;Nalot;Loty\n1;2024;0601;32,5;20\nluty;2024;0601;10;5", "flight", (42.5, 25)),
        ("Dzień;Miesiąc;Rok;Nr boczny;Nalot\n1;2;2024;0601;1,5", "flight", (1.5, 1)),
        ("Nr boczny: 0601\nData;Nalot\n14.03.2024;1,5\nNr boczny: 0602\n14.03.2024;2", "flight", (1.5, 1)),
        (f"Nalot w 2024 r.\nNr boczny;{YEAR};Razem\n0601;10,5;8;;12;5;5;5;5;5;5;5;5;70,5", "usage", (70.5, 0)),
    ],
)
def test_ordinary_layouts(fleet, saved, text, kind, expected):
    assert "differ" not in zsl_import(saved(text), "--set", f"kind={kind}")
    assert flown("0601") == expected
    assert "Stored 0 events" in zsl_import(saved(text), "--set", f"kind={kind}")


def test_a_month_runs_from_its_first_day_to_its_last(saved, tmp_path):
    february = [("2024-02-01 00:00", "2024-03-01 00:00")]
    files = [saved("Nalot 2024\nMiesiąc;Nr boczny;Nalot\nII;0601;30")]
    files.append(xlsx(tmp_path / "a", [["Month", "Aircraft", "Hours"], [date(2024, 2, 1), "0601", 30]]))
    for file in files:
        assert [(shown(one.start), shown(one.end)) for one in read(file, "usage").entries] == february
    (quarter,) = read(saved("Od;Do;Nr boczny;Nalot\n01.2024;03.2024;0601;30"), "usage").entries
    assert shown(quarter.end) == "2024-04-01 00:00"
    failure = read_events(saved("kind,start,device_type,serial\nfailure,2024-03,T,1"))
    assert [problem.code for problem in failure.problems] == ["bad_time"]


def test_time_cells_past_24_hours(tmp_path):
    lengths = [timedelta(hours=30, minutes=30), 30.5 / 24, 1530.5 / 24, time(1, 30)]
    rows = [["Month", "Aircraft", "Hours"], *(["2024-01", "0601", length] for length in lengths)]
    file = xlsx(tmp_path / "a", rows, {"C3": "h:mm", "C4": "h:mm"})
    assert [one.hours for one in read(file, "usage").entries] == [30.5, 30.5, 1530.5, 1.5]
    cells = [f'office:value-type="string"><text:p>{text}</text:p>' for text in ("Month", "Aircraft", "Hours")]
    xml = "".join(f"<table:table-cell {cell}</table:table-cell>" for cell in cells)
    row = xml.replace("Month", "2024-01").replace(cells[2], 'office:value-type="time" office:time-value="PT30H30M00S">')
    file = ods(tmp_path / "b", xml=f"<table:table-row>{xml}</table:table-row><table:table-row>{row}</table:table-row>")
    assert [one.hours for one in read(file, "usage").entries] == [30.5]


def test_times_and_dates_mixed_in_a_workbooks_end(tmp_path):
    rows = [["Start", "End", "Aircraft"], [datetime(2024, 3, 2, 9), datetime(2024, 3, 2, 10), "0601"]]
    rows.append([datetime(2024, 3, 4, 23, 40), time(1, 10), "0601"])
    ends = [shown(one.end) for one in read(xlsx(tmp_path / "a", rows)).entries]
    assert ends == ["2024-03-02 10:00", "2024-03-05 01:10"]


def test_totals_are_named_and_compared(saved):
    lines = ["Data;Nr boczny;Nalot;Uwagi", "Z przeniesienia;;100;", "14.03.2024;0601;1,5;total loss of radio"]
    lines += ["15.03.2024;0602;2;razem", "Razem marzec;;3,5;", "14.04.2024;0601;1;", ";Suma;1;", ";0601 Total;2,5;"]
    lines += [";;4,5;", "Ogółem;;104,5;"]
    reading = read(saved("\n".join(lines)))
    assert (len(reading.entries), reading.rows, reading.left_out) == (3, 9, 6)
    assert reading.notes["totals"] == (
        "Lines passed over as totals: 2, 5, 7, 8, 9, 10. The file’s totals agree with the rows that were read."
    )
    notes = read(saved("Data;Nr boczny;Nalot\n14.03.2024;0601;1:30\nRAZEM:;;3:30")).notes
    assert notes["total 0"] == "line 3, Nalot: The total is 3.5, but the rows that were read give 1.5."


@pytest.mark.parametrize(
    "text",
    [
        "Nr boczny;2023-11;2023-12;2024-01\n0601;1;-;3",
        "Nr boczny;2023-11;2024-01\n0601;1;3",
        "Aircraft;Nov-23;Dec-23;Jan-24;Total\n0601;1;0;3;4\nTotal;1;0;3;4",
        "Nalot 2023/2024\nSporządzono 12.02.2025\nNr boczny;XI;XII;I\n0601;1;;3",
        "Nr boczny;2023;;Razem;2024\n;lis;gru;;sty\n0601;1;;1;3",
        "Nr boczny;Rok;styczeń;luty;listopad\n0601;2023;;;1\n0601;2024;3;;",
        "Rok 2023\nNr boczny;X;XI;XII\n0601;;1;\nRazem;;1;\nRok 2024\nNr boczny;I;II;III\n0601;3;;",
        "Nalot [min]\nNr boczny;11.2023;12.2023;01.2024\n0601;60;;180",
    ],
)
def test_cross_tables_over_several_years(saved, text):
    reading = read(saved(text), kind="")
    assert by_month(reading) == [("0601", "2023-11", 1), ("0601", "2024-01", 3)]
    assert "total 0" not in reading.notes and "columns" not in reading.notes


def test_a_cross_table_with_no_year_asks_and_its_title_says_what_it_counts(saved):
    text = f"Nr boczny;{YEAR};{YEAR};Razem\n0601;{';'.join('1' * 24)};25"
    with pytest.raises(Question, match="--year"):
        read(saved(text))
    reading = read(saved(text), year=2022)
    assert by_month(reading)[::23] == [("0601", "2022-01", 1), ("0601", "2023-12", 1)]
    assert "The total is 25, but the rows that were read give 24." in reading.notes["total 0"]
    Counter.objects.create(name="Lądowania")
    (flights,) = read(saved("Liczba lotów 2024\nNr boczny;I;II\n0601;7;")).entries
    (landings,) = read(saved("Lądowania 2024\nNr boczny;I;II\n0601;7;")).entries
    assert (flights.hours, flights.flights, decoded(landings.counts)) == (None, 7, {"Lądowania": 7})


@pytest.mark.parametrize(
    "second",
    [
        CARD.format("012", "0602;01.04.2024;01.05.2024;7,5"),
        "Numer fabryczny: 012\n0602;01.04.2024;01.05.2024;7,5",
        "Metryka\nTyp urządzenia:;T\nNr fabr.:;012\nOd;Do;Nalot;Miejsce\n01.04.2024;01.05.2024;7,5;0602",
    ],
)
def test_log_cards_one_below_another(fleet, saved, second):
    assert "Tables are read below" in zsl_import(saved(CARD.format("007", "0601;13.02.2024;15.03.2024;12,5") + second))
    assert [line_of(name).meter.hours() for name in ("T 007", "T 012")] == pytest.approx([12.5, 7.5])


def test_a_sheet_for_each_aircraft(fleet, tmp_path):
    def log(hours):
        return [["Data", "Nalot", "Liczba lotów"], ["02.03.2024", hours, 2], ["03.03.2024", hours, 1]]

    sheets = {
        "Okładka": [["Dziennik"]],
        "0601": log(1.5),
        "0602": [*log(2.25), ["13.03.2024", "x", 1]],
        "Razem": log(9),
    }
    flags = xlsx(tmp_path / "a", **sheets), "--all-sheets", "--sheet-name", "aircraft", "--set", "kind=flight"
    output = zsl_import(*flags, "--skip-refused")
    assert "line 4 [0602], hours" in output and "Sheets that are not read: Okładka, Razem." in output
    assert [flown(tail) for tail in ("0601", "0602")] == [(3, 3), (4.5, 3)]


def test_a_sheet_for_each_month(tmp_path):
    days, totals = [["Dzień", "Nr boczny", "Nalot"], [5, "0601", 1.5]], [["Nr boczny", "Nalot"], ["0601", 30]]
    file = xlsx(tmp_path / "a", **{"styczeń 2024": days, "Luty": totals})
    with pytest.raises(Question, match="--year"):
        read(file, all_sheets=True, sheet_name="start")
    entries = read(file, all_sheets=True, sheet_name="start", year=2024).entries
    assert [(one.kind, shown(one.start)[:10], shown(one.end)[:10]) for one in entries] == [
        ("flight", "2024-01-05", "2024-01-06"),
        ("usage", "2024-02-01", "2024-03-01"),
    ]


def test_a_mapping_scales_takes_a_part_and_stops(saved):
    template = {
        "kind": {"value": "flight"},
        "start": {"column": "When", "characters": [1, 10]},
        "aircraft": {"column": "What", "split": "/", "part": -1},
        "hours": {"column": "Tenths", "scale": 0.1},
    }
    file = saved("When,What,Tenths\n2024-03-14 (Thu),Mi-17 / 0601,7\nSigned by,the clerk,\nApproved,,")
    for stop in {"last_line": 2}, {"stop_at": "signed"}:
        reading = read(file, kind="", events=[template], **stop)
        assert by_month(reading) == [("0601", "2024-03", 0.7)] and reading.notes["stop"].endswith(": 3, 4.")


def test_an_unknown_layout_gets_one_message(saved):
    with pytest.raises(Refused) as refusal:
        read_events(saved("Co;Kiedy;Maszyna;Ile\nW;14.03.2024;0601;2"))
    (problem,) = refusal.value.problems
    assert "Kind, Start" in problem.message and "Co, Kiedy, Maszyna, Ile" in problem.message
    with pytest.raises(Refused, match="--set kind=flight"):
        read_events(saved("Data;Nr boczny;Nalot\n14.03.2024;0601;2"))
