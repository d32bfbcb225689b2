"""Finds this site's items by the names in another site's file, which are those of each event's date."""

from collections.abc import Collection, Sequence

from records.catalogue.models import Aircraft, Device, DeviceType, Item
from records.common.messages import Message
from records.errors import Refused
from records.journal import naming
from records.journal.events import NamedEvent
from records.journal.keys import AircraftKey, Key, key_of
from records.journal.kinds import NAMING, Kind


class FinalNames:
    """Puts a file's events and this site's under the names that their items will have once the file is stored.

    `lapsed` are the lines whose events the file itself withdraws, and `withdrawn` the stored events that it does.
    """

    def __init__(self, events: Sequence[NamedEvent], lapsed: Collection[int], withdrawn: Sequence[NamedEvent]) -> None:
        asked = [_without_effect(event) if event.line in lapsed else event for event in events]
        resolved = naming.resolve(asked, withdrawn)
        self._final = {key_of(history.row): history.latest for history in resolved.histories if history.row}
        self._renamed: dict[int, NamedEvent] = {}
        # The lines of receipts for which a merge here already stands.
        self.replaced: set[int] = set()
        if resolved.histories:
            self._note(events, {event.line: event for event in resolved.events})

    def of_incoming(self, event: NamedEvent) -> NamedEvent:
        """One of the file's events."""
        return self._renamed.get(event.line, event)

    def of_stored(self, event: NamedEvent) -> NamedEvent:
        """One of this site's events."""
        return event.renamed(self._final) if self._final else event

    def rows_named(self, final: Collection[Key]) -> set[Key]:
        """The present names of the rows that may end up with these names."""
        return {*final, *(present for present, name in self._final.items() if name in final)}

    def would_be_misread(self, correction: NamedEvent, original: NamedEvent) -> bool:
        """Whether the journal would take a name in the correction for the original's item, though it is another's."""
        meant = self.of_incoming(correction)
        pairs = zip((correction.subject, *correction.others), (meant.subject, *meant.others), strict=True)
        present = {original.subject, *original.others}
        return any(written in present and self._final.get(written, written) != final for written, final in pairs)

    def _note(self, events: Sequence[NamedEvent], by_line: dict[int, NamedEvent]) -> None:
        for event in events:
            named = by_line.get(event.line)
            if named is None:
                self.replaced.add(event.line)
            elif named is not event:
                self._renamed[event.line] = named.changed(kind=event.kind, start=event.start)


def items_named(names: Sequence[Key], at: int) -> list[Item]:
    """The items in the record that these names meant at a moment, or a refusal."""
    spelt = [_respelt(name) for name in names]
    # The journal resolves names only in events.
    probes = [NamedEvent(Kind.TRANSFER.value, at).changed(**name.as_subject) for name in spelt]
    return [_row(probe.subject) for probe in naming.resolve(probes).events]


def _without_effect(event: NamedEvent) -> NamedEvent:
    """An event that finds the same item, and gives it no name."""
    if event.kind == Kind.RENUMBER:
        return event.changed(kind=Kind.TRANSFER.value, start=event.start - 1)
    if event.kind == Kind.RECEIVE or event.kind in NAMING:
        return event.changed(kind=Kind.TRANSFER.value)
    return event


def _respelt(name: Key) -> Key:
    if isinstance(name, AircraftKey):
        return name
    device_type = DeviceType.named(name.device_type)
    return name._replace(device_type=device_type.name) if device_type else name


def _row(name: Key) -> Item:
    if isinstance(name, AircraftKey):
        if aircraft := Aircraft.objects.filter(tail=name.tail).first():
            return aircraft
        raise Refused(Message("no_such_aircraft", "There is no aircraft %(name)s.", name=str(name)))
    if device := Device.objects.filter(type__name=name.device_type, serial=name.serial).select_related("type").first():
        return device
    raise Refused(Message("no_such_device", "There is no device %(name)s.", name=str(name)))
