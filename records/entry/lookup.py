"""From what someone typed to a device or an aircraft, and suggestions while they type."""

from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device, DeviceType
from records.catalogue.names import folded, tidy
from records.common.web.typed import Unclear
from records.journal.keys import AircraftKey, DeviceKey, Key, key_of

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
    return found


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
