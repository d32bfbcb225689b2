"""Table cells that the due list, the bulletins and the panels share."""

from django.urls import reverse

from records.catalogue.models import Device, Item
from records.common.files.tables import Cell

TONES = {
    "overdue": "bad",
    "due": "warning",
    "soon": "warning",
    "started": "warning",
    "awaiting": "warning",
    "done": "good",
    "terminated": "good",
    "signed": "good",
}


def tag(state: str, label: object, note: str = "") -> Cell:
    """A badge in the colour of its state."""
    return Cell(str(label), note=note, tone=TONES.get(state, "plain"))


def device_cell(device: Device) -> Cell:
    """A device's name, linked to its log card."""
    return Cell(str(device), device.get_absolute_url())


def item_cell(item: Item) -> Cell:
    """A device, or an aircraft with its type, linked to its card."""
    if isinstance(item, Device):
        return device_cell(item)
    return Cell(f"{item.type} {item}" if item.type else str(item), item.get_absolute_url())


def event_cell(value: object, event: int | None) -> Cell:
    """A value, linked to its event if there is one."""
    return Cell(value, reverse("event", args=[event]) if event else "")
