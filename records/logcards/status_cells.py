"""The answers of `records.status` in words, for pages, lists and prints. Nothing is decided here."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from records.catalogue.models import Device
from records.common.files.formats import formatted
from records.common.files.tables import Cell
from records.journal.counts import FLIGHTS, HOURS
from records.logcards.event_text import amount_text
from records.status.aircraft import AircraftStatus
from records.status.devices import DeviceStatus, state_cell
from records.status.limits import Limit
from records.status.reasons import Reason

# With no more than this left, a figure is set off.
FEW_HOURS = 10
FEW_DAYS = 7


@dataclass(frozen=True)
class ShownStatus:
    """`left` has the hours and the days, and `others_left` the flights and counters, each where there is a limit."""

    answer: AircraftStatus
    left: list[Cell]
    others_left: list[Cell]
    in_doubt: list[Cell]

    @classmethod
    def of(cls, answer: AircraftStatus, day: date) -> "ShownStatus":
        """Word a status that was asked for on `day`."""
        left = [hours_left(answer), days_left(answer, day)]
        in_doubt = [limit_cell(limit) for limit in answer.in_doubt]
        return cls(answer, [cell for cell in left if cell], others_left(answer), in_doubt)

    @property
    def all_left(self) -> list[Cell]:
        """What is left in every measure."""
        return [*self.left, *self.others_left]


def reason_cells(reasons: Iterable[Reason]) -> tuple[Cell, ...]:
    """Each reason in words, leading to its records."""
    return tuple(Cell(reason.message, reason.url) for reason in reasons)


def status_cell(status: AircraftStatus | None) -> Cell:
    """An aircraft's badge, with its reasons beneath."""
    if status is None:
        return Cell(_("out of the record"), tone="plain")
    return Cell(status.status.label, tone=status.tone, remarks=reason_cells(status.reasons))


def device_reasons(state: DeviceStatus | None) -> list[Reason]:
    """What stands against a device beside its failures and work, the gravest first."""
    return [*state.bars, *state.cautions] if state else []


def device_state_cell(state: DeviceStatus | None) -> Cell:
    """A device's badge, with the limits and modules that it is owed to beneath."""
    return state_cell(state)._replace(remarks=reason_cells(device_reasons(state)))


def hours_left(status: AircraftStatus) -> Cell | None:
    """The hours before the first limit, leading to that limit. None if no limit is in hours."""
    limit = status.first_by(HOURS)
    if limit is None:
        return None
    left = limit.left[HOURS]
    return _left(f"{formatted(left, 'hours')}\N{NO-BREAK SPACE}h", limit, _tone(left, FEW_HOURS))


def days_left(status: AircraftStatus, today: date) -> Cell | None:
    """The days before the first calendar limit, leading to that limit. None if there is no such limit."""
    limit = status.first_by_calendar
    if limit is None or limit.last_day is None:
        return None
    days = (limit.last_day - today).days
    text = ngettext("%(count)s day", "%(count)s days", abs(days)) % {"count": formatted(days, "count")}
    cell = _left(text, limit, _tone(days, FEW_DAYS))
    return cell._replace(note=f"{cell.note} · {formatted(limit.last_day, 'date')}")


def others_left(status: AircraftStatus) -> list[Cell]:
    """What is left in flights and by each counter, each leading to its limit."""
    cells = []
    for measure in FLIGHTS, *status.counters:
        if limit := status.first_by(measure):
            name, left = _("flights") if measure == FLIGHTS else measure, limit.left[measure]
            cells.append(_left(f"{name}:\N{NO-BREAK SPACE}{amount_text(left)}", limit, _tone(left, 0)))
    return cells


def limit_cell(limit: Limit) -> Cell:
    """A limit's name, with its device if it has one, leading to its records."""
    name = f"{limit.item}: {limit.name}" if isinstance(limit.item, Device) else limit.name
    return Cell(name, limit.page or limit.item.get_absolute_url())


def _left(text: str, limit: Limit, tone: str) -> Cell:
    named = limit_cell(limit)
    return Cell(text, named.url, named.value, tone)


def _tone(left: float, few: float) -> str:
    if left < 0:
        return "bad"
    return "warning" if left <= few else ""
