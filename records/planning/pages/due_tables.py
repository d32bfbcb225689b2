"""Due points as table rows, for the due list, its files, the panels and the printed cards."""

from collections.abc import Iterable, Sequence

from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.accounts.models import User
from records.catalogue.models import Aircraft, Device
from records.common.files.tables import Cell, Column, Table
from records.planning.cells import event_cell, item_cell, tag
from records.planning.intervals.cells import Remarks, when_cell
from records.planning.intervals.models import IntervalKind
from records.planning.intervals.points import DuePoint
from records.planning.intervals.wording import amounts_text, left_text
from records.planning.pages.card_links import CardLinks

COLUMNS = {
    column.key: column
    for column in [
        Column("state", pgettext_lazy("due list", "State")),
        Column("device", pgettext_lazy("due list", "Device")),
        Column("device_type", pgettext_lazy("due list", "Device type")),
        Column("serial", pgettext_lazy("due list", "Serial number")),
        Column("task", pgettext_lazy("due list", "Task")),
        Column("code", pgettext_lazy("due list", "Code")),
        Column("unit", pgettext_lazy("due list", "Unit")),
        Column("aircraft", pgettext_lazy("due list", "Aircraft")),
        Column("when", pgettext_lazy("due list", "Due"), "date"),
        Column("expected_on", pgettext_lazy("due list", "Due"), "date"),
        Column("decided_by", pgettext_lazy("due list", "Decided by")),
        Column("due_date", pgettext_lazy("due list", "Calendar limit"), "date"),
        Column("due_hours", pgettext_lazy("due list", "Due at hours"), "hours"),
        Column("due_flights", pgettext_lazy("due list", "Due at flights"), "count"),
        Column("hours_left", pgettext_lazy("due list", "Hours left"), "hours"),
        Column("flights_left", pgettext_lazy("due list", "Flights left"), "count"),
        Column("last_done", pgettext_lazy("due list", "Last done"), "date"),
        Column("card", pgettext_lazy("due list", "Work card")),
        Column("aircraft_type", pgettext_lazy("due list", "Aircraft type")),
        Column("counts_left", pgettext_lazy("due list", "Counters left")),
        Column("left", pgettext_lazy("due list", "Left")),
        Column("remarks", pgettext_lazy("due list", "Remarks")),
    ]
}
# The same column as "device", under a heading that also fits an aircraft.
COLUMNS["item"] = Column("device", pgettext_lazy("due list", "Aircraft or device"))
# Each of these, a colon and a counter's name make the key of a column.
BY_COUNTER = {
    "due_counts": pgettext_lazy("due list", "Due at: %(counter)s"),
    "counts_left": pgettext_lazy("due list", "Left: %(counter)s"),
}
IN_FILE = [
    "state", "device_type", "serial", "task", "code", "unit", "aircraft", "expected_on", "decided_by", "due_date",
    "due_hours", "due_flights", "hours_left", "flights_left", "last_done", "card", "aircraft_type", "remarks",
]  # fmt: skip


def columns(keys: Sequence[str]) -> list[Column]:
    """The due list's columns with these keys."""
    found = []
    for key in keys:
        field, _colon, counter = key.partition(":")
        found.append(Column(key, BY_COUNTER[field] % {"counter": counter}, "exact") if counter else COLUMNS[key])
    return found


def counter_keys(counters: Iterable[str]) -> list[str]:
    """The keys of a file's columns for these counters."""
    return [f"{field}:{counter}" for counter in counters for field in BY_COUNTER]


def due_table(user: User, title: str, points: Sequence[DuePoint], keys: Sequence[str]) -> Table:
    """A table of some points, less the columns of what is left, and of remarks, that would stand empty."""
    filled = {
        "hours_left": any(point.hours_left is not None for point in points),
        "flights_left": any(point.flights_left is not None for point in points),
        "counts_left": any(point.counts_left for point in points),
        "left": any(point.amounts_left for point in points),
        "remarks": any(point.caveats or point.extensions or point.interval.advisory for point in points),
    }
    keys = [key for key in keys if filled.get(key, True)]
    return Table(title, columns(keys), list(due_rows(user, points, keys)))


def due_rows(
    user: User, points: Sequence[DuePoint], keys: Sequence[str], *, offer_cards: bool = True
) -> Iterable[list[object]]:
    """A row of the cells with these keys for each due point."""
    on_devices = CardLinks(user, (point.device_id for point in points if point.device_id), offer_cards)
    on_aircraft = CardLinks(user, (point.aircraft_id for point in points if point.aircraft_id), offer_cards, Aircraft)
    on_points = Remarks(points)
    for point in points:
        item, interval = point.item, point.interval
        aircraft = item.aircraft if isinstance(item, Device) else item
        remarks = tuple(on_points.on(point))
        if interval.advisory:
            remarks = (Cell(capfirst(_("advisory")) + "."), *remarks)
        links = on_devices if point.device else on_aircraft
        may_open = interval.kind != IntervalKind.LIFE and (user.at_depot or not interval.needs_depot)
        cells: dict[str, object] = {
            "state": tag(point.state, point.state.label),
            "device": item_cell(item),
            "item": item_cell(item),
            "device_type": point.device and point.device.type.name,
            "serial": point.device and point.device.serial,
            "task": Cell(interval.name, remarks=() if "remarks" in keys else remarks),
            "code": interval.code,
            "unit": str(item.unit),
            "aircraft": aircraft and aircraft.tail,
            "aircraft_type": point.aircraft and str(point.aircraft.type),
            "when": when_cell(point),
            "decided_by": point.get_decided_by_display(),
            "counts_left": amounts_text(point.counts_left, ", ") or None,
            "left": left_text(point.amounts_left) or None,
            "last_done": event_cell(point.last_done, point.last_event),
            "remarks": " ".join(remark.value for remark in remarks),
            "card": links.cell(item.pk, f"interval-{interval.pk}", may_open),
        }
        yield [cells[key] if key in cells else _stored(point, key) for key in keys]


def _stored(point: DuePoint, key: str) -> object:
    field, _colon, counter = key.partition(":")
    value = getattr(point, field)
    return value.get(counter) if counter else value
