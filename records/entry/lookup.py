"""From what someone typed to a device or an aircraft, and suggestions while they type."""

from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, DeviceType
from records.catalogue.names import folded, tidy
from records.common.web.typed import Unclear
from records.journal.keys import AircraftKey, DeviceKey, Key, key_of, model_of
from records.journal.namebook import NameBook
from records.journal.problems import CAUSES

SUGGESTED = 20


class Item(NamedTuple):
    """`row` is None for what the user cannot see. Whether that exists is not looked up, so it cannot be let slip."""

    key: Key
    row: Device | Aircraft | None = None

    def __str__(self) -> str:
        return str(self.key)

    @classmethod
    def of(cls, row: Device | Aircraft) -> "Item":
        return cls(key_of(row), row)

    @property
    def device(self) -> Device | None:
        return self.row if isinstance(self.row, Device) else None

    def unknown(self) -> str:
        """The journal's own refusal, for a form that cannot go on without the row."""
        return CAUSES["unknown_aircraft" if isinstance(self.key, AircraftKey) else "unknown_device"] % {"item": self}

    @property
    def as_subject(self) -> dict[str, str]:
        return self.key.as_subject

    @property
    def as_host(self) -> dict[str, str]:
        return self.key.as_host


def find(user: User, typed: str, among: str) -> Item:
    """`among` is "device", "aircraft" or "either". A device is its type and serial, or a serial that only it has."""
    text = tidy(typed)
    types = [] if among == "aircraft" else _by_type(text)
    rows: list[Any] = []
    if among != "device":
        rows = list(Aircraft.objects.for_user(user).filter(tail__iexact=text))
    if among != "aircraft" and not rows:
        named = Q(serial__iexact=text)
        for kind, serial in types:
            named |= Q(type=kind, serial__iexact=serial)
        rows = list(_devices(user).filter(named)[:SUGGESTED])
    if not rows:
        rows = _once_called(user, text, among)
    items = [Item.of(row) for row in rows]
    items = [item for item in items if str(item) == text] or items
    if len(items) == 1:
        return items[0]
    if items:
        question = _("Which one do you mean: %(names)s?") % {"names": ", ".join(map(str, items))}
        raise Unclear(question, [(str(item), str(item)) for item in items])
    if types:
        device_type, serial = types[0]
        return Item(DeviceKey(device_type.name, serial))
    if among == "device":
        message = _("No device of yours has the serial number “%(text)s”. Type its type and serial, as in SK-1 007.")
        raise ValueError(message % {"text": text[:80]})
    return Item(AircraftKey(text))


def suggest(user: User, typed: str, among: str) -> list[tuple[str, str]]:
    """(name, where it is) for items in the record that have every typed word in their name."""
    words = tidy(typed).split()[:6]
    found = []
    if among != "device":
        aircraft = Aircraft.objects.for_user(user).filter(retired=False).select_related("type", "unit")
        for word in words:
            aircraft = aircraft.filter(Q(tail__icontains=word) | Q(type__name__icontains=word))
        found += [(a.tail, f"{a.type} · {a.unit}") for a in aircraft[:SUGGESTED]]
    if among != "aircraft":
        devices, types = _devices(user).filter(retired=False), list(DeviceType.objects.all())
        for word in words:
            alike = [kind for kind in types if folded(word) in folded(kind.name)]
            devices = devices.filter(Q(serial__icontains=word) | Q(type__in=alike))
        found += [(str(device), whereabouts(device)) for device in devices[:SUGGESTED]]
    listed = {name for name, _where in found}
    for name, row in former_names(user, among) if words else ():
        if str(row) not in listed and not row.retired and all(folded(word) in folded(str(name)) for word in words):
            listed.add(str(row))
            found.append((str(row), _("formerly %(name)s") % {"name": name.number}))
    return found[: 2 * SUGGESTED]


def former_names(user: User, among: str = "either") -> list[tuple[Key, Device | Aircraft]]:
    """Each name that an item which the user may see has given up, or had as a twin, with that item."""
    histories = NameBook().histories
    visible: list[Device | Aircraft] = []
    if among != "device":
        tails = [key.number for key in histories if model_of(key) is Aircraft]
        visible += Aircraft.objects.for_user(user).filter(tail__in=tails)
    if among != "aircraft":
        visible += _devices(user).filter(serial__in=[key.number for key in histories if model_of(key) is Device])
    found = []
    for row in visible:
        if history := histories.get(key_of(row)):
            found += [(name, row) for name in sorted(history.names - {key_of(row)})]
    return found


def _once_called(user: User, text: str, among: str) -> list[Device | Aircraft]:
    """The items that had this name. Once another has taken it, it means that one, as it does to the write path."""
    rows = []
    for name, row in former_names(user, among):
        if folded(text) in (folded(str(name)), folded(name.number)) and not _is_borne(name) and row not in rows:
            rows.append(row)
    return rows


def _is_borne(name: Key) -> bool:
    if isinstance(name, AircraftKey):
        return Aircraft.objects.filter(tail=name.tail, unit__isnull=False).exists()
    return Device.objects.filter(type__name=name.device_type, serial=name.serial, unit__isnull=False).exists()


def whereabouts(device: Device) -> str:
    return " · ".join(str(part) for part in (device.unit, device.aircraft, device.parent, device.position) if part)


def _devices(user: User) -> QuerySet[Device]:
    devices = Device.objects.for_user(user).select_related("type", "unit", "aircraft", "parent__type")
    return devices.order_by("serial", "type__name")


def _by_type(text: str) -> list[tuple[DeviceType, str]]:
    """Each way to read the text as a type and a serial, the longest type first: both may hold spaces."""
    words, types = text.split(), {folded(kind.name): kind for kind in DeviceType.objects.all()}
    splits = ((folded(" ".join(words[:n])), " ".join(words[n:])) for n in range(len(words) - 1, 0, -1))
    return [(types[name], serial) for name, serial in splits if name in types]
