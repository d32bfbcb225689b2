"""Table cells that the due list, the bulletins and the panels share."""

from django.urls import reverse

from records.catalogue.models import Device
from records.common.files.tables import Cell

TONES = {
    "overdue": "bad",
    "due": "warning",
    "soon": "warning",
    "started": "warning",
    "awaiting": "warning",
    "done": "good",
    "signed": "good",
}


def tag(state: str, label: object, note: str = "") -> Cell:
    return Cell(str(label), note=note, tone=TONES.get(state, "plain"))


def device_cell(device: Device) -> Cell:
    return Cell(str(device), device.get_absolute_url())


def event_cell(value: object, event: int | None) -> Cell:
    return Cell(value, reverse("event", args=[event]) if event else "")
