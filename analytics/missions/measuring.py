"""From the timelines of the devices in an aircraft's positions to the time in each combination of them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from analytics.missions import defects
from analytics.missions.causes import FOR_PARTS, Cause, Outage, Span, Unfitness, aircraft_maintenance
from analytics.missions.definition import Definition
from analytics.missions.layout import FLOWN, LOST, SECONDS, VACANT, summed
from records.catalogue.models import Device
from records.common.bulk import Epoch, batches
from records.defects.history import Defect, all_defects
from records.journal import placements, times
from records.journal.models import Event, Stay
from records.journal.times import OPEN
from records.timelines import activities, spans
from records.timelines.aircraft_logs import END
from records.timelines.build import Timeline
from records.timelines.ledger import Ledger, in_batches
from records.timelines.load import timelines

# By the index of a placement: each year, with the seconds flown and the seconds fit in it.
Use = dict[int, list[tuple[int, float, float]]]


class Measured(NamedTuple):
    aircraft: int
    steady_until: int
    combinations: np.ndarray
    elements: np.ndarray
    present_combinations: np.ndarray
    present_elements: np.ndarray
    outages: np.ndarray


@dataclass
class History:
    """What is gathered about one aircraft. Outages and tenancies are by position."""

    aircraft: int
    definition: Definition
    steady_until: int = OPEN
    # (start, end, unit, aircraft type)
    held: list[tuple[int, ...]] = field(default_factory=list)
    outages: dict[int, list[Outage]] = field(default_factory=lambda: defaultdict(list))
    # A tenancy's event is the removal that ended it.
    tenancies: dict[int, list[Span]] = field(default_factory=lambda: defaultdict(list))
    defects: list[Defect] = field(default_factory=list)
    elements: list[list[float]] = field(default_factory=list)
    present: list[list[float]] = field(default_factory=list)


def measure(systems: Mapping[int, Definition], until: int, as_of: int | None = None) -> Iterator[Measured]:
    """Each aircraft in `systems` up to `until`, from the journal as of submission `as_of` (the latest)."""
    histories = {pk: History(pk, definition) for pk, definition in systems.items()}
    device_ids = set()
    for device, aircraft, start, end, unit, kind, name in _placements(systems, as_of):
        history = histories[aircraft]
        history.steady_until = min(history.steady_until, *(edge for edge in (start, end, OPEN) if edge >= until))
        if device is None and kind in history.definition.type_ids and start < min(end, until):
            history.held.append((start, end, unit, kind))
        elif device and history.definition.index(name) is not None:
            device_ids.add(device)
    types: dict[int, int] = {}
    for ids in batches(device_ids):
        types.update(Device.objects.filter(id__in=ids).values_list("id", "type"))
    maintenance = aircraft_maintenance(Event.objects.in_force(as_of), list(systems))
    for defect in all_defects(list(systems), as_of=as_of):
        histories[defect.aircraft_id].defects.append(defect)
    for lines in in_batches(timelines(device_ids, until, as_of, aboard=systems)):
        use = _use(lines)
        for line in lines:
            _gather(line, types[line.item], use[line.item], histories, maintenance)
    return (_joined(history, until) for history in histories.values())


def _placements(systems: Mapping[int, Definition], as_of: int | None) -> Iterator[tuple]:
    """(device, aircraft, start, end, unit, aircraft type, position) of the aircraft and what was directly in them."""
    if as_of is None:
        stored = Stay.objects.filter(aircraft__in=list(systems), parent=None)
        yield from stored.values_list("device", "aircraft", Epoch("start"), END, "unit", "aircraft_type", "position")
        return
    for model, pk, one in placements.replay(as_of):
        if one.aircraft in systems and one.parent is None:
            device = pk if model is Device else None
            yield device, one.aircraft, one.start, one.end, one.unit, one.aircraft_type, one.position


def _use(lines: list[Timeline]) -> dict[int, Use]:
    """What each of the devices did, by its id."""
    ledger = Ledger(lines)
    keys = np.column_stack([ledger.line, ledger.placement - ledger.first_placement[ledger.line], ledger.year])
    firsts = np.diff(keys, axis=0, prepend=-1).any(1)
    seconds = ledger.seconds(firsts.cumsum() - 1, int(firsts.sum()))
    flown, fit = seconds[:, activities.Activity.FLIGHT], seconds[:, list(activities.FIT)].sum(1).round()
    use: dict[int, Use] = defaultdict(lambda: defaultdict(list))
    for (number, placement, year), *spent in zip(keys[firsts].tolist(), flown.tolist(), fit.tolist(), strict=True):
        use[lines[number].item][placement].append((year, *spent))
    return use


def _gather(
    line: Timeline, kind: int, use: Use, histories: Mapping[int, History], work: Mapping[int, list[Span]]
) -> None:
    unfitness = Unfitness(line)
    steady_until = int(unfitness.wait_edges[unfitness.wait_edges >= line.until].min(initial=line.steady_until))
    moves = {(e.kind, e.start): e.id for e in line.events if e.kind in ("install", "remove")}
    for number, placement in enumerate(line.placements):
        history = histories.get(placement.aircraft or 0)
        if history is None or placement.parent or placement.aircraft_type not in history.definition.type_ids:
            continue
        if (index := history.definition.index(placement.position)) is None or placement.start == placement.end:
            continue
        history.tenancies[index].append(Span(placement.start, placement.end, moves.get(("remove", placement.end), 0)))
        if not history.definition.accepts(index, kind):
            installed = max((at, pk) for (move, at), pk in moves.items() if move == "install" and at <= placement.start)
            history.outages[index].append(
                Outage(placement.start, placement.end, VACANT, Cause.WRONG_TYPE, installed[1])
            )
            continue
        history.outages[index] += unfitness.outages(number, work[history.aircraft])

        where = [placement.unit, placement.aircraft_type, index, line.item]
        for year, *seconds in use[number]:
            history.elements.append([history.aircraft, year, *where, *seconds, 0])
        for failure in line.failures:
            if failure.placement == number:
                history.elements.append([history.aircraft, times.local(failure.start).year, *where, 0, 0, 1])
        if placement.end >= line.until:
            history.steady_until = min(history.steady_until, steady_until)
            doing = line.present == activities.Activity.FLIGHT, line.present in activities.FIT
            history.present.append([history.aircraft, times.local(line.until - 1).year, *where, *doing, 0])


def _vacancies(tenancies: list[Span]) -> Iterator[Outage]:
    since, removal = -OPEN, 0
    for tenancy in [*sorted(tenancies), Span(OPEN, OPEN, 0)]:
        if since < tenancy.start:
            yield Outage(since, tenancy.start, VACANT, Cause.EMPTY, removal)
        since, removal = tenancy.end, tenancy.event


def _table(outages: list[Outage]) -> np.ndarray:
    """Outages in order of start, after one that is over before any time."""
    return np.array(sorted([(-OPEN, -OPEN, 0, 0, 0), *outages]), np.int64)


def _latest(table: np.ndarray, moments: np.ndarray) -> np.ndarray:
    return table[table[:, 0].searchsorted(moments, "right") - 1]


def _or_grounding(outages: np.ndarray, groundings: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """A defect that grounds the aircraft takes every position down that has no cause of its own."""
    return np.where((moments < outages[:, 1])[:, None], outages, groundings)


def _joined(history: History, until: int) -> Measured:
    """Cuts the aircraft's life wherever anything changes, so that positions are read together, not one by one."""
    definition = history.definition
    held = np.array(sorted(history.held) or [(until, until, 0, 0)], np.int64)
    positions, missions = len(definition.positions), len(definition.missions)
    by_position = [_table([*history.outages[i], *_vacancies(history.tenancies[i])]) for i in range(positions)]
    by_mission = [_table(defects.bars(history.defects, mission.name)) for mission in definition.missions]
    grounded = _table(defects.groundings(history.defects, until))
    defect_edges = np.concatenate([table[:, :2].ravel() for table in (grounded, *by_mission)])
    steady_until = int(defect_edges[defect_edges >= until].min(initial=history.steady_until))
    first = int(held[0, 0])
    years = np.arange(times.local(first - 1).year, times.local(until - 1).year + 1)
    new_years = np.array([times.year_start(year) for year in years.tolist()], np.int64)
    edges = [new_years, defect_edges, *(table[:, :2].ravel() for table in (held, *by_position))]
    cuts = spans.distinct(np.concatenate(edges).clip(first, until))
    stay = held[held[:, 0].searchsorted(cuts[:-1], "right") - 1]
    alive = cuts[:-1] < stay[:, 1]
    start, end, stay = cuts[:-1][alive], cuts[1:][alive], stay[alive]

    # By piece and bit of the mask: the latest outage to have begun.
    at_positions = [_or_grounding(_latest(table, start), _latest(grounded, start), start) for table in by_position]
    latest = np.stack([*at_positions, *(_latest(table, start) for table in by_mission)], 1)
    is_down, bit = start[:, None] < latest[:, :, 1], 1 << np.arange(positions + missions)
    down, waiting = is_down @ bit, (is_down & np.isin(latest[:, :, 3], FOR_PARTS)) @ bit
    year = years[new_years.searchsorted(start, "right") - 1]
    keys = np.column_stack([np.full(len(start), history.aircraft), year, stay[:, 2:]])
    combinations = np.column_stack([keys, down, waiting, end - start]).astype(float)

    piece, index = np.nonzero(is_down)
    outages = np.column_stack(
        [combinations[piece, :SECONDS], start[piece], end[piece], index, latest[piece, index, 2:]]
    )
    # Positions that block a mission together, and a deferral that bars it, share its lost time equally.
    barring = definition.barred(down)[:, :, None] & np.eye(missions, dtype=bool)[:, None, :]
    blocking = np.concatenate([definition.blockers(down), barring], 2)
    shares = (blocking / blocking.sum(2, keepdims=True).clip(1))[:, piece, index].T
    costs = np.column_stack([keys[piece], index, latest[piece, index, 2], np.zeros((len(piece), LOST - FLOWN)), shares])
    running = end == until if held[-1, 1] >= until else np.zeros(len(end), bool)
    present_costs = costs[running[piece]]
    costs[:, LOST:] *= (end - start)[piece, None]
    present = combinations[running]
    present[:, SECONDS] = 1

    def with_use(rows: np.ndarray, use: list[list[float]]) -> np.ndarray:
        padded = np.pad(np.array(use, float).reshape(-1, LOST), [(0, 0), (0, len(definition.missions))])
        total = summed(np.concatenate([rows, padded]), FLOWN)
        return total[total[:, FLOWN:].any(1)]

    # Going stale at the new year keeps the time since measuring within one year.
    new_year = times.year_start(int(years[-1]) + 1)
    return Measured(
        aircraft=history.aircraft,
        steady_until=min(steady_until, new_year) if running.any() else steady_until,
        combinations=summed(combinations, SECONDS),
        elements=with_use(costs, history.elements),
        present_combinations=present,
        present_elements=with_use(present_costs, history.present),
        outages=outages,
    )
