"""Files written with the words that pages once used are read as before, and so are today's."""

import pytest

from records.importing.reading import read_events
from records.importing.vocabulary import headings, kinds, plain


@pytest.mark.parametrize(
    ("target", "former", "present"),
    [
        ("aircraft", "Statek powietrzny", "SP"),
        ("aircraft_type", "Typ statku powietrznego", "Typ SP"),
        ("device_type", "Typ urządzenia", "Typ agregatu"),
        ("parent_type", "Typ urządzenia nadrzędnego", "Typ agregatu nadrzędnego"),
        ("parent_serial", "Numer urządzenia nadrzędnego", "Numer agregatu nadrzędnego"),
    ],
)
def test_a_heading_is_read_in_either_wording(target, former, present):
    assert headings()[plain(former)] == headings()[plain(present)] == target


@pytest.mark.parametrize(
    ("kind", "former", "present"),
    [
        ("defect", "Usterka", "Niesprawność"),
        ("rectification", "Usunięcie usterki", "Usprawnienie SP"),
        ("release", "Dopuszczenie do eksploatacji", "Usprawnienie agregatu"),
    ],
)
def test_a_kind_is_read_in_either_wording(kind, former, present):
    assert kinds()[plain(former)] == kinds()[plain(present)] == kind


def test_a_work_logs_approver_is_left_unread_and_a_deferrals_is_kept(tmp_path, db):
    (tmp_path / "log.csv").write_text(
        "kind,start,end,aircraft,reference,code,approver\n"
        "maintenance,2024-03-01,2024-03-02,0601,,,Head of the shift\n"
        "deferral,2024-03-03,,0601,1,C,Engineer\n"
    )
    reading = read_events(tmp_path / "log.csv")
    assert (reading.problems, [event.approver for event in reading.entries]) == ([], ["", "Engineer"])
    assert reading.notes["cells"].endswith("not read in these lines: 2.")
