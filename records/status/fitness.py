"""Is this device fit? The one answer, from the journal and the due points, and right straight after a save."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q, QuerySet

from records.catalogue.models import Device
from records.common.bulk import listed
from records.journal import times
from records.journal.kinds import Kind
from records.status import reading
from records.status.causes import Cause, Wait, wait_counts
from records.status.limits import Limit
from records.status.moment import Moment
from records.status.reasons import PAST_LIMIT, Code, Reason, gravest_first

# Each finds one sort of failure or work for all the devices at once.
READERS = (reading.failures, reading.work, reading.aircraft_work)


@dataclass(frozen=True)
class Fitness:
    """What keeps a device down at one moment, earliest first. It is fit when nothing does."""

    causes: Sequence[Cause] = ()
    # All that are running, whether or not they count.
    waits: Sequence[Wait] = ()
    # What else makes it unfit, the gravest first: a limit that it is past, a failed test, an unfit module.
    bars: Sequence[Reason] = ()
    # What warns and no more: a task within its tolerance, or an advisory one that is overdue.
    cautions: Sequence[Reason] = ()

    @property
    def fit(self) -> bool:
        """Whether it may be used."""
        return not self.causes and not self.bars

    @property
    def fit_to_install(self) -> bool:
        """Whether it is fit in itself, whatever is being done to an aircraft that it is aboard."""
        return not self.own_causes and not self.bars

    @property
    def why_unfit(self) -> list[str]:
        """What it is unfit for in itself, in words."""
        return [str(cause.activity.label) for cause in self.own_causes] + [bar.message for bar in self.bars]

    @property
    def cause(self) -> Cause | None:
        """The failure or work that it has been down since. A device that is only barred has none."""
        return self.causes[0] if self.causes else None

    @property
    def own_causes(self) -> list[Cause]:
        """The causes that would stay with it if it left its aircraft."""
        return [cause for cause in self.causes if not cause.on_aircraft]

    @property
    def failures(self) -> list[Cause]:
        """Its failures that have not been mended."""
        return [cause for cause in self.causes if cause.kind == Kind.FAILURE]

    @property
    def work(self) -> list[Cause | Wait]:
        """The work on the device itself and its waits for parts, earliest first."""
        running: list[Cause | Wait] = [cause for cause in self.own_causes if cause.kind != Kind.FAILURE]
        running += self.waits
        return sorted(running, key=lambda one: (one.start, one.id))

    @property
    def counted_waits(self) -> list[Wait]:
        """The waits for parts that qualify its own failure or work."""
        if not self.own_causes:
            return []
        down_since = self.own_causes[0].start
        counted = []
        for wait in self.waits:
            earlier = wait.start < down_since
            if wait_counts(has_end=wait.end is not None, mended_since=wait.mended_since, began_before_fault=earlier):
                counted.append(wait)
        return counted

    @property
    def awaiting_parts(self) -> bool:
        """Whether it is down, and waits for parts."""
        return bool(self.counted_waits)


def fitness(device_ids: Collection[int], until: int | None = None) -> dict[int, Fitness]:
    """The fitness of each device just before `until` (now), in a fixed number of queries. It checks no rights."""
    found = read_fitness(device_ids, Moment(until))
    return {pk: found.get(pk, Fitness()) for pk in device_ids}


def fitness_of(device: Device, at: datetime | None = None) -> Fitness:
    """The fitness of one device at a moment (now)."""
    until = times.seconds(at) + 1 if at else None
    return fitness([device.pk], until)[device.pk]


def read_fitness(devices: Collection[int] | QuerySet[Device], moment: Moment) -> dict[int, Fitness]:
    """The fitness of just those devices that have anything against them, so that a whole fleet costs little."""
    parents = reading.modules(devices if isinstance(devices, QuerySet) else listed(devices), moment.at)
    everything = _with_modules(devices, parents)
    limits = moment.limits(Device.objects.filter(pk__in=everything), only_passed=True)
    found = judge(everything, parents, limits, moment.at)
    return {pk: found[pk] for pk in _among(devices, set(found), parents)}


def judge(
    everything: reading.Devices, parents: dict[int, int], limits: Iterable[Limit], at: datetime
) -> dict[int, Fitness]:
    """The same for devices that come with all their modules, each module's parent, and the limits that are passed."""
    causes = defaultdict(list)
    for read in READERS:
        for pk, cause in read(everything, at):
            causes[pk].append(cause)
    waits = defaultdict(list)
    for pk, wait in reading.waits(everything, at):
        waits[pk].append(wait)

    bars: dict[int, list[Reason]] = defaultdict(list)
    cautions: dict[int, list[Reason]] = defaultdict(list)
    for limit in limits:
        if reason := limit.reason:
            (bars if reason.code in PAST_LIMIT else cautions)[limit.item.pk].append(reason)
    for test in reading.failed_tests(everything, at).select_related("device__type"):
        since = times.local(times.seconds(test.start)).date()
        bars[test.device_id or 0].append(Reason(Code.FAILED_TEST, device=test.device, since=since, event=test.pk))
    own = {pk for pk, found in causes.items() if not all(cause.on_aircraft for cause in found)}
    _bar_parents(bars, (own | bars.keys()) & parents.keys(), parents)

    concerned = causes.keys() | waits.keys() | bars.keys() | cautions.keys()
    return {
        pk: Fitness(sorted(causes[pk], key=_earliest), waits[pk], sorted(bars[pk], key=gravest_first), cautions[pk])
        for pk in concerned
    }


def _with_modules(devices: Collection[int] | QuerySet[Device], modules: Collection[int]) -> reading.Devices:
    if not isinstance(devices, QuerySet):
        # By ids: given a subquery, PostgreSQL walks every device's events.
        return listed({*devices, *modules})
    return Device.objects.filter(Q(pk__in=devices) | Q(pk__in=modules)) if modules else devices


def _among(devices: Collection[int] | QuerySet[Device], found: set[int], modules: Collection[int]) -> set[int]:
    """Leave out the modules that were read only for their parents' sake."""
    if not isinstance(devices, QuerySet):
        return found.intersection(devices)
    doubtful = found.intersection(modules)
    return (found - doubtful) | set(devices.filter(pk__in=doubtful).values_list("pk", flat=True))


def _bar_parents(bars: dict[int, list[Reason]], unfit_modules: set[int], parents: dict[int, int]) -> None:
    """An unfit module makes everything that it is inside unfit."""
    for module in Device.objects.filter(pk__in=unfit_modules).select_related("type"):
        reason = Reason(Code.MODULE_UNFIT, device=module, page=module.get_absolute_url())
        inner = module.pk
        while inner in parents:
            inner = parents[inner]
            bars[inner].append(reason)


def _earliest(cause: Cause) -> tuple[datetime, bool, int]:
    return cause.start, cause.kind != Kind.FAILURE, cause.id
