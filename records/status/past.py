"""The times in an item's past when it was unfit, or kept an aircraft from flying, and the flights made in them."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from records.catalogue.models import Aircraft, DeferralCategory, Device
from records.common.bulk import Epoch
from records.defects.history import all_defects
from records.journal import times
from records.journal.kinds import AIRCRAFT_WORK, Kind
from records.journal.models import Stay
from records.journal.times import OPEN
from records.planning.intervals.compute import overdue_spans
from records.planning.intervals.programme import Programme
from records.status import bulletins, positions
from records.status.limits import overdue_code
from records.status.reading import FAILED
from records.status.reasons import PAST_LIMIT, Code
from records.timelines.aircraft_logs import END
from records.timelines.build import WORK, Timeline
from records.timelines.logs import TimelineEvent


class Barred(NamedTuple):
    """A span in which one reason held. `event` is the record behind it, where one is."""

    start: int
    end: int
    code: Code
    subject: str = ""
    event: int | None = None


class Past:
    """Judges one batch of timelines after another, by the programme as it is when this is made."""

    def __init__(self) -> None:
        self.programme = Programme()
        self._essential = {
            type_id: {key: position for key, position in system.items() if position.essential}
            for type_id, system in positions.systems().items()
        }

    @property
    def basis(self) -> str:
        """A digest of all that the answers rest on, beside the journal."""
        intervals = sorted(digest for by_type in self.programme.basis.values() for digest in by_type.values())
        essential = sorted((type_id or 0, sorted(found.items())) for type_id, found in self._essential.items() if found)
        parts = intervals, essential, bulletins.basis(), sorted(DeferralCategory.days_by_name().items())
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]

    def bars(self, lines: Sequence[Timeline], types: Mapping[int, int | None]) -> dict[int, list[Barred]]:
        """When each device or aircraft was past a limit. For a device, also when it had failed its test.

        `types` has the id of each item's type.
        """
        found: dict[int, list[Barred]] = defaultdict(list)
        for line, interval, cleared in self.programme.tasks(lines, types):
            if (code := overdue_code(interval)) in PAST_LIMIT:
                found[line.item] += [
                    Barred(*span, code, interval.name) for span in overdue_spans(line, interval, cleared)
                ]
        for pk, start, end, name in bulletins.overdue_spans(lines):
            found[pk].append(Barred(start, end, Code.BULLETIN_OVERDUE, name))
        for line in lines:
            found[line.item] += _failed_tests(line)
        return found

    def groundings(self, lines: Sequence[Timeline], bars: dict[int, list[Barred]]) -> dict[int, list[Barred]]:
        """When each aircraft was grounded for a reason of its own, or each device would ground one that it was in."""
        found = {line.item: [bar for bar in bars[line.item] if bar.code in PAST_LIMIT] for line in lines}
        aircraft = [line for line in lines if line.model is Aircraft]
        for pk, barred in (*_defects(aircraft), *_in_work(aircraft), *self._empty_essential(aircraft)):
            found[pk].append(barred)
        devices = [line for line in lines if line.model is Device]
        for pk, barred in self._down_in_essential(devices, bars):
            found[pk].append(barred)
        return found

    def _empty_essential(self, lines: list[Timeline]) -> Iterator[tuple[int, Barred]]:
        if not lines or not any(self._essential.values()):
            return
        filled = defaultdict(list)
        fittings = Stay.objects.filter(aircraft__in=[line.item for line in lines], parent=None).exclude(position="")
        for pk, name, *row in fittings.values_list("aircraft", "position", Epoch("start"), END, "device__type"):
            filled[pk, name.casefold()].append(row)
        for line in lines:
            for aircraft_type in {placement.aircraft_type for placement in line.placements}:
                held = [placement for placement in line.placements if placement.aircraft_type == aircraft_type]
                for key, position in self._essential.get(aircraft_type, {}).items():
                    spans = sorted((start, end) for start, end, of in filled[line.item, key] if position.accepts(of))
                    for start, end in _gaps(spans, held[0].start, held[-1].end):
                        yield line.item, Barred(start, end, Code.ESSENTIAL_POSITION, position.name)

    def _down_in_essential(self, lines: list[Timeline], bars: dict[int, list[Barred]]) -> Iterator[tuple[int, Barred]]:
        if not any(self._essential.values()):
            return
        hosts = _placements_above({one.parent for line in lines for one in line.placements if one.parent})
        for line in lines:
            down = [*_failures_and_work(line), *(bar for bar in bars[line.item] if bar.code == Code.FAILED_TEST)]
            for placement in line.placements if down else ():
                essential = self._essential.get(placement.aircraft_type, {})
                rows = [(placement.start, placement.end, placement.parent, placement.position)]
                for since, until, name in _outermost(rows, hosts, -OPEN, OPEN) if essential else ():
                    for one in down if name.casefold() in essential else ():
                        start, end = max(one.start, since), min(one.end, until)
                        if start < end:
                            yield line.item, Barred(start, end, Code.ESSENTIAL_POSITION, name, one.event)


def flights_during(line: Timeline, barred: Barred) -> tuple[np.ndarray, np.ndarray]:
    """The take-off times of the timed flights in a span, and the ids of the untimed ones whose whole day was in it."""
    logged = line.meter.logged
    days = logged.untimed_days
    all_day = (days[:, 0] >= barred.start) & (days[:, 1] <= barred.end)
    return logged.takeoffs(barred.start, barred.end), logged.untimed.events[all_day]


def unfit_at(line: Timeline, bars: Iterable[Barred], time: int) -> Barred | None:
    """A reason for which a device had been unfit already before a moment, and still was. Work on it is left aside."""
    failures = (Barred(one.start, one.end, Code.DEVICE_DOWN, one.code, one.id) for one in line.failures)
    for barred in (*bars, *failures):
        # A limit that it came past holds from the instant of its receipt.
        has_begun = barred.start < time or (barred.start == time and barred.code in PAST_LIMIT)
        if has_begun and time < barred.end:
            return barred
    return None


# (start, end, parent, position)
_Place = tuple[int, int, int | None, str]


def _placements_above(parents: set[int]) -> dict[int, list[_Place]]:
    found: dict[int, list[_Place]] = {}
    while parents:
        found |= {pk: [] for pk in parents}
        rows = Stay.objects.filter(device__in=parents).values_list("device", Epoch("start"), END, "parent", "position")
        for pk, start, end, parent, position in rows:
            found[pk].append((start, end, parent, position))
        parents = {parent for pk in parents for _start, _end, parent, _name in found[pk] if parent} - found.keys()
    return found


def _outermost(
    places: list[_Place], hosts: dict[int, list[_Place]], start: int, end: int
) -> Iterator[tuple[int, int, str]]:
    """The positions on the aircraft itself that a device was in, directly or inside another, with their spans."""
    for since, until, parent, name in places:
        since, until = max(since, start), min(until, end)
        if since < until:
            yield from _outermost(hosts[parent], hosts, since, until) if parent else [(since, until, name)]


def _gaps(spans: list[tuple[int, int]], start: int, end: int) -> Iterator[tuple[int, int]]:
    for since, until in (*spans, (end, end)):
        if start < min(since, end):
            yield start, min(since, end)
        start = max(start, until)


def _lasting(event: TimelineEvent, code: Code) -> Barred:
    return Barred(event.start, OPEN if event.end is None else event.end, code, event.code, event.id)


def _failures_and_work(line: Timeline) -> list[Barred]:
    # The flight in which it failed was not flown grounded, even if the failure is timed at its take-off.
    failures = [Barred(one.start + 1, one.end, Code.DEVICE_DOWN, one.code, one.id) for one in line.failures]
    return failures + [_lasting(event, Code.DEVICE_DOWN) for event in line.events if event.kind in WORK]


def _failed_tests(line: Timeline) -> Iterator[Barred]:
    events = [*line.earlier, *line.events]
    for test in events:
        if test.kind != Kind.ACCEPTANCE or test.code.casefold() != FAILED:
            continue
        ended = test.start if test.end is None else test.end
        ends = [one.start for one in events if one.kind == Kind.ACCEPTANCE and one.start > test.start]
        ends += [one.start for one in events if one.kind == Kind.RELEASE and one.start >= max(ended, test.start + 1)]
        ends += [one.end for one in events if one.kind == Kind.REPAIR and one.end is not None and one.end > ended]
        yield Barred(test.start, min(ends, default=OPEN), Code.FAILED_TEST, event=test.id)


def _in_work(lines: list[Timeline]) -> Iterator[tuple[int, Barred]]:
    for line in lines:
        for event in line.events:
            # Work with only a date, such as a daily check, is not known to have been going on when the aircraft flew.
            if event.kind in AIRCRAFT_WORK and not _is_one_day(event):
                yield line.item, _lasting(event, Code.IN_WORK)


def _is_one_day(event: TimelineEvent) -> bool:
    day = times.local(event.start).date()
    return (event.start, event.end) == (times.day_start(day), times.day_start(day + timedelta(days=1)))


def _defects(lines: list[Timeline]) -> Iterator[tuple[int, Barred]]:
    for defect in all_defects([line.item for line in lines]) if lines else ():
        for start, end, deferral in defect.grounding_spans(lines[0].until):
            if deferral:
                yield defect.aircraft_id, Barred(start, end, Code.DEFERRAL_EXPIRED, defect.number, deferral.event.pk)
            else:
                # The flight in which it was found was not flown grounded, even if it is timed at the take-off.
                yield defect.aircraft_id, Barred(start + 1, end, Code.OPEN_DEFECT, defect.number, defect.event.pk)
