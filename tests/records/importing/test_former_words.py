"""Files written with the words that pages once used are read as before, and so are today's."""

import pytest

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
