"""Engines with starts and overhauls, and a used one with an extension. Every limit and reading is made up."""

from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, DeviceType
from records.journal.models import Event
from records.journal.write import record
from records.planning.models import Interval
from zsl.demo.catalogue import DEPOT, ENGINE, ENGINE_POSITIONS, STARTS, WITH_ENGINES

DAY, HOUR = timedelta(days=1), timedelta(hours=1)
SPARES = 2
# One engine is changed at a time, in turn, so each flies for about five years between overhauls.
BETWEEN_CHANGES = 170 * DAY
OVERHAUL_TAKES = 60 * DAY
USED_SERIAL = "7350"

Place = tuple[str, str]
Events = list[dict[str, Any]]


def add() -> None:
    engine = DeviceType.objects.create(name=ENGINE, description=_("Turboshaft engine"), part_number="SYM-900")
    began = Event.objects.filter(kind="receive").order_by("start").values_list("start", flat=True)[0]
    # At night, when nothing flies.
    today = timezone.now().astimezone(began.tzinfo).replace(hour=0, minute=0, second=0, microsecond=0)
    tails = Aircraft.objects.filter(type__name=WITH_ENGINES).values_list("tail", flat=True)
    places = [(tail, position) for position in ENGINE_POSITIONS for tail in tails]
    serials = [str(7001 + index) for index in range(len(places) + SPARES)]
    fitted, spares = dict(zip(places, serials, strict=False)), serials[len(places) :]

    events = [event for serial in serials for event in _delivery(serial, began)]
    events += [_event("install", fitted[place], began, aircraft=place[0], position=place[1]) for place in places]
    last_change = today - 150 * DAY
    for turn in reversed(range((last_change - began) // BETWEEN_CHANGES)):
        place, at = places[-1 - turn % len(places)], last_change - turn * BETWEEN_CHANGES
        spares.append(fitted[place])
        events += _change(place, fitted, spares.pop(0), at)
        events.append(_event("overhaul", spares[-1], at + DAY, end=at + OVERHAUL_TAKES, unit=DEPOT, code="TBO"))
    events += _used_engine(today)
    events += _change(places[0], fitted, USED_SERIAL, today - 40 * DAY)
    record(User.operator(), events, source="demo", note=_("Simulated history of the engines"))

    between = {"kind": "overhaul", "months": 96, "hours": 1500, "counts": {STARTS: 1800}}
    Interval.objects.create(device_type=engine, code="TBO", name=_("Time between overhauls"), **between)
    Interval.objects.create(device_type=engine, code="LIFE", name=_("Service life"), kind="life", hours=7500)


def _event(kind: str, serial: str, start: datetime, **fields: Any) -> dict[str, Any]:
    return {"kind": kind, "start": start, "device_type": ENGINE, "serial": serial, **fields}


def _delivery(serial: str, at: datetime) -> Events:
    return [_event("manufacture", serial, at - 90 * DAY), _event("receive", serial, at, unit=DEPOT)]


def _change(place: Place, fitted: dict[Place, str], fresh: str, at: datetime) -> Events:
    tail, position = place
    worn, fitted[place] = fitted[place], fresh
    return [
        _event("remove", worn, at, aircraft=tail, code="scheduled"),
        _event("install", fresh, at, aircraft=tail, position=position),
        _event("transfer", worn, at + HOUR, unit=DEPOT),
    ]


def _used_engine(today: datetime) -> Events:
    """It comes with its log card's overhauls, 20 hours short of its life, and is given 300 more."""

    def with_reading(kind: str, at: datetime, hours: int, **fields: Any) -> dict[str, Any]:
        return _event(kind, USED_SERIAL, at, hours=hours, flights=hours, counts={STARTS: hours * 6 // 5}, **fields)

    events = [_event("manufacture", USED_SERIAL, today - 27 * 365 * DAY)]
    for years_ago, hours in (22, 1420), (17, 2790), (12, 4230), (8, 5610), (3, 6900):
        at = today - years_ago * 365 * DAY
        events.append(with_reading("overhaul", at, hours, end=at + 12 * HOUR, code="TBO"))
    authority = {"reference": f"SYM/P/{today.year}/07", "description": _("After a survey of its condition")}
    return [
        *events,
        with_reading("receive", today - 60 * DAY, 7480, unit=DEPOT),
        _event("extension", USED_SERIAL, today - 50 * DAY, code="LIFE", hours=300, **authority),
        _event("modification", USED_SERIAL, today - 45 * DAY, code="SYM-900M"),
    ]
