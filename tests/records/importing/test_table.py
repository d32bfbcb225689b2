from datetime import date, datetime, time, timedelta

import pytest

from records.errors import Refused
from records.importing.dates import DateColumn
from records.importing.numbers import NumberColumn
from records.importing.opening import read_table
from records.importing.questions import Question
from tests.support.workbooks import ods, xlsx


def dates(*cells, order=""):
    column = DateColumn(lambda: enumerate(cells, 2), "start", order)
    return [column.iso(cell) for cell in cells]


def hours(*cells, decimal=""):
    column = NumberColumn(lambda: enumerate(cells, 2), "hours", decimal)
    return [column.hours(cell) for cell in cells]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_rows_keep_the_lines_that_their_author_sees(saved, separator, ending):
    lines = ["Log of 2022", "", "# a comment", "a,b,c", '1,"two', 'lines",3', ",,", "# later", "a,b,c", "#4,5,6,,"]
    table = read_table(saved(ending.join(lines).replace(",", separator)))
    assert table.headings == ["a", "b", "c"]
    assert list(table.rows()) == [(5, ["1", f"two{ending}lines", "3"]), (10, ["#4", "5", "6"])]


def test_excels_separator_line_and_padded_quotes(saved):
    assert list(read_table(saved('\ufeffsep=;\r\na,b,c;d\r\n "1;2" ; ="007"\r\n')).rows()) == [(3, ["1;2", "007"])]


@pytest.mark.parametrize(
    ("text", "line"), [('a,b\n1,2\n3,"4\n5,6\n', 3), ("a,b\n1,2,3\n4,5\n", 2), ("a,b,c\n1,2,3\n4,5", 3)]
)
def test_a_broken_row_is_named(saved, text, line):
    with pytest.raises(Refused, match=f"line {line}:"):
        list(read_table(saved(text)).rows())


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        *(("Łódź", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1250", "iso8859_2")),
        ("Obsługa", "cp1250"),
        ("błąd łączności", "iso8859_2"),
        ("Müller – 5 °C", "cp1252"),
        ("São João £5", "cp1252"),
    ],
)
def test_encodings(saved, word, encoding):
    assert list(read_table(saved(f"a,b\n1,{word}\n", encoding)).rows()) == [(2, ["1", word])]


def test_a_code_page_that_cannot_be_told_is_asked_about(saved):
    file = saved("a,b\n1,x\n2,España\n", "cp1252")
    with pytest.raises(Question, match=r"(?s)line 3.*--encoding windows-1250  \(Espańa\).*windows-1252  \(España\)"):
        read_table(file)
    assert list(read_table(file, encoding="windows-1252").rows())[1] == (3, ["2", "España"])


def test_a_file_in_two_encodings_is_refused(tmp_path):
    (tmp_path / "mixed").write_bytes("a,b\n1,Łódź\n".encode() + "2,Łódź\n".encode("cp1250"))
    with pytest.raises(Refused, match="line 3: .* not in UTF-8"):
        read_table(tmp_path / "mixed")


@pytest.mark.parametrize(
    "text",
    [
        *("14.03.2022 20:05", "3/14/22 8:05 PM", "14 III 2022 r. 20.05", "14.III.2022, 20:05", "2022/3/14 20:05:00"),
        *("14 marca 2022 godz. 20:05", "Monday, March 14th, 2022 8:05 p.m.", "14-Mar-22 20:05", "44634,836806"),
        *("20220314T200500", " 2022-03-14  20:05 ", "2022-03-14T20:05:00.000"),
    ],
)
def test_ways_to_write_one_moment(text):
    assert dates(text) == ["2022-03-14 20:05:00"]


def test_the_order_is_decided_by_the_whole_column():
    assert dates("01/02/2024", "", "13/02/2024") == ["2024-02-01", "", "2024-02-13"]
    assert dates("01/02/2024", "02/13/2024 24:00") == ["2024-01-02", "2024-02-14 00:00:00"]
    assert dates("01.01.99") == ["1999-01-01"]
    with pytest.raises(Question, match="(?s)line 3, start: “01/02/2024”.*--date-order day-first"):
        dates("03/03/2024", "01/02/2024")
    with pytest.raises(Question, match="line 2.*13/02/2024.*line 3.*02/13/2024"):
        dates("13/02/2024", "02/13/2024")
    assert dates("01/02/2024", order="month-first") == ["2024-01-02"]


@pytest.mark.parametrize("text", ["N/A", "31.02.2024", "2024", "14.03.2022 25:00", "03/2024", "1.1.202"])
def test_what_is_not_a_date(text):
    with pytest.raises(ValueError, match="is not a date"):
        dates(text)


def test_numbers():
    assert hours("1,5", "1.5", "1:30", "1 h 30 min", "90 min", "1,5 h", "01:30:00") == [1.5] * 7
    assert hours("1 234,5", "1,234.5", "1.234,5", "1234:30", "0,125", "") == [*[1234.5] * 4, 0.125, None]
    assert hours("1,234", "2,5") == [1.234, 2.5]
    assert hours("1,234", "2.5") == [1234, 2.5]
    assert hours("1.234", decimal="comma") == [1234]
    with pytest.raises(Question, match="(?s)line 3, hours: “1.234”.*--decimal point"):
        hours("7", "1.234")
    for text in "1 5", "1:75", "nan", "1,2,3":
        with pytest.raises(ValueError, match="is not a number"):
            hours(text)


def test_workbook_cells_read_as_they_are_shown(tmp_path):
    row = [None, 7, 7, 1.5, datetime(2024, 3, 1), date(2024, 3, 1), time(8, 30), timedelta(hours=30), "#N/A", "'=1"]
    table = read_table(xlsx(tmp_path / "a.csv", [[], [], [None, *"abcdefghi"], [], row], {"C5": "000"}))
    shown = ["", "7", "007", "1.5", "2024-03-01 00:00:00", "2024-03-01", "08:30:00", "30:00:00", "#ERROR!", "'=1"]
    assert (table.heading_line, list(table.rows())) == (3, [(5, shown)])
    table = read_table(ods(tmp_path / "a.ods", [[""], ["a", "b"], [7, datetime(2024, 3, 1, 8)]]))
    assert list(table.rows()) == [(3, ["7", "2024-03-01 08:00:00"])]


def test_the_sheet_is_found_or_asked_for(tmp_path):
    file = xlsx(tmp_path / "a.xlsx", Notes=[["read me"]], Empty=[], Log=[["From", "To"], ["x", "y"]])
    assert read_table(file, known=["from", "to"]).source.name == read_table(file, sheet="log").source.name == "Log"
    with pytest.raises(Question) as question:
        read_table(file)
    assert list(question.value.choices) == ["Notes", "Log"]
