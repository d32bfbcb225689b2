"""The lives of the devices that a user asks about. Every failure analysis and forecast starts here."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
from django.db.models import Exists, OuterRef, Q, QuerySet

from analytics.failures.handling import Removal, Work
from analytics.failures.history import Fault, Life
from analytics.failures.operating import hours_before
from analytics.failures.renewals import DUST, Interval
from analytics.failures.scope import Scope
from analytics.methods.errors import Note
from analytics.methods.lifetimes import Lifetimes, lifetimes
from analytics.methods.recurrence import History
from analytics.reports.caveats import open_findings
from analytics.reports.forms import chosen_devices, chosen_holders
from records.accounts.models import User
from records.catalogue.models import Clock, Device
from records.catalogue.names import folded
from records.common.bulk import Epoch, batches, fetched
from records.journal import times
from records.journal.models import Event, Stay
from records.journal.selectors import submission_at, until_at
from records.timelines.activities import COUNT, FIT, Activity
from records.timelines.build import Timeline
from records.timelines.failures import Failure
from records.timelines.gaps import Gap
from records.timelines.ledger import Ledger, in_batches
from records.timelines.load import timelines
from records.timelines.years import year_of


@dataclass(frozen=True)
class Lives:
    """Counted up to `until`, from the journal as of submission `as_of`."""

    devices: list[Life]
    scope: Scope
    until: int
    as_of: int
    # What the open data-quality findings among its records call for.
    doubts: Sequence[Note] = ()

    @cached_property
    def failures(self) -> list[Fault]:
        return sorted((one for life in self.devices for one in life.failures), key=lambda one: (one.at, one.event))

    @cached_property
    def rated_failures(self) -> list[Fault]:
        """The failures to set against the operating hours: not those in time for which hours are missing."""
        return [one for one in self.failures if one.has_hours]

    @cached_property
    def gaps(self) -> list[Gap]:
        """The time in which hours are missing.

        A year with no flights is taken at its word, unless something failed in such a year too.
        """
        doubted = {one.year for one in self.failures if not one.has_hours}
        every_gap = (gap for life in self.devices for gap in life.gaps)
        return [gap for gap in every_gap if gap.awaited or year_of(gap.start) in doubted]

    @cached_property
    def removals(self) -> list[Removal]:
        return [one for life in self.devices for one in life.removals]

    @cached_property
    def repairs(self) -> list[Work]:
        return [one for life in self.devices for one in life.repairs]

    @cached_property
    def services(self) -> list[Work]:
        return [one for life in self.devices for one in life.services]

    @cached_property
    def operating_hours(self) -> float:
        """Flight hours, or up hours for a type on the calendar clock. Do not add up types whose clocks differ."""
        return sum((life.operating_hours for life in self.devices), 0.0)

    @cached_property
    def hours_by_year(self) -> dict[int, float]:
        """Operating hours, for each year with any time on record."""
        hours: dict[int, float] = defaultdict(float)
        for (year, calendar), spent in self._hours.items():
            hours[year] += float(spent[list(FIT)].sum() if calendar else spent[Activity.FLIGHT])
        return dict(hours)

    @cached_property
    def activity_hours(self) -> dict[int, np.ndarray]:
        """By year: hours in each `Activity`."""
        hours: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(COUNT))
        for (year, _calendar), spent in self._hours.items():
            hours[year] += spent
        return dict(hours)

    def hours_before(self, moments: Sequence[int]) -> np.ndarray:
        """The operating hours of all the devices before each moment."""
        return hours_before([run for life in self.devices for run in life.runs], moments)

    def since(self, year: int) -> "Lives":
        """The same lives, from a later first year."""
        scope = replace(self.scope, first_year=year)
        narrowed = (life.within(scope) for life in self.devices)
        return Lives([life for life in narrowed if life.counts], scope, self.until, self.as_of)

    def by_type(self) -> dict[int, "Lives"]:
        """The lives of each device type, by its id, without the doubts."""
        found: dict[int, Lives] = defaultdict(lambda: Lives([], self.scope, self.until, self.as_of))
        for life in self.devices:
            found[life.device_type].devices.append(life)
        return found

    @cached_property
    def _hours(self) -> dict[tuple[int, bool], np.ndarray]:
        """Hours in each activity, by year and by whether the devices are on the calendar clock."""
        seconds: dict[tuple[int, bool], np.ndarray] = defaultdict(lambda: np.zeros(COUNT))
        for calendar in False, True:
            for lines in in_batches(life.line for life in self.devices if life.calendar == calendar):
                ledger = Ledger(lines)
                covered = np.array([self.scope.covers(placement) for placement in ledger.placements], bool)
                # Year 0 takes the time that is not covered.
                years, group = np.unique(ledger.year * covered[ledger.placement], return_inverse=True)
                for year, spent in zip(years.tolist(), ledger.seconds(group, len(years)), strict=True):
                    if self.scope.first_year <= year <= self.scope.last_year:
                        seconds[year, calendar] += spent
        return {key: seconds[key] / times.HOUR for key in sorted(seconds)}

    @cached_property
    def sample(self) -> Lifetimes | None:
        """Times between failures, for `analytics.methods.life`; None if no hours were run.

        A failure with no hours watched since the one before it ends no life, so `sample.failures` can be
        less than `len(rated_failures)`.
        """
        return sample_of([interval for life in self.devices for interval in life.intervals])

    @cached_property
    def histories(self) -> list[History]:
        """Ages at failure, for `analytics.methods.recurrence`: one for each unbroken range of age watched.

        A failure before any hours were watched has no place in one, and is left out. One with no hours
        after it ends its history.
        """
        histories = []
        for life in self.devices:
            for start, end in life.windows:
                ages = [one.age for one in life.rated_failures if start + DUST < one.age <= end]
                ages = [end if age > end - DUST else age for age in ages]
                histories.append(History(ages, end, start, ends_at_failure=end in ages))
        return histories


def sample_of(rows: Sequence[Interval]) -> Lifetimes | None:
    """Lives as a sample to fit, or None if there are none."""
    if not rows:
        return None
    failed = [row.failure is not None for row in rows]
    # Differences of ages carry rounding, which would tell equal lives apart.
    entries, ends = np.round([(row.entry, row.time) for row in rows], 9).T
    return lifetimes(ends, failed, entries=entries)


def read_lives(
    user: User,
    asked: Mapping[str, Any],
    *,
    as_of: int | None = None,
    until: int | None = None,
) -> Lives:
    """Builds each device's timeline once, so call it once a request.

    `asked` has any of a `SelectionForm`'s cleaned values, a failure `code`, `known_at`, `renewed_by` and
    `earlier_failures`. To repeat an earlier reading, give its `as_of` and `until`. The devices include those that
    the user's units held only in the past: name only those in `Device.objects.for_user`.
    """
    asked = dict(asked)
    if known_at := asked.get("known_at"):
        as_of = submission_at(known_at) if as_of is None else as_of
        until = until_at(known_at) if until is None else until
    latest = submission_at()
    # Replaying the journal is needed only for an earlier submission.
    earlier = as_of if as_of is not None and as_of < latest else None
    until = times.now() if until is None else until
    scope = Scope(
        holders=chosen_holders(user, asked),
        aircraft_type=asked["aircraft_type"].pk if asked.get("aircraft_type") else None,
        first_year=asked.get("from") or times.FIRST_YEAR,
        last_year=asked.get("to") or times.LAST_YEAR,
        code=folded(asked.get("code") or "") or None,
        services_renew=asked.get("renewed_by") == "service",
        earlier_failures_unknown=asked.get("earlier_failures") == "unknown",
    )
    devices = chosen_devices(user, asked)
    if scope.holders is not None and earlier is None:
        devices = devices.filter(id__in=Device.objects.filter(stays__unit__in=scope.holders))
    if earlier is None and (asked.get("from") or asked.get("to")):
        start, end = map(times.moment, scope.span)
        then = Stay.objects.filter(Q(end=None) | Q(end__gte=start), device=OuterRef("pk"), start__lt=end)
        devices = devices.filter(Exists(then))
    kinds = _kinds(devices.order_by("id"))
    found = _lives(timelines(kinds, until, earlier), scope, kinds, _module_finder(kinds, earlier))
    return Lives(found, scope, until, latest if earlier is None else earlier, open_findings(user, asked, until))


def lives_by_type(type_ids: list[int]) -> Iterator[Lives]:
    """Each type's whole history in turn, with no modules at fault. The aircraft's logs are read once for all."""
    as_of, until, scope = submission_at(), times.now(), Scope()
    kinds = _kinds(Device.objects.filter(type__in=type_ids).order_by("id"))
    by_type = defaultdict(list)
    for pk, (type_id, _calendar) in kinds.items():
        by_type[type_id].append(pk)
    lines = timelines([pk for type_id in type_ids for pk in by_type[type_id]], until)
    for type_id in type_ids:
        yield Lives(_lives(islice(lines, len(by_type[type_id])), scope, kinds, lambda *_: ""), scope, until, as_of)


def _kinds(devices: QuerySet[Device]) -> dict[int, tuple[int, bool]]:
    """By device: the id of its type, and whether that is on the calendar clock."""
    rows = fetched(devices.values_list("id", "type", "type__clock"))
    return {pk: (type_id, clock == Clock.CALENDAR) for pk, type_id, clock in rows}


def _lives(
    lines: Iterable[Timeline],
    scope: Scope,
    kinds: Mapping[int, tuple[int, bool]],
    module_of: Callable[[int, Failure], str],
) -> list[Life]:
    lives = (Life(line, scope, *kinds[line.item], module_of) for line in lines)
    return [life for life in lives if life.counts]


def _module_finder(device_ids: Collection[int], as_of: int | None) -> Callable[[int, Failure], str]:
    """The type of module at fault: the one that the code names, or else one that failed at the same instant."""
    events = Event.objects.in_force(as_of)
    named: dict[tuple[int | None, str], str] = {}
    hosts: dict[int, set[int | None]] = defaultdict(set)
    for ids in batches(device_ids):
        installs = events.filter(kind="install", parent__in=ids).order_by("start", "id")
        for parent, module, kind, place in installs.values_list("parent", "device", "device__type__name", "position"):
            named |= {(parent, folded(name)): kind for name in (place, kind) if name}
            hosts[module].add(parent)
    together: dict[tuple[int | None, int], str] = {}
    for ids in batches(hosts):
        failures = events.filter(kind="failure", device__in=ids).order_by("device__type__name")
        for module, kind, start in failures.values_list("device", "device__type__name", Epoch("start")):
            together |= {(parent, start): kind for parent in hosts[module]}
    return lambda device, failure: (
        named.get((device, folded(failure.code))) or together.get((device, failure.start), "")
    )
