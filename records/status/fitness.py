"""Is this device fit? The one answer, straight from the journal and without reading a flight."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from records.catalogue.models import Device
from records.journal import times
from records.journal.kinds import Kind
from records.status import reading
from records.status.causes import Cause, Wait, wait_counts

# Each finds one sort of cause for all the devices at once. A new reason to be unfit is one more reader here.
READERS = (reading.failures, reading.work, reading.aircraft_work)


@dataclass(frozen=True)
class Fitness:
    """What keeps a device down at one moment, earliest first. It is fit when nothing does."""

    causes: Sequence[Cause] = ()
    # All that are running, whether or not they count.
    waits: Sequence[Wait] = ()

    @property
    def fit(self) -> bool:
        """Whether it may be used."""
        return not self.causes

    @property
    def cause(self) -> Cause | None:
        """The cause that it has been down since."""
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
    """The fitness of each device just before `until` (now), in at most six queries. It checks no rights."""
    found = read_fitness(device_ids, last_second(until))
    return {pk: found.get(pk, Fitness()) for pk in device_ids}


def fitness_of(device: Device, at: datetime | None = None) -> Fitness:
    """The fitness of one device at a moment (now)."""
    until = times.seconds(at) + 1 if at else None
    return fitness([device.pk], until)[device.pk]


def read_fitness(devices: reading.Devices, at: datetime) -> dict[int, Fitness]:
    """The fitness of just those devices that have a cause or a wait, so that a whole fleet costs little."""
    causes = defaultdict(list)
    for read in READERS:
        for pk, cause in read(devices, at):
            causes[pk].append(cause)
    waits = defaultdict(list)
    for pk, wait in reading.waits(devices, at):
        waits[pk].append(wait)
    return {pk: Fitness(sorted(causes[pk], key=_earliest), waits[pk]) for pk in causes.keys() | waits.keys()}


def last_second(until: int | None) -> datetime:
    """The moment just before `until` (now)."""
    if until is None:
        until = times.now()
    return times.moment(until - 1)


def _earliest(cause: Cause) -> tuple[datetime, bool, int]:
    return cause.start, cause.kind != Kind.FAILURE, cause.id
