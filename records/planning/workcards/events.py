"""What signing a card puts in the journal."""

from datetime import datetime
from typing import Any, NamedTuple

from records.catalogue.models import Device, Item
from records.catalogue.names import folded
from records.journal import times
from records.journal.events import MAX_LENGTH
from records.journal.keys import key_of
from records.journal.kinds import Kind
from records.journal.models import Event, EventQuerySet, about
from records.planning.workcards.models import WorkCard
from records.timelines.failures import Failure
from records.timelines.load import timelines


class Planned(NamedTuple):
    """An event to record. With `replaces`, it gives an end to work that was recorded as still going on."""

    event: dict[str, Any]
    replaces: int | None = None


def planned_events(card: WorkCard, now: datetime) -> list[Planned]:
    """The card's own event and, for a repair, those of its modules and the work that it ends."""
    end = card.finished_at or now.replace(microsecond=0)
    planned = [_work(card, card.item, end)]
    if card.device and card.kind == Kind.REPAIR:
        planned += [_work(card, module, end) for module in _modules_at_fault(card.device, end)]
        waits = _unended(card.device, end).filter(kind__in=[Kind.DIAGNOSIS, Kind.AWAITING_PARTS])
        for event in waits.with_names():
            until = card.started_at if event.start <= card.started_at else end
            planned.append(Planned(_fields(event) | {"end": until}, event.pk))
    return planned


def begun_work(card: WorkCard, by: datetime, item: Item | None = None) -> Event | None:
    """The card's own work, where somebody has already recorded its start."""
    for event in _unended(item or card.item, by).filter(kind=card.kind):
        if card.revision:
            if folded(event.reference) == folded(card.revision.bulletin.number):
                return event
        elif card.code_is_free or folded(event.code) in _codes(card):
            return event
    return None


def open_failures(device: Device) -> list[Failure]:
    """A device's failures that nothing on record ends."""
    return [failure for line in timelines([device.pk]) for failure in line.failures if failure.end == times.OPEN]


def _codes(card: WorkCard) -> set[str]:
    codes, task = {folded(card.code)}, card.interval
    if task and (task.is_main or card.kind == Kind.OVERHAUL):
        codes |= {folded(task.code), ""}
    return codes


def _unended(item: Item, by: datetime) -> EventQuerySet:
    its_own = Event.objects.in_force().filter(about(type(item), [item.pk]))
    return its_own.filter(end=None, start__lte=by).order_by("start", "id")


def _work(card: WorkCard, item: Item, end: datetime) -> Planned:
    begun = begun_work(card, end, item)
    event: dict[str, Any] = _fields(begun) if begun else key_of(item).as_subject
    reference = card.revision.bulletin.number if card.revision else event.get("reference") or card.number
    heading = card.title if reference == card.number else f"{card.title} ({card.number})"
    description = "\n".join(filter(None, [heading, card.findings]))
    if (earlier := event.get("description")) and len(earlier) + len(description) < MAX_LENGTH["description"]:
        description += f"\n{earlier}"
    event |= {
        "kind": card.kind,
        "start": card.started_at,
        "end": end,
        "unit": card.unit.name,
        "code": card.code or event.get("code"),
        "reference": reference,
        "description": description,
    }
    return Planned(event, begun.pk if begun else None)


def _modules_at_fault(device: Device, end: datetime) -> list[Device]:
    """Installed modules that the device's open failure names as its code, and that are themselves failed."""
    until = times.seconds(end)
    codes = {folded(failure.code) for failure in open_failures(device) if failure.start < until} - {""}
    named = [m for m in device.modules.select_related("type") if codes & {folded(m.type.name), folded(m.position)}]
    return [module for module in named if any(failure.start < until for failure in open_failures(module))]


def _fields(event: Event) -> dict[str, Any]:
    fields = {name: getattr(event, name) for name in ("kind", "start", "position", "hours", "flights", "code")}
    return fields | {
        "counts": event.counts or None,
        "device_type": event.device and event.device.type.name,
        "serial": event.device and event.device.serial,
        "aircraft": event.aircraft and event.aircraft.tail,
        "parent_type": event.parent and event.parent.type.name,
        "parent_serial": event.parent and event.parent.serial,
        "unit": event.unit and event.unit.name,
        "reference": event.reference,
        "description": event.description,
    }
