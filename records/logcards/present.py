"""What devices are doing at one moment: the answer of `Timeline.present`, without loading their flights."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext as _

from records.catalogue.models import Aircraft, Device
from records.common.bulk import batches
from records.common.files.tables import Cell
from records.journal import indexes, times, wording
from records.journal.models import Event, EventQuerySet, Stay
from records.timelines.activities import FIT, Activity
from records.timelines.build import WORK, failure_ends
from records.timelines.load import EVENT_COLUMNS
from records.timelines.logs import TimelineEvent

ACTIVITIES = {**WORK, "failure": Activity.FAILED}
COLUMNS = ("kind", "start", "id", "code", "description")


class Cause(NamedTuple):
    """A failure or work that is going on."""

    kind: str
    start: datetime
    id: int
    code: str
    description: str

    @property
    def code_label(self) -> str:
        return wording.code_label(self.kind, self.code)


class Present(NamedTuple):
    """`cause` is the earliest of the failures and work that keep the device down, and None while it is fit."""

    activity: Activity
    cause: Cause | None = None
    awaiting_parts: bool = False

    @property
    def fit(self) -> bool:
        return self.activity in FIT

    @property
    def failed(self) -> bool:
        return self.activity == Activity.FAILED or bool(self.cause and self.cause.kind == "failure")

    @property
    def needs_depot(self) -> bool:
        return self.activity >= Activity.FAILED

    @property
    def label(self) -> str:
        return _("awaiting parts") if self.awaiting_parts else str(self.activity.label)

    @property
    def tone(self) -> str:
        return "good" if self.fit else "bad" if self.activity == Activity.FAILED else "warning"


def state_cell(state: Present | None) -> Cell:
    return Cell(state.label, tone=state.tone) if state else Cell(_("out of the record"), tone="plain")


def present(device_ids: Collection[int], until: int | None = None) -> dict[int, Present]:
    """For a page of devices, the state just before `until` (now). Those not in the record then are left out."""
    at = _last_second(until)
    stays = Stay.objects.filter(Q(end=None) | Q(end__gt=at), device__in=device_ids, start__lte=at)
    aboard = dict(stays.values_list("device", "aircraft"))
    causes, hangared = _causes(device_ids, at), _maintained(at)
    flying = _flying(stays.values("aircraft"), at)
    return {
        pk: _state(causes[pk] + hangared[aircraft])
        or Present(Activity.FLIGHT if aircraft in flying else Activity.STANDBY if aircraft else Activity.STORED)
        for pk, aircraft in aboard.items()
        if pk
    }


def down(devices: QuerySet[Device]) -> dict[int, Present]:
    """Those of `devices` that are not fit for use now."""
    at, devices = _last_second(None), devices.filter(retired=False)
    causes, hangared = _causes(devices, at), _maintained(at)
    for pk, aircraft in devices.filter(aircraft__in=_maintenance(at).values("aircraft")).values_list("pk", "aircraft"):
        causes[pk] += hangared[aircraft]
    return {pk: state for pk, found in causes.items() if (state := _state(found))}


def repair_histories(device_ids: Iterable[int], until: int) -> dict[int, list[TimelineEvent]]:
    """Each device's failures and whatever can end them, as `failure_ends` takes them."""
    histories: dict[int, list[TimelineEvent]] = defaultdict(list)
    events = Event.objects.in_force().filter(kind__in=["failure", "release", "repair"])
    for ids in batches(device_ids):
        for pk, *row in events.filter(device__in=ids).values_list("device", *EVENT_COLUMNS):
            histories[pk].append(TimelineEvent._make(row))
    return {pk: sorted((e for e in told if e.start < until), key=lambda e: e.start) for pk, told in histories.items()}


def _last_second(until: int | None) -> datetime:
    return times.moment((times.now() if until is None else until) - 1)


def _state(causes: list[Cause]) -> Present | None:
    keeping = [cause for cause in causes if cause.kind in ACTIVITIES]
    if not keeping:
        return None
    first = min(keeping, key=lambda cause: (cause.start, cause.kind != "failure", cause.id))
    # A wait that nobody closed belongs to an earlier fault.
    waiting = any(cause.kind == "awaiting_parts" and cause.start >= first.start for cause in causes)
    return Present(max(ACTIVITIES[cause.kind] for cause in keeping), first, waiting)


def _running(kinds: Collection[str], at: datetime) -> EventQuerySet:
    return Event.objects.in_force().filter(pk__in=indexes.unfinished(kinds, at), start__lte=at)


def _maintenance(at: datetime) -> EventQuerySet:
    return _running(["maintenance"], at).filter(device=None)


def _maintained(at: datetime) -> dict[int | None, list[Cause]]:
    found = defaultdict(list)
    for aircraft, *row in _maintenance(at).values_list("aircraft", *COLUMNS):
        found[aircraft].append(Cause._make(row))
    return found


def _flying(aircraft: Any, at: datetime) -> set[int]:
    # Flights never overlap, so only the last to take off can still be in the air.
    flights = Event.objects.in_force().filter(aircraft=OuterRef("pk"), kind="flight", start__lte=at, end__gt=F("start"))
    landing = Subquery(flights.order_by("-start").values("end")[:1])
    airborne = Aircraft.objects.filter(pk__in=aircraft).alias(landing=landing).filter(landing__gt=at)
    return set(airborne.values_list("pk", flat=True))


def _causes(devices: Any, at: datetime) -> dict[int, list[Cause]]:
    found = defaultdict(list)
    for pk, *row in _running([*WORK, "awaiting_parts"], at).filter(device__in=devices).values_list("device", *COLUMNS):
        found[pk].append(Cause._make(row))

    began = OuterRef("start")
    cures = Event.objects.in_force().filter(device=OuterRef("device"), kind__in=["release", "repair"])
    later = cures.filter(Q(kind="release", start__gt=began, start__lte=at) | Q(end__gt=began, end__lte=at))
    at_once = cures.filter(Q(kind="release") | Q(end=began), start=began)
    failures = Event.objects.in_force().filter(device__in=devices, kind="failure", start__lte=at)
    lasting = failures.filter(Q(end__gt=at) | Q(end=None) & ~Exists(later)).annotate(doubtful=Exists(at_once))
    rows = list(lasting.values_list("device", "doubtful", *COLUMNS))
    # Whether a release at the very instant of a failure ends it depends on all that came before.
    until = times.seconds(at) + 1
    histories = repair_histories({row[0] for row in rows if row[1]}, until)
    ended = {failure.id for told in histories.values() for failure, end in failure_ends(told) if end < until}
    for pk, _doubtful, *row in rows:
        if (cause := Cause._make(row)).id not in ended:
            found[pk].append(cause)
    return found
