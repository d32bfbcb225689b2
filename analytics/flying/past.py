"""What the last years say about a unit's aircraft of one type: their outages, and their devices' removals."""

from collections import defaultdict
from dataclasses import replace

from analytics.failures.lives import Lives, read_lives
from analytics.flying.flown import held_spans, hours_flown
from analytics.flying.today import Squadron
from records.catalogue.models import Device
from records.common.bulk import batches
from records.journal.counts import HOURS
from records.journal.times import HOUR
from records.status.limits import Limit
from records.status.past import Past
from records.status.reasons import Code
from records.timelines.build import Timeline

UNPLANNED = (Code.OPEN_DEFECT, Code.DEFERRAL_EXPIRED, Code.ESSENTIAL_POSITION)


class Experience:
    """Reads each device's timeline once."""

    def __init__(self, squadron: Squadron) -> None:
        self.squadron = squadron
        asked = {"unit": squadron.unit, "aircraft_type": squadron.kind, "from": squadron.scope.first_year}
        self.lives = read_lives(squadron.user, asked, until=squadron.now)
        self.device_lines: dict[int, Timeline] = {life.device: life.line for life in self.lives.devices}
        self.hours = sum(hours_flown(line, squadron.scope, squadron.since) for line in squadron.lines.values())

    def outage_hours(self) -> list[float]:
        """The length of each grounding by a defect or an essential position. One that goes on counts so far."""
        squadron = self.squadron
        spans: dict[int | None, list[tuple[int, int]]] = defaultdict(list)
        for lines in list(squadron.lines.values()), list(self.device_lines.values()):
            groundings = Past().groundings(lines, defaultdict(list))
            for line in lines:
                for barred in (one for one in groundings[line.item] if one.code in UNPLANNED):
                    aircraft = line.aircraft_at(barred.start) if line.model is Device else line.item
                    spans[aircraft] += held_spans(line, squadron.scope, max(barred.start, squadron.since), barred.end)
        return [(end - start) / HOUR for own in spans.values() for start, end in _joined(own)]

    def lives_by_type(self) -> dict[str, Lives]:
        """The lives of the devices that were aboard, by the name of their type."""
        names: dict[int, str] = {}
        for ids in batches(self.device_lines):
            names.update(Device.objects.filter(pk__in=ids).values_list("pk", "type__name"))
        grouped = defaultdict(list)
        for life in self.lives.devices:
            grouped[names[life.device]].append(life)
        return {name: replace(self.lives, devices=devices) for name, devices in grouped.items()}

    def per_hour(self, limit: Limit, aircraft_id: int, measure: str) -> float:
        """How much of a measure a limit's item runs in a flight hour, by its own record or else by its aircraft's."""
        if measure == HOURS:
            return 1
        own = self.device_lines.get(limit.item.pk) if isinstance(limit.item, Device) else None
        for line in filter(None, [own, self.squadron.lines[aircraft_id]]):
            hours, run = line.meter.hours(self.squadron.since), line.meter.run(measure, self.squadron.since)
            if hours > 0 and run > 0:
                return run / hours
        return 0


def _joined(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Spans that overlap or touch, as one. So a failure and the empty position after it are one outage."""
    joined: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined
