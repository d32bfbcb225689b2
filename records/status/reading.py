"""Reads what is going on at one moment from the journal. Each reader serves any number of devices at once."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime, timedelta

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce

from records.catalogue.models import Aircraft, Device
from records.journal import indexes, times
from records.journal.kinds import AIRCRAFT_WORK, Kind
from records.journal.models import Event, EventQuerySet, Stay
from records.status.causes import Cause, Wait
from records.timelines.build import WORK
from records.timelines.failures import LONGEST_DAY, failure_ends
from records.timelines.load import EVENT_COLUMNS
from records.timelines.logs import TimelineEvent

# Ids for a page of devices, and a query for a whole fleet.
Devices = Collection[int] | QuerySet[Device] | RawSQL
# The code of an acceptance test that was not passed.
FAILED = "failed"
CAUSE_COLUMNS = ("id", "kind", "start", "end", "code", "description")


def failures(devices: Devices, at: datetime) -> Iterator[tuple[int, Cause]]:
    """Each failure that has not been mended, with its device's id."""
    begun = Event.objects.in_force().filter(device__in=devices, kind=Kind.FAILURE, start__lte=at)
    unmended = begun.filter(Q(end__gt=at) | Q(end=None) & ~_mended_since(at))
    began = OuterRef("start")
    same_day = Q(kind=Kind.RELEASE, start__lte=began, start__gt=began - timedelta(seconds=LONGEST_DAY))
    instant_cures = _cures().filter(same_day | Q(start=began, end=began))
    rows = list(unmended.annotate(doubtful=Exists(instant_cures)).values_list("device", "doubtful", *CAUSE_COLUMNS))

    # Whether a release at the very instant of a failure, or at 00:00 that day, ends it depends on all that came before.
    doubtful_devices = {device for device, doubtful, *_cause in rows if doubtful}
    until = times.seconds(at) + 1
    ended: set[int] = set()
    for history in repair_histories(doubtful_devices, until).values():
        ended.update(failure.id for failure, end in failure_ends(history) if end < until)

    for device, _doubtful, *row in rows:
        cause = Cause(*row)
        if cause.id not in ended:
            yield device, cause


def work(devices: Devices, at: datetime) -> Iterator[tuple[int, Cause]]:
    """Each piece of work on a device itself, with the device's id."""
    running = _running(list(WORK), at).filter(device__in=devices)
    for device, *row in running.values_list("device", *CAUSE_COLUMNS):
        yield device, Cause(*row)


def aircraft_work(devices: Devices, at: datetime) -> Iterator[tuple[int, Cause]]:
    """The maintenance of an aircraft, once for each of the devices aboard, with the device's id."""
    running = _running(AIRCRAFT_WORK, at).filter(device=None)
    by_aircraft = defaultdict(list)
    for row in running.values("aircraft", *CAUSE_COLUMNS):
        aircraft = row.pop("aircraft")
        by_aircraft[aircraft].append(Cause(**row, on_aircraft=True))
    if not by_aircraft:
        return
    aboard = placements(devices, at).filter(aircraft__in=list(by_aircraft))
    for device, aircraft in aboard.values_list("device", "aircraft"):
        for cause in by_aircraft[aircraft]:
            yield device, cause


def failed_tests(devices: Devices, at: datetime) -> EventQuerySet:
    """The acceptance tests that were not passed, with no later test, repair or release since."""
    tests = Event.objects.in_force().filter(kind=Kind.ACCEPTANCE, start__lte=at)
    retested = Exists(tests.filter(device=OuterRef("device"), start__gt=OuterRef("start")))
    ended = Coalesce(OuterRef("end"), OuterRef("start"))
    released = Q(kind=Kind.RELEASE, start__gt=OuterRef("start"), start__gte=ended, start__lte=at)
    mended = Exists(_cures().filter(released | Q(end__gt=ended, end__lte=at)))
    # Such tests are few, and looking for one is quicker than looking through each device.
    not_passed = indexes.of_kinds([Kind.ACCEPTANCE]).filter(code__iexact=FAILED)
    if not not_passed.exists():
        return tests.none()
    return tests.filter(~retested, ~mended, device__in=devices, code__iexact=FAILED)


def modules(devices: Devices, at: datetime) -> dict[int, int]:
    """Every module inside these devices, at any depth, with the id of its parent. It takes a query for each level."""
    installed = Stay.objects.filter(Q(end=None) | Q(end__gt=at), start__lte=at)
    parents: dict[int, int] = {}
    while rows := installed.filter(parent__in=devices).values_list("device", "parent"):
        level = {module: parent for module, parent in rows if parent}
        devices = level.keys() - parents.keys()
        parents |= level
    return parents


def waits(devices: Devices, at: datetime) -> Iterator[tuple[int, Wait]]:
    """Each wait for parts, with its device's id."""
    running = _running([Kind.AWAITING_PARTS], at).filter(device__in=devices).annotate(mended=_mended_since(at))
    rows = running.order_by("start", "id").values_list("device", "id", "start", "end", "mended")
    for device, pk, start, end, mended in rows:
        yield device, Wait(pk, start, end, mended)


def placements(devices: Devices, at: datetime) -> QuerySet[Stay]:
    """Where each device was. One that was not in the record has no row."""
    return Stay.objects.filter(Q(end=None) | Q(end__gt=at), device__in=devices, start__lte=at)


def airborne(devices: Devices, at: datetime) -> set[int]:
    """The ids of the aircraft that were in the air with any of the devices aboard."""
    flights = Event.objects.in_force().filter(aircraft=OuterRef("pk"), kind=Kind.FLIGHT, untimed=None)
    # Flights never overlap, so only the last to take off can still be in the air.
    latest_first = flights.filter(start__lte=at, end__gt=F("start")).order_by("-start")
    carriers = Aircraft.objects.filter(pk__in=placements(devices, at).values("aircraft"))
    flying = carriers.alias(landing=Subquery(latest_first.values("end")[:1])).filter(landing__gt=at)
    return set(flying.values_list("pk", flat=True))


def repair_histories(device_ids: Iterable[int], until: int) -> dict[int, list[TimelineEvent]]:
    """Each device's failures and whatever can end them, as `failure_ends` takes them."""
    events = Event.objects.in_force().filter(kind__in=[Kind.FAILURE, Kind.RELEASE, Kind.REPAIR])
    begun = events.filter(device__in=list(device_ids), start__lt=times.moment(until))
    histories = defaultdict(list)
    for device, *row in begun.order_by("start", "id").values_list("device", *EVENT_COLUMNS):
        histories[device].append(TimelineEvent._make(row))
    return dict(histories)


def _running(kinds: Collection[str], at: datetime) -> EventQuerySet:
    return Event.objects.in_force().filter(pk__in=indexes.unfinished(kinds, at), start__lte=at)


def _cures() -> EventQuerySet:
    """The releases and repairs of the outer event's device."""
    return Event.objects.in_force().filter(device=OuterRef("device"), kind__in=[Kind.RELEASE, Kind.REPAIR])


def _mended_since(at: datetime) -> Exists:
    """Whether a release, or the end of a repair, came after the outer event's start and by `at`."""
    released = Q(kind=Kind.RELEASE, start__gt=OuterRef("start"), start__lte=at)
    repaired = Q(end__gt=OuterRef("start"), end__lte=at)
    return Exists(_cures().filter(released | repaired))
