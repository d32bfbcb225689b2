"""Which items a submission may name: those that exist, and that its author may write about."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.bulk import Epoch, batches
from records.common.messages import Message
from records.journal import grants
from records.journal.directory import Directory
from records.journal.events import NamedEvent
from records.journal.keys import AircraftKey, Key, model_of
from records.journal.kinds import Kind
from records.journal.models import Stay, about
from records.journal.problems import CAUSES, Problem
from records.journal.times import OPEN


class Rights:
    """The author's standing towards `keys`, before the submission that makes the `moves`.

    `typed` has what the author called an item whose name is now another, which they may have no right to learn.
    """

    def __init__(
        self,
        actor: User,
        directory: Directory,
        keys: Collection[Key],
        moves: Iterable[NamedEvent],
        typed: Mapping[Key, Key] | None = None,
    ) -> None:
        self.typed = typed or {}
        self.actor, self.directory = actor, directory
        self.unrestricted = actor.at_depot
        self.visible: set[Key] = set()
        self.spares: set[Key] = set()
        # Closed spans of time for which the author may record events of an item.
        self.spans: dict[Key, list[tuple[int, int]]] = defaultdict(list)
        self.received: set[Key] = set()
        self.units = {directory.units.names[pk] for pk in actor.unit_ids}
        starts = {} if self.unrestricted else self._read_holdings(keys)
        for event in moves:
            key = event.subject
            if event.kind == Kind.RECEIVE:
                self.received.add(key)
                later = [start - 1 for start in starts.get(key, ()) if start > event.start]
                if event.unit in self.units:
                    self.spans[key].append((event.start, min(later, default=OPEN)))
            elif event.kind == Kind.INSTALL and key in self.spares:
                self.spans[key].append((event.start, OPEN))

    def exists(self, key: Key) -> bool:
        """Whether it is in the record, or this submission receives it."""
        return key in self.directory.in_record or key in self.received

    def problem(self, event: NamedEvent) -> Problem | None:
        """Why the author may not record this event, if they may not."""
        if not self.unrestricted and event.kind == Kind.RECEIVE and event.unit not in self.units:
            message = Message("not_your_unit", "You can receive items only into your own unit.")
            return Problem(event.line, "not_your_unit", message, "unit")
        if event.kind == Kind.EXTENSION and not self.actor.is_administrator:
            message = Message("extension_forbidden", "Only an administrator can give or withdraw an extension.")
            return Problem(event.line, "forbidden", message)
        for key in (event.subject, *event.others):
            own = key == event.subject and (event.kind == Kind.RECEIVE or self._comes_with_receipt(event))
            if self.exists(key) and (self.unrestricted or own or self._holds(key, event.start)):
                continue
            # Whatever the author may not see is treated as if it did not exist.
            known = key in self.visible or bool(self.spans.get(key))
            if isinstance(key, AircraftKey):
                code, field = "unknown_aircraft", "aircraft"
            else:
                code, field = "unknown_device", "serial" if key == event.subject else "parent_serial"
            if known:
                is_new = key in self.received and key not in self.directory.in_record
                code = "before_receipt" if is_new else "not_yours"
            return Problem(
                event.line,
                code,
                CAUSES[code] % {"item": str(self.typed.get(key, key))},
                field,
                involves_other_unit=not self.unrestricted,
            )
        return None

    def _comes_with_receipt(self, event: NamedEvent) -> bool:
        """Whether it is part of the past of an item that this submission first receives into the author's unit."""
        key = event.subject
        return event.may_precede_record and key not in self.directory.in_record and bool(self.spans.get(key))

    def _holds(self, key: Key, time: int) -> bool:
        return any(start <= time <= end for start, end in self.spans.get(key, ()))

    def _read_holdings(self, keys: Collection[Key]) -> dict[Key, list[int]]:
        """Fill in what the author's units hold and held, and return when each item's placements began."""
        directory, mine = self.directory, set(self.actor.unit_ids)
        starts: dict[Key, list[int]] = defaultdict(list)
        for model, column, ids in (
            (Device, "device", directory.device_ids(keys)),
            (Aircraft, "aircraft", directory.aircraft_ids(keys)),
        ):
            key_of = {directory.ids[key]: key for key in keys if key in directory.ids and model_of(key) is model}
            for batch in batches(ids):
                for pk, unit in model.objects.for_user(self.actor).filter(id__in=batch).values_list("id", "unit"):
                    self.visible.add(key_of[pk])
                    if unit in mine:
                        self.spans[key_of[pk]].append((-OPEN, OPEN))
                    else:
                        self.spares.add(key_of[pk])
                placed = Stay.objects.filter(about(model, batch))
                for pk, unit, start, end in placed.values_list(column, "unit", Epoch("start"), Epoch("end")):
                    starts[key_of[pk]].append(start)
                    if unit in mine:
                        self.spans[key_of[pk]].append((start, OPEN if end is None else end))
        return starts


def ungranted(
    actor: User, directory: Directory, added: Iterable[NamedEvent], withdrawn: Iterable[NamedEvent]
) -> list[Problem]:
    """The problems of the events, new or taken out of force, that need a grant which the author does not hold today."""
    if not actor.needs_grant:
        return []
    events = [*added, *withdrawn]
    vouching = [event for event in events if event.kind in grants.RIGHT_FOR_KIND]
    if not vouching:
        return []
    held = grants.Grants(actor)
    device_types = grants.last_aircraft_types(directory.device_ids({event.subject for event in vouching}))
    aircraft_types = _aircraft_types(directory, events)
    problems = []
    for event in vouching:
        right, key = grants.RIGHT_FOR_KIND[event.kind], event.subject
        if isinstance(key, AircraftKey):
            covered = held.cover_aircraft(right, aircraft_types.get(key))
        else:
            covered = held.cover_device(right, device_types.get(directory.ids.get(key, 0)))
        if not covered:
            problems.append(Problem(event.line, "forbidden", grants.refusal(right, key)))
    return problems


def _aircraft_types(directory: Directory, events: list[NamedEvent]) -> dict[Key, int | None]:
    """The type of each aircraft that the events are about. One that they bring into the record has its receipt's."""
    types: dict[Key, int | None] = {}
    for event in events:
        if event.kind == Kind.RECEIVE and event.aircraft_type:
            types[event.subject] = directory.aircraft_types.ids.get(event.aircraft_type)
    for ids in batches(directory.aircraft_ids({event.subject for event in events} & directory.in_record)):
        for tail, type_id in Aircraft.objects.filter(id__in=ids).values_list("tail", "type"):
            types[AircraftKey(tail)] = type_id
    return types
