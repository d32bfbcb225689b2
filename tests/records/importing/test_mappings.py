from collections import Counter
from contextlib import suppress
from io import StringIO

import pytest
from django.core.management import call_command
from django.db.models import Count
from hypothesis import given, settings
from hypothesis import strategies as st

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.errors import Refused
from records.importing.mapping import Mapping, Moment, Template
from records.importing.models import Import
from records.importing.questions import Question
from records.importing.reading import read_events
from records.importing.running import import_file
from records.importing.voiding import void
from records.journal.chain import verify
from records.journal.models import Event
from records.journal.write import correct
from tests.support.processes import ROOT
from tests.support.shared import FLEET, SHARED, needs_shared
from tests.support.story import device, event, readiness, tell
from tests.support.story import local_text as shown

CARD = """Metryka
Typ urządzenia:;SK-1
Numer fabryczny: 0099

Miejsce;Od;Do;Nalot;Uwagi
0601;3 II 2024;15 III 2024;12:30;
0602;15 III 2024;1 IV 2024;7,5;po przeglądzie
Depot;1 IV 2024;9 IV 2024;;
0601;9 IV 2024;;3;
"""


def load(file, **keys):
    return import_file(User.operator(), file, Mapping.of(keys))[:2]


def load_log(name, mapping):
    mapping = Mapping.from_json((ROOT / "docs" / "mappings" / f"{mapping}.json").read_bytes())
    return import_file(User.operator(), SHARED / "data" / "logs" / f"{name}.csv", mapping)[:2]


def zsl_import(*arguments):
    call_command("import", *map(str, arguments), stdout=(output := StringIO()))
    return output.getvalue()


def down_hours(**asked):
    return sum(readiness(**asked)["total"]["hours"][2:4])


def test_a_log_cards_rotations_import_as_they_stand(small_fleet, saved):
    with pytest.raises(Question, match="(?s)line 9.*--until"):
        load(saved(CARD))
    assert "Stored 10 events" in zsl_import(saved(CARD, "cp1250"), "--until", "2024-05-01", "--receive", "Depot")
    stays = device("SK-1 0099").stays.order_by("start")
    assert [(f"{stay.start:%d.%m}", stay.aircraft and stay.aircraft.tail, stay.unit.name) for stay in stays] == [
        ("03.02", "0601", "Unit 1"),
        ("15.03", "0602", "Unit 2"),
        ("01.04", None, "Depot"),
        ("09.04", "0601", "Unit 1"),
    ]
    assert readiness(device_type="SK-1", years=(2024, 2024))["total"]["hours"][0] == pytest.approx(23)
    assert "Stored 0 events; skipped 9" in zsl_import(saved(CARD), "--until", "2024-05-01", "--receive", "Depot")


