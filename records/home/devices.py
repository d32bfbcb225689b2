"""The devices that are down, as the home page shows them."""

from datetime import datetime
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.catalogue.models import Device
from records.common.bulk import batches
from records.common.files.tables import Cell, Table
from records.entry.next_steps import is_at_depot
from records.logcards.card_tables import place_cell
from records.logcards.links import Links
from records.status.aircraft import AircraftStatus
from records.status.devices import DeviceStatus, down, down_among
from records.store import queue
from records.timelines.activities import Activity

SHOWN = 8
# Of each part of the repair queue. Its own page has the rest.
MOST_QUEUED = 15


class QueuePart(NamedTuple):
    """The first rows of one part of the repair queue. `total` counts those that are not shown too."""

    table: Table
    total: int


class Down:
    """The user's devices that are not fit now."""

    def __init__(self, user: User, fleet: list[AircraftStatus]) -> None:
        self.user = user
        self.devices = Device.objects.for_user(user)
        # The status of the fleet has already read the fitness of everything aboard.
        aboard = {fitted.device_id: fitted.fitness for one in fleet for fitted in one.aboard}
        self.unfit = down(self.devices.filter(aircraft=None)) | down_among(aboard)
        self.places: dict[int, tuple[int | None, int | None]] = {}
        self.own: list[int] = []
        for ids in batches(self.unfit):
            rows = Device.objects.filter(pk__in=ids).values_list("pk", "aircraft", "parent", "unit")
            for pk, aircraft, parent, unit in rows:
                self.places[pk] = aircraft, parent
                if user.sees_everything or unit in user.unit_ids:
                    self.own.append(pk)

    def counts(self) -> dict[str, int]:
        """How many are down, how many of those need the depot, and how many spares are fit."""
        unfit_spares = sum(not any(hosts) for hosts in self.places.values())
        return {
            "down": len(self.unfit),
            "queue": sum(state.needs_depot for state in self.unfit.values()),
            "spares": self.devices.loose().count() - unfit_spares,
        }

    def most_urgent(self) -> list[tuple[Device, DeviceStatus, Cell]]:
        """The first few, each with its status and its place. A unit is not shown the depot's."""
        first = sorted(self.own, key=self._urgency)[:SHOWN]
        by_id = Device.objects.with_names().in_bulk(first)
        links = Links(self.user, (host for device in by_id.values() for host in (device.aircraft, device.parent)))
        return [(by_id[pk], self.unfit[pk], place_cell(by_id[pk], links)) for pk in first]

    def repair_queue(self) -> list[QueuePart]:
        """What has reached the depot, and then what has not. A module is shown with the device that it is in."""
        arrived, elsewhere = [], []
        for one in queue.waiting(self.unfit):
            if one.inside:
                continue
            if is_at_depot(one.device):
                arrived.append(one)
            else:
                elsewhere.append(one)
        return [
            self._part(_("At the depot"), arrived, ["device", "state", "details", "days"]),
            self._part(_("Still at the units"), elsewhere, ["device", "state", "unit", "place", "details", "days"]),
        ]

    def _part(self, title: str, members: list[queue.Waiting], keys: list[str]) -> QueuePart:
        shown, rows = members[:MOST_QUEUED], []
        for one, cells in zip(shown, queue.cells(self.user, shown), strict=True):
            rows.append([*(cells[key] for key in keys), queue.next_step_cell(self.user, one)])
        columns = [column for column in queue.COLUMNS if column.key in keys]
        return QueuePart(Table(title, [*columns, queue.NEXT_STEP], rows), len(members))

    def _urgency(self, pk: int) -> tuple[bool, bool, bool, datetime, int]:
        """A failure or a passed limit aboard an aircraft comes first, and a module after the device that holds it."""
        state = self.unfit[pk]
        aircraft, parent = self.places[pk]
        grounding = bool(aircraft) and (state.activity == Activity.FAILED or bool(state.bars))
        since = state.cause.start if state.cause else timezone.now()
        return not grounding, not state.needs_depot, parent in self.unfit, since, pk
