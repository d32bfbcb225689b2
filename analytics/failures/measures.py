"""Lives counted in flights or in a counter, in place of operating hours."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from analytics.failures.history import Life
from analytics.failures.lives import Lives, read_lives
from analytics.failures.renewals import DUST, UNKNOWN_START
from analytics.methods.errors import Note, gettext_noop
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.journal.counts import HOURS
from records.journal.times import HOUR
from records.timelines.meter import Meter
from records.timelines.readings import is_opening_known

NOT_STATED = gettext_noop(
    "Usage totals for %(hours)s operating hours give none of this measure. If it was left blank, the lives are "
    "longer than shown."
)
NO_OPENING = gettext_noop(
    "Devices received used with no reading of this measure: %(count)s. The first life of each is left out."
)


def read_measured(user: User, asked: Asked) -> tuple[Lives, list[Note]]:
    """The lives in the `measure` asked for, and what weakens that count.

    Only each device's `windows`, `renewals` and `intervals` change their unit.
    """
    measure = asked["measure"]
    if measure == HOURS:
        return read_lives(user, asked), []
    lives = read_lives(user, asked)
    gauges = {life.device: _Gauge(life.line.meter, measure, list(_watched_spans(life))) for life in lives.devices}
    notes = []
    if hours := round(sum(gauge.hours_without_measure() for gauge in gauges.values())):
        notes.append(Note(NOT_STATED, {"hours": hours}))
    if unknown := sum(not is_opening_known(gauge.meter, measure) for gauge in gauges.values()):
        notes.append(Note(NO_OPENING, {"count": unknown}))
    return replace(lives, devices=[gauges[life.device].measured(life) for life in lives.devices]), notes


def _watched_spans(life: Life) -> Iterator[tuple[int, int]]:
    """The time within the scope, as a span for each placement."""
    first, last = life.scope.span
    for placement in life.placements:
        start, end = max(placement.start, first), min(placement.end, last, life.line.until)
        if start < end and life.scope.covers(placement):
            yield start, end


@dataclass(frozen=True)
class _Gauge:
    """One device's meter, read in one measure over the spans in which it was watched."""

    meter: Meter
    measure: str
    spans: list[tuple[int, int]]

    def measured(self, life: Life) -> Life:
        renewals = [one._replace(age=self.meter.since_new(self.measure, one.at)) for one in life.renewals]
        if not is_opening_known(self.meter, self.measure):
            renewals.insert(0, UNKNOWN_START)
        measured = replace(life)
        measured.windows, measured.renewals = self._windows(), renewals
        return measured

    def _windows(self) -> list[tuple[float, float]]:
        windows: list[tuple[float, float]] = []
        for start, end in self.spans:
            first, last = self.meter.since_new(self.measure, start), self.meter.since_new(self.measure, end)
            # What a receipt at the very end brings was not run under watch.
            rises = zip(self.meter.receipts, self.meter.rises(self.measure), strict=True)
            last -= sum(rise for receipt, rise in rises if receipt.start == end)
            if windows and first <= windows[-1][1] + DUST:
                first = windows.pop()[0]
            if last > first:
                windows.append((first, last))
        return windows

    def hours_without_measure(self) -> float:
        parts = self.meter.weights.get(self.measure, {})
        seconds = 0.0
        for start, end in self.spans:
            totals = self.meter.totals.within(start, end)
            stated = sum(totals.amounts(name) for name in (self.measure, *parts))
            seconds += float(totals.seconds[stated == 0].sum())
        return seconds / HOUR