def test_joins_value_maps_filters_and_a_duration_across_a_change_of_the_clocks(saved):
    text = (
        "No,Y,M,D,Clock,Min,What\n7,2021,3,28,130,60,L\n,2021,3,29,517,NA,o\n8,2021,3,30,600,5,x\n9,2021,3,30,600,5,z"
    )
    template = {
        "kind": {"column": "What", "values": {"l": "flight", "O": "maintenance", "z": "skip"}},
        "start": {"join": ["Y", "M", "D"], "with": "-", "time": "Clock"},
        "duration": {"column": "Min", "unit": "minutes"},
        "aircraft": {"column": "No", "prefix": "SP-"},
    }
    keys = {"time_zone": "Europe/Warsaw", "empty": ["NA"], "fill_down": ["No"]}
    events = [template, template | {"kind": {"value": "retire"}, "when": [{"column": "What", "is": ["o"]}]}]
    reading = read_events(
        saved(text), Mapping.of({**keys, "only": [{"column": "what", "is_not": ["X"]}], "events": events})
    )
    assert [(e.kind, e.aircraft, shown(e.start), e.end and shown(e.end)) for e in reading.entries] == [
        ("flight", "SP-7", "2021-03-28 00:30", "2021-03-28 01:30"),
        ("maintenance", "SP-7", "2021-03-29 03:17", None),
        ("retire", "SP-7", "2021-03-29 03:17", None),
    ]
    assert (reading.rows, reading.left_out, reading.problems) == (4, 2, [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "line 1, column 2"),
        ("[" * 10**5, "nested"),
        ('{"evnts": []}', "evnts: .*Did you mean “events”"),
        ('{"events": [{"kind": "a"}]}', r"events\[0\].start: This value is required"),
        ('{"events": [{"kind": {"column": "a", "value": "b"}, "start": "c"}]}', "kind: Give exactly one"),
        ('{"time_zone": "../Warsaw"}', "not a time zone"),
        ('{"encoding": "rot13"}', "not an encoding"),
        ('{"date_order": "dmy"}', "day-first"),
        ('{"version": 2}', "version"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_mapping_names_its_fault(text, cause):
    with pytest.raises(Refused, match=cause):
        Mapping.from_json(text)


KEYS = st.sampled_from(sorted({*Mapping.model_fields, *Template.model_fields, *Moment.model_fields, "\ud800"}))
LEAVES = st.none() | st.integers() | st.text(max_size=3) | st.sampled_from(["start", "kind", "utf-16", "\ud800"])


@settings(max_examples=40)
@given(
    st.dictionaries(
        KEYS, st.recursive(LEAVES, lambda v: st.lists(v) | st.dictionaries(KEYS, v), max_leaves=6), max_size=2
    )
)
def test_any_json_is_a_mapping_or_is_refused(data):
    with suppress(Refused):
        mapping = Mapping.of(data)
        assert Mapping.of(mapping.data()) == mapping
        read_events(FLEET / "small.csv", mapping.model_copy(update={"receive": None}))


def test_voiding_takes_corrections_along_and_waits_for_what_depends_on_it(db):
    assert "as submission 1" in zsl_import(FLEET / "small.csv")
    flight = Event.objects.filter(kind="flight").first()
    correct(User.operator(), flight.pk, event("flight", "0601", "2022-02-14 09:00", "2022-02-14 10:00"), "Slip")
    later = tell(event("usage", "0601", "2024-01-01", hours=1))
    with pytest.raises(Refused, match="0601 has other events"):
        void(User.operator(), Import.objects.get().submission, "Wrong file")
    void(User.operator(), later.submission, "Wrong day")
    assert "Voided 24 events" in zsl_import("--void", 1, "--reason", "Wrong file")
    assert (Event.objects.in_force().count(), Import.objects.get().state, verify().number) == (0, "voided", 5)
    assert "Stored 24 events" in zsl_import(FLEET / "small.csv")


@needs_shared
@pytest.mark.slow
def test_los_alamos_outages(db):
    reading, receipt = load_log("lanl_failures_1996_2005", "lanl-outages")
    assert (reading.rows, Device.objects.count(), len(receipt.created["units"])) == (23739, 3577, 23)
    causes = Counter(entry.code for entry in reading.entries if entry.kind == "failure")
    assert [causes[name] for name in ("Facilities", "Hardware", "Network", "Software", "")] == [
        362,
        14341,
        421,
        5361,
        453,
    ]
    assert down_hours(device_type="Node", years=(1995, 2005)) == pytest.approx(138_009.767, abs=5e-4)


@needs_shared
def test_new_york_departures(db):
    reading, _receipt = load_log("nyc_flights_2013_vx", "nyc-flights")
    flights = Event.objects.filter(kind="flight")
    assert (reading.rows, Aircraft.objects.count(), flights.count()) == (5162, 53, 5116)
    for chosen, hours in (flights, 28_735.0667), (flights.filter(aircraft__tail="N638VA"), 875.55):
        assert sum((f.end - f.start).total_seconds() for f in chosen) / 3600 == pytest.approx(hours, abs=1e-4)
    assert f"{flights.earliest('start').start:%F %R}" == "2013-01-01 11:58"


@needs_shared
def test_excavator_work_orders(db):
    reading, receipt = load_log("excavator_work_orders", "excavator-work-orders")
    assert (reading.rows, receipt.skipped, Device.objects.count()) == (5485, 358, 5)
    failures = Counter(entry.serial for entry in reading.entries if entry.kind == "failure")
    assert failures == {"A": 149, "B": 976, "C": 896, "D": 2304, "E": 892}
    assert Event.objects.filter(kind="failure").values("device", "start").annotate(Count("id")).count() == 3002


@needs_shared
def test_kelmarsh_status_log(db):
    reading, _receipt = load_log("kelmarsh_turbine1_status_2020_head", "kelmarsh-status")
    assert (reading.rows, Event.objects.filter(kind="failure").count()) == (64, 3)
    assert Device.objects.get().serial == "Kelmarsh 1"
    assert down_hours(device_type="Turbine", years=(2020, 2020)) == pytest.approx(569 / 3600)
