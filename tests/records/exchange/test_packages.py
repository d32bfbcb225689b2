"""What a hand-over package brings beside flights and moves, and the package of a whole aircraft."""

from io import StringIO

import pytest
from django.core.management import call_command

from records.accounts.models import User
from records.documents.attaching import attach
from records.documents.models import Document
from records.exchange import exchange_files
from records.exchange.models import Parcel
from records.journal.models import Event
from records.journal.twins import merge
from tests.support.lives import row_named
from tests.support.story import device, event, helicopter, line_of, make_user, tell

OPERATOR = User.operator()


def flight(day, tail="0601", **fields):
    return event("flight", tail, f"2020-02-{day:02} 10:00", f"2020-02-{day:02} 11:00", **fields)


def kinds():
    return set(Event.objects.in_force().values_list("kind", flat=True))


def test_a_module_brings_its_earlier_work_its_parents_counts_and_their_names(sites):
    with sites.at("unit"):
        helicopter()
        tell(
            event("manufacture", "CP 1", "2015-01-01"),
            event("overhaul", "CP 1", "2018-01-01", "2018-01-09", hours=0),
            event("extension", "CP 1", "2020-01-09", code="TBO", reference="D/1", hours=50),
            flight(1, counts={"starts": 1}),
            event("remove", "CP 1", "2020-02-11"),
            flight(15, counts={"starts": 3}),
            # Net of both flights it is 10 starts, and the module was inside for half of the period.
            event("usage", "SK-1 007", "2020-02-01", "2020-02-20", hours=2, counts={"starts": 14}),
            event("renumber", "0601", "2020-01-20", code="0701"),
            event("renumber", "SK-1 007", "2020-02-05", code="107"),
        )
        path = sites.hand_over("CP 1")
    with sites.at("depot"):
        (module,) = sites.receive(path).cards
        assert (module["counts_here"], module["agree"]) == ({"starts": 6}, True)
        assert kinds() >= {"manufacture", "overhaul", "extension"}
        assert row_named("0701") and device("SK-1 107")


def test_a_package_finds_a_device_that_was_renamed_or_merged_here(sites):
    with sites.at("unit"):
        helicopter()
        first = sites.hand_over("SK-1 007")
        tell(flight(1))
        attach(OPERATOR, device("CP 1"), "metryka.pdf", [b"scan"])
        second = sites.hand_over("SK-1 007")
    with sites.at("depot"):
        sites.receive(first)
        tell(event("renumber", "SK-1 007", "2020-01-15", code="107"))
        tell(event("receive", "CP 01", "2020-01-10", unit="Unit 1"))
        merge(OPERATOR, device("CP 1"), device("CP 01"), "One module")
        cards = sites.receive(second).cards
        assert [(one["id"], one["agree"]) for one in cards] == [(device(n).pk, True) for n in ("SK-1 107", "CP 01")]
        assert Document.objects.get().device == device("CP 01")


def test_an_aircraft_goes_and_comes_back_with_another_device(sites):
    with sites.at("unit"):
        helicopter()
        tell(event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Unit 1"), flight(1, "0602"))
        tell(flight(1, counts={"landings": 3}), event("overhaul", "0601", "2020-02-03", "2020-02-04"))
        attach(OPERATOR, row_named("0601"), "formularz.pdf", [b"scan"])
        there = sites.hand_over("0601")
    with sites.at("works"):
        arrived = sites.receive(there)
        assert [(one.get("aircraft") or one["serial"], one["counts_here"]) for one in arrived.cards] == [
            (name, {"landings": 3}) for name in ("0601", "007", "1")
        ]
        assert "overhaul" in kinds() and Event.objects.filter(kind="flight").count() == 1
        assert Document.objects.get().aircraft == row_named("0601")
        tell(
            event("remove", "SK-1 007", "2020-02-05"),
            event("receive", "SK-1 008", "2020-02-05", unit="Unit 1", hours=100),
            event("install", "SK-1 008", "2020-02-05", into="0601", position="server"),
            flight(6),
        )
        back = sites.hand_over("0601")
    with sites.at("unit"):
        assert [(one["hours_here"], one["agree"]) for one in sites.receive(back).cards] == [(2, True), (101, True)]
        assert (device("SK-1 007").aircraft, line_of("CP 1").meter.hours()) == (None, 1)


def test_the_page_the_api_and_the_command_write_an_aircrafts_package(db, api, pages, tmp_path):
    helicopter()
    tell(flight(1, counts={"landings": 3}))
    administrator, aircraft = make_user("administrator"), row_named("0601")
    address, client = f"/exchange/hand-over/aircraft/{aircraft.pk}/", pages(administrator)
    assert address in client.get(aircraft.get_absolute_url()).text
    assert address not in pages(make_user("technician", "Unit 1")).get(aircraft.get_absolute_url()).text
    assert "SK-1 007, CP 1" in client.get(address).text
    client.post(address, {"site": "Unit 1"})
    exchange_files.process(Parcel.objects.get(aircraft=aircraft), tmp_path / "page.zslx")
    assert "landings" in client.get(Parcel.objects.get().get_absolute_url()).text

    bodies = {"aircraft": aircraft.pk}, {}, {"aircraft": aircraft.pk, "device": device("CP 1").pk}
    answers = [api(administrator).post("/api/v1/exchange/hand-over/", body) for body in bodies]
    assert [answer.status_code for answer in answers] == [202, 400, 400]
    assert answers[0].json()["aircraft"] == aircraft.pk

    said = StringIO()
    call_command("exchange", "hand-over", str(tmp_path / "0601.zslx"), "--aircraft", "0601", stdout=said)
    call_command("exchange", "import", str(tmp_path / "0601.zslx"), stdout=said)
    assert "0601: 1.00 hours, 3 landings\n" in said.getvalue()
    with pytest.raises(SystemExit, match="2"):
        call_command("exchange", "hand-over", str(tmp_path / "none.zslx"), "--serial", "007")
