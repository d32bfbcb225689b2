"""The part of a card that devices and aircraft share: totals since new and since work, and what an item has been."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from django.utils.translation import gettext as _

from records.catalogue.models import Item
from records.journal.counts import FLIGHTS, HOURS
from records.journal.former_names import former_names
from records.journal.kinds import Kind
from records.journal.models import Event
from records.journal.times import seconds
from records.logcards.event_text import last_day
from records.timelines import readings
from records.timelines.logs import TimelineEvent
from records.timelines.meter import PLACES, Meter

# The kinds that `life_of` reads.
LIFE_KINDS = (Kind.RECEIVE, Kind.MANUFACTURE, Kind.OVERHAUL, Kind.EXTENSION)


class Total(NamedTuple):
    """What an item has run since `event`. Where a figure is None, `reason` says why."""

    key: str
    label: str
    hours: float | None
    flights: int | None
    counts: dict[str, float | None]
    since: datetime | None = None
    event: Event | None = None
    reason: str = ""
    # The measures whose figures leave out an unknown amount from before the first receipt.
    at_least: tuple[str, ...] = ()

    @property
    def day(self) -> date | None:
        """The day that it is counted from."""
        return last_day(self.event) if self.event and self.since else None


class Reading(NamedTuple):
    """An item's figures since new at one moment."""

    hours: float
    flights: int
    counts: dict[str, float]

    @classmethod
    def at(cls, meter: Meter, second: int) -> "Reading":
        """As the journal has them then."""
        return cls(meter.hours_since_new(second), meter.flights_since_new(second), meter.counts_since_new(second))


@dataclass(frozen=True)
class Life:
    """Lists run from the newest. `since_overhaul` is None for an item with no finished overhaul."""

    since_new: Total
    since_overhaul: Total | None
    overhauls: list[Event]
    manufacture: Event | None
    extensions: list[Event]
    former_names: list[str]

    @property
    def totals(self) -> list[Total]:
        """The total since new, and that since overhaul if there is one."""
        return [self.since_new, self.since_overhaul] if self.since_overhaul else [self.since_new]

    @property
    def overhaul_count(self) -> int:
        """How many finished overhauls are on record."""
        return len(self.overhauls)

    @property
    def manufactured_on(self) -> date | None:
        """The date of manufacture, if it is on record."""
        return last_day(self.manufacture) if self.manufacture else None


def life_of(item: Item, meter: Meter, events: list[Event], until: int) -> Life:
    """An item's life just before `until`. `events` are its own that are in force, newest first."""
    begun = [event for event in events if seconds(event.start) < until]
    receipt = next((event for event in reversed(begun) if event.kind == Kind.RECEIVE), None)
    overhauls = finished(begun, {Kind.OVERHAUL}, until)
    return Life(
        since_new=_since_new(meter, receipt, until),
        since_overhaul=since(meter, "overhaul", _("Since overhaul"), overhauls[0], until) if overhauls else None,
        overhauls=overhauls,
        manufacture=next((event for event in begun if event.kind == Kind.MANUFACTURE), None),
        extensions=[event for event in begun if event.kind == Kind.EXTENSION],
        former_names=former_names(item),
    )


def finished(events: list[Event], kinds: set[str] | frozenset[str], until: int) -> list[Event]:
    """The work of these kinds that had ended before `until`, the last to end first."""
    ended = [event for event in events if event.kind in kinds and event.end and seconds(event.end) < until]
    return sorted(ended, key=lambda event: event.end or event.start, reverse=True)


def since(meter: Meter, key: str, label: str, event: Event, until: int) -> Total:
    """The reading at `until`, less the reading when an event was over."""
    work = _timeline_event(event)
    amounts: dict[str, float | None] = {}
    for measure in _measures(meter):
        then = readings.reading_at(meter, work, measure)
        amounts[measure] = None if then is None else round(meter.since_new(measure, until) - then, PLACES)
    unknown = [measure for measure, amount in amounts.items() if amount is None]
    reason = ""
    if unknown:
        reason = _("The work is from before the record, and gives no reading for: %(measures)s.")
        reason %= {"measures": measure_names(unknown)}
    at_least: tuple[str, ...] = ()
    if readings.is_earlier(meter, work):
        at_least = tuple(measure for measure in _without_opening(meter) if measure not in unknown)
    hours, flights = amounts.pop(HOURS), amounts.pop(FLIGHTS)
    whole_flights = None if flights is None else round(flights)
    return Total(key, label, hours, whole_flights, amounts, event.end or event.start, event, reason, at_least)


def unknown_total(meter: Meter, key: str, label: str, reason: str) -> Total:
    """A total that has nothing to count from."""
    return Total(key, label, None, None, dict.fromkeys(meter.counters), reason=reason)


def measure_names(measures: list[str] | tuple[str, ...]) -> str:
    """Measures in the reader's words, such as "flights, landings"."""
    words = {HOURS: _("hours"), FLIGHTS: _("flights")}
    return ", ".join(words.get(measure, measure) for measure in measures)


def _since_new(meter: Meter, receipt: Event | None, until: int) -> Total:
    now = Reading.at(meter, until)
    at_least = _without_opening(meter)
    return Total("new", _("Since new"), now.hours, now.flights, dict(now.counts), event=receipt, at_least=at_least)


def _measures(meter: Meter) -> list[str]:
    return [HOURS, FLIGHTS, *meter.counters]


def _without_opening(meter: Meter) -> tuple[str, ...]:
    return tuple(measure for measure in _measures(meter) if not readings.is_opening_known(meter, measure))


def _timeline_event(event: Event) -> TimelineEvent:
    start, end = seconds(event.start), seconds(event.end) if event.end else None
    return TimelineEvent(event.kind, start, end, event.hours, event.flights, event.code, event.pk, event.counts_text)
