"""The drill-down from a figure: first its devices, then their events."""

import re
from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext as _

from analytics.readiness.tables import FIGURES
from analytics.reports.forms import Asked, chosen_holders
from analytics.states.graph import Graph
from analytics.states.models import State
from records.accounts.models import User
from records.catalogue.models import Device
from records.common.files.tables import Column
from records.journal import times
from records.journal.kinds import PLACING, SHAPES, Kind
from records.journal.models import EventQuerySet
from records.journal.selectors import submission_at
from records.timelines.load import timelines
from records.timelines.reaching import events_reaching

KINDS_BY_ACTIVITY = {
    "stored": PLACING,
    "standby": PLACING,
    "flight": {"flight", "usage"},
    "failed": {"failure", "release", "repair"},
}
LASTING = [kind for kind, shape in SHAPES.items() if shape.lasts and kind != "failure"]


@dataclass(frozen=True)
class Figure:
    """What to rank devices by, and the kinds of event that make it up (None for all)."""

    column: Column
    kinds: set[str] | None


def figure(path: str, graph: Graph) -> Figure:
    """The figure at a path of the report. A share or a model's result leads to the hours or counts under it."""
    states = graph.states
    if match := re.fullmatch(r"(hours)\.(\d\d?)|(?:counts|probabilities)\.(\d\d?)\.(\d\d?)", path, re.ASCII):
        indexes = [int(group) for group in match.groups()[1:] if group]
        if max(indexes) < len(states):
            chosen = [states[index] for index in indexes]
            if match[1]:
                label = _("Hours in %(state)s") % {"state": chosen[0]}
                return Figure(Column(f"hours.{indexes[0]}", label, "hours"), _kinds(chosen))
            label = _("Changes %(source)s → %(target)s") % {
                "source": chosen[0].code,
                "target": chosen[1].code,
            }
            # A passage through the bridge may be implied by any other change.
            kinds = None if graph.bridge in indexes else _kinds(chosen)
            return Figure(Column("counts.{}.{}".format(*indexes), label, "count"), kinds)
    if path.startswith(("failure", "task_reliability")):
        return Figure(FIGURES["failures"], {"failure"})
    if path == "operating_hours":
        return Figure(FIGURES[path], {"flight", "usage", *PLACING})
    if path == "devices":
        return Figure(FIGURES["up_hours"], set(PLACING))
    return Figure(FIGURES["down_hours"], _kinds([state for state in states if not state.is_up]))


def _kinds(states: list[State]) -> set[str]:
    kinds: set[str] = set()
    for state in states:
        for activity in state.activities:
            kinds.update(KINDS_BY_ACTIVITY.get(activity, [activity]))
    return kinds


def events_of_figure(user: User, device: Device, asked: Asked, kinds: set[str] | None) -> EventQuerySet:
    """The events that reach the device in the chosen years, while it had the chosen holder and aircraft type."""
    known_at = asked["known_at"]
    as_of = submission_at(known_at) if known_at else None
    line = next(timelines([device.pk], times.seconds(known_at) + 1 if known_at else None, as_of))
    first, last = (
        times.year_start(asked["from"] or times.FIRST_YEAR),
        times.year_start((asked["to"] or times.LAST_YEAR) + 1),
    )
    holders, model = chosen_holders(user, asked), asked["aircraft_type"]
    placements = [
        placement
        for placement in line.placements
        if placement.start < last and placement.end >= first
        if (holders is None or placement.unit in holders) and (model is None or placement.aircraft_type == model.pk)
    ]
    reaching = Q(pk__in=[])
    for start, end in _joined([(max(p.start, first), min(p.end + 1, last)) for p in placements]):
        since = times.moment(start)
        unfit = [] if kinds == {"failure"} else [f.id for f in line.failures if f.start < start < f.end]
        earlier = Q(kind__in=LASTING) & (Q(end=None) | Q(end__gt=since)) | Q(id__in=unfit)
        reaching |= Q(start__lt=times.moment(end)) & (Q(start__gte=since) | earlier)
    events = events_reaching(device.pk, placements, as_of).filter(reaching)
    events = events.exclude(id__in=[event.id for event in line.earlier])
    return (events if kinds is None else events.filter(_of_kinds(kinds))).order_by("start", "id")


def _of_kinds(kinds: set[str]) -> Q:
    """A device's overhaul goes with its services, and an aircraft's with maintenance."""
    chosen = Q(kind__in=kinds)
    if Kind.SERVICE in kinds:
        chosen |= Q(kind=Kind.OVERHAUL, device__isnull=False)
    if Kind.MAINTENANCE in kinds:
        chosen |= Q(kind=Kind.OVERHAUL, device=None)
    return chosen


def _joined(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for start, end in spans:
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], end
        else:
            joined.append((start, end))
    return joined
