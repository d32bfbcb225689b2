"""The name of an item, as a type that tells a device from an aircraft."""

from typing import NamedTuple

from records.catalogue.models import Aircraft, Device, Item, ItemModel


class DeviceKey(NamedTuple):
    """A device, by its type and serial."""

    device_type: str
    serial: str

    def __str__(self) -> str:
        return f"{self.device_type} {self.serial}"

    @property
    def number(self) -> str:
        """Its serial number."""
        return self.serial

    def renumbered(self, number: str) -> "DeviceKey":
        """The key of the device of this type with another serial."""
        return DeviceKey(self.device_type, number)

    @property
    def as_subject(self) -> dict[str, str]:
        """The fields by which an event is about it."""
        return {"device_type": self.device_type, "serial": self.serial}

    @property
    def as_host(self) -> dict[str, str]:
        """The fields by which an event puts something into it."""
        return {"parent_type": self.device_type, "parent_serial": self.serial}


class AircraftKey(NamedTuple):
    """An aircraft, by its tail number."""

    tail: str

    def __str__(self) -> str:
        return self.tail

    @property
    def number(self) -> str:
        """Its tail number."""
        return self.tail

    def renumbered(self, number: str) -> "AircraftKey":
        """The key of the aircraft with another tail number."""
        return AircraftKey(number)

    @property
    def as_subject(self) -> dict[str, str]:
        """The field by which an event is about it."""
        return {"aircraft": self.tail}

    @property
    def as_host(self) -> dict[str, str]:
        """The field by which an event puts something into it."""
        return {"aircraft": self.tail}


Key = DeviceKey | AircraftKey


def key_of(item: Item) -> Key:
    """The key of a stored item."""
    return DeviceKey(item.type.name, item.serial) if isinstance(item, Device) else AircraftKey(item.tail)


def model_of(key: Key) -> ItemModel:
    """The table that holds the item."""
    return Device if isinstance(key, DeviceKey) else Aircraft


def subject_key(device_type: str, serial: str, aircraft: str) -> Key:
    """What an event with these values is about: the device if it names one, and else the aircraft."""
    return DeviceKey(device_type, serial) if serial else AircraftKey(aircraft)


def number_column(model: ItemModel) -> str:
    """The column that holds an item's serial or tail number."""
    return "serial" if model is Device else "tail"
