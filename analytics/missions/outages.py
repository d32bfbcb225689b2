"""The stretches of time behind a figure, each with its aircraft, devices and events."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analytics.missions import layout
from analytics.missions.capability import visible_devices
from analytics.missions.causes import Cause
from analytics.missions.definition import Standing
from analytics.missions.layout import AIRCRAFT, CAUSE, DOWN, DOWN_DEVICE, DOWN_POSITION, END, EVENT, START, WAITING
from analytics.missions.selection import Selection
from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.journal import times
from records.journal.models import Event


@dataclass(frozen=True)
class Reason:
    """`device` and `event` are given only where the user may open them."""

    position: str
    cause: Cause
    device: Device | None
    event: Event | None


@dataclass(frozen=True)
class Outage:
    """A stretch in which the same positions of an aircraft were down."""

    aircraft: Aircraft | None
    start: datetime
    # None while it lasts.
    end: datetime | None
    hours: float
    standing: Standing
    lost: list[str]
    reasons: list[Reason] = field(default_factory=list)


def drill_down(user: User, chosen: Selection, figure: str) -> tuple[str, list[np.ndarray]]:
    """A title, and the rows of each stretch that counts, the longest first. Raises `LookupError` for no figure."""
    title, matches = _matching(user, chosen, figure)
    rows = chosen.outages
    if not len(rows):
        return title, []
    # A stretch's rows are neighbours.
    firsts = np.flatnonzero(np.diff(rows[:, [AIRCRAFT, START]], axis=0, prepend=-np.inf).any(1))
    kept = np.flatnonzero(np.logical_or.reduceat(matches, firsts))
    kept = kept[np.argsort((rows[:, START] - rows[:, END])[firsts[kept]], kind="stable")]
    edges = [*firsts.tolist(), len(rows)]
    return title, [rows[edges[index] : edges[index + 1]] for index in kept.tolist()]


def _matching(user: User, chosen: Selection, figure: str) -> tuple[str, np.ndarray]:
    definition, rows = chosen.definition, chosen.outages
    kind, _dot, digits = figure.partition(".")
    number = int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 16 else 10**16
    everything, in_position = np.ones(len(rows), bool), rows[:, DOWN_POSITION] == number
    if kind == "full" or (kind == "state" and not definition.states[number].down):
        return _("Time not fully capable"), everything
    if kind in Standing.values:
        return str(Standing(kind).label), definition.standing(rows[:, DOWN], rows[:, WAITING]) == kind
    match kind:
        case "state":
            return definition.states[number].local_title, rows[:, DOWN] == definition.state_masks[number]
        case "unlisted":
            return _("Time in none of the capability states"), ~np.isin(rows[:, DOWN], definition.state_masks)
        case "mission":
            title = _("Time in which %(name)s could not be flown") % {"name": definition.missions[number].name}
            return title, ~definition.capable(rows[:, DOWN])[number]
        case "position":
            return _("Time with %(name)s down") % {"name": definition.names[number]}, in_position
        case "failed":
            failed = np.isin(rows[:, CAUSE], [Cause.FAILED, Cause.AWAITING_PARTS, Cause.DIAGNOSIS, Cause.REPAIR])
            return _("Time with a failed device in %(name)s") % {"name": definition.names[number]}, in_position & failed
        case "empty":
            vacant = rows[:, DOWN_DEVICE] == layout.VACANT
            return _("Time with %(name)s empty") % {"name": definition.names[number]}, in_position & vacant
        case "aircraft_maintenance":
            return _("Time in maintenance of the aircraft"), rows[:, DOWN_DEVICE] == layout.WHOLE_AIRCRAFT
        case "defects":
            return _("Time lost to defects of the aircraft"), rows[:, DOWN_DEVICE] == layout.DEFECTS
        case "device":
            device = visible_devices(user, np.array([number]))[number]
            return _("Time with %(name)s down") % {"name": device}, rows[:, DOWN_DEVICE] == number
    raise LookupError(figure)


def by_aircraft(user: User, stretches: list[np.ndarray]) -> list[dict[str, Any]]:
    """The hours of each aircraft, the most first. Those now held elsewhere are one row with no tail number."""
    tails = dict(Aircraft.objects.for_user(user).values_list("id", "tail"))
    hours: dict[str | None, float] = {}
    for rows in stretches:
        tail = tails.get(int(rows[0, AIRCRAFT]))
        hours[tail] = hours.get(tail, 0) + float(rows[0, END] - rows[0, START]) / times.HOUR
    return [{"tail": tail, "hours": value} for tail, value in sorted(hours.items(), key=lambda item: -item[1])]


def described(user: User, chosen: Selection, stretches: list[np.ndarray]) -> list[Outage]:
    """The stretches as outages, naming only what the user may open."""
    definition = chosen.definition
    every = np.concatenate([np.zeros((0, layout.OUTAGE_WIDTH)), *stretches]).astype(np.int64)
    aircraft = Aircraft.objects.for_user(user).in_bulk(set(every[:, AIRCRAFT].tolist()))
    events = Event.objects.for_user(user).in_bulk(set(every[:, EVENT].tolist()))
    devices, found = visible_devices(user, every[:, DOWN_DEVICE]), []
    for stretch in stretches:
        rows = stretch.astype(np.int64)
        start, end = rows[0, [START, END]].tolist()
        capable = definition.capable(rows[:1, DOWN])[:, 0]
        outage = Outage(
            aircraft=aircraft.get(int(rows[0, AIRCRAFT])),
            start=times.moment(start),
            end=times.moment(end) if end < chosen.until else None,
            hours=(end - start) / times.HOUR,
            standing=Standing(definition.standing(rows[:1, DOWN], rows[:1, WAITING])[0]),
            lost=[mission.name for mission, can in zip(definition.missions, capable, strict=True) if not can],
        )
        for position, device, cause, event in rows[:, DOWN_POSITION:].tolist():
            name = "" if device in (layout.WHOLE_AIRCRAFT, layout.DEFECTS) else definition.names[position]
            if (reason := Reason(name, Cause(cause), devices.get(device), events.get(event))) not in outage.reasons:
                outage.reasons.append(reason)
        found.append(outage)
    return found
