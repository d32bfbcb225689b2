"""Counters and untimed flights in files."""

from datetime import date

import pytest
from django.db import transaction
from django.utils import translation

from records.accounts.models import User
from records.catalogue.models import Counter
from records.common.files.writers import csv_chunks, write_xlsx
from records.importing import sheets
from records.importing.mapping import Mapping
from records.importing.reading import read_events
from records.importing.running import import_file
from records.journal import twins
from records.journal.counts import decoded
from records.journal.directory import Directory
from records.journal.export import events_table
from records.journal.models import Event
from tests.records.importing.test_wizard import resubmit, upload, work
from tests.support.story import device, event, helicopter, tell
from tests.support.workbooks import xlsx


def counts(path, **keys):
    reading = read_events(path, Mapping.of(keys))
    assert reading.problems == []
    return [decoded(entry.counts) for entry in reading.entries]


def imported(path, **keys):
    return import_file(User.operator(), path, Mapping.of(keys))[:2]


@pytest.mark.parametrize("heading", ["count:Lądowania", "Licznik: Lądowania", "Counter: Lądowania", "LADOWANIA"])
def test_the_headings_of_a_counter(saved, tmp_path, heading):
    Counter.objects.create(name="Lądowania")
    text = f"kind;start;end;aircraft;{heading}\nflight;2024-03-14 09:00;2024-03-14 10:00;0601;2,5\n"
    text += "flight;2024-03-15 09:00;2024-03-15 10:00;0601;"
    assert counts(saved(text)) == [{"Lądowania": 2.5}, {}]
    rows = [["Rodzaj", "Data", "Nr boczny", heading], ["Nalot", date(2024, 3, 14), "0601", 1.234]]
    assert counts(xlsx(tmp_path / "book", rows)) == [{"Lądowania": 1.234}]


def test_counts_through_a_mapping_and_a_constant(saved):
    template = {"kind": {"value": "usage"}, "start": "Day", "aircraft": "Tail", "counts": {"landings": "Ldg"}}
    file = saved("Day,Tail,Ldg\n2024-03-14,0601,6")
    assert counts(file, events=[template], constants={"count:starts": "1"}) == [{"landings": 6, "starts": 1}]
    assert Mapping.of({"events": [template]}).data() == {"events": [template]}
    (problem,) = read_events(saved("Day,Tail,Ldg\n2024-03-14,0601,six"), Mapping.of({"events": [template]})).problems
    assert (problem.line, problem.field, problem.code) == (2, "count:landings", "bad_number")


def test_a_rotations_counts_go_to_its_total(saved):
    file = saved("Miejsce;Od;Do;Licznik: starts\n0601;2024-02-03;2024-03-15;40")
    assert counts(file, constants={"device_type": "T", "serial": "1"}) == [{}, {}, {"starts": 40}]


@pytest.mark.parametrize("language", ["en", "pl"])
@pytest.mark.parametrize("name", ["events", "rotations"])
def test_a_blank_template_has_a_column_for_each_counter(saved, name, language):
    with translation.override(language):
        without = len(sheets.blank(name)[0].columns)
        Counter.objects.create(name="landings")
        table = sheets.blank(name)[0]
        reading = read_events(saved("".join(csv_chunks(table))))
    assert (len(table.columns), reading.notes) == (without + 1, {})


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_an_export_adds_nothing_at_home_and_is_the_same_at_an_empty_site(tmp_path, name):
    def journal():
        return sorted((one.content for one in Directory().events(Event.objects.in_force())), key=repr)

    with transaction.atomic():
        helicopter()
        sortie = event("flight", "0601", "2024-03-14", hours=1.5)
        tell(sortie, sortie | {"counts": {"landings": 1.234}}, sortie | {"counts": {"landings": 2}})
        tell(
            event("flight", "0601", "2024-03-15 09:00", "2024-03-15 10:00", counts={"starts": 1, "landings": 3}),
            event("manufacture", "SK-1 007", "2010-01-01"),
            event("overhaul", "SK-1 007", "2015-01-01", "2015-02-01", hours=0),
            event("renumber", "0601", "2024-06-01", code="SP-KLM"),
            event("receive", "SK-1 7", "2024-01-01", unit="Unit 1"),
        )
        twins.merge(User.operator(), device("SK-1 7"), device("SK-1 007"), "One item")
        table = events_table(Event.objects.in_force().order_by("id"))
        with (tmp_path / name).open("wb") as file:
            if name == "a.csv":
                file.write("".join(csv_chunks(table)).encode())
            else:
                write_xlsx([table], file)
        reading, receipt = imported(tmp_path / name)
        assert (receipt.stored, reading.notes) == (0, {})
        at_home = journal()
        transaction.set_rollback(True)
    imported(tmp_path / name)
    assert journal() == at_home


def test_a_file_that_was_stored_as_totals_and_without_its_counts_adds_nothing(saved):
    helicopter()
    tell(*[event("usage", "0601", "2024-03-14", hours=1.5, flights=1)] * 2)
    Counter.objects.create(name="Landings")
    text = "Kind,Date,Aircraft,Hours,Landings\n" + "flight,2024-03-14,0601,1.5,2\n" * 2
    reading, receipt = imported(saved(text))
    assert receipt.stored == 0 and "without their counts: 2" in reading.notes["counts"]
    assert imported(saved(text + "flight,2024-03-14,0601,1.5,2"))[1].stored == 1


def test_the_wizard_reads_a_column_as_a_new_counter(pages, administrator):
    helicopter()
    client = pages(administrator)
    item = upload(client, "Data;Nr boczny;Nalot;Lądowania\n14.03.2024;0601;1,5;6")
    address = f"/imports/{item.pk}/columns/"
    assert "New counter: Lądowania" in client.get(address).text
    resubmit(client, address, kind="flight", column_3="count:Lądowania")
    item = work()
    page = client.get(item.get_absolute_url()).text
    assert "Lądowania: 6" in page and "<dt>Counters</dt>" in page
    resubmit(client, address)
    assert work().mapping == item.mapping


def test_words_for_the_kinds_of_an_items_life(saved):
    words = ["Remont", "remont główny", "Wyprodukowano", "Przedłużenie", "modernizacja", "renumbered"]
    text = "kind,start,flights\n" + "".join(f"{word},2024-03-14,1\n" for word in words)
    constants = {"device_type": "T", "serial": "1", "code": "A", "reference": "B"}
    kinds = [entry.kind for entry in read_events(saved(text), Mapping.of({"constants": constants})).entries]
    assert kinds == ["overhaul", "overhaul", "manufacture", "extension", "modification", "renumber"]
