"""Lists of units and of device types."""

from records.catalogue.models import Clock, DeviceType, Unit
from records.importing.lists.reading import Row
from records.importing.lists.saving import Saver, chosen


def save_units(saver: Saver, rows: list[Row]) -> None:
    """Add or change a unit for each row."""
    saver.each(rows, _save_unit)


def save_device_types(saver: Saver, rows: list[Row]) -> None:
    """Add or change a device type for each row."""
    saver.each(rows, _save_device_type)


def _save_unit(saver: Saver, row: Row) -> None:
    saver.save(row, saver.find(row, Unit, row.required("name")), row.among("is_depot"))


def _save_device_type(saver: Saver, row: Row) -> None:
    device_type = saver.find(row, DeviceType, row.required("name"))
    saver.warn_of_kept(row, device_type, ["description", "part_number", "clock"])
    saver.save(row, device_type, row.among("description", "part_number") | chosen(row, "clock", Clock))
