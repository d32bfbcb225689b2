"""The fleet by status, as the home page shows it."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from django.http import HttpRequest
from django.utils import timezone
from django.utils.functional import Promise
from django.utils.translation import pgettext_lazy

from records.catalogue.models import Aircraft
from records.common.web.access import actor
from records.logcards.status_cells import ShownStatus
from records.status.aircraft import TONES, AircraftStatus, statuses
from records.status.reasons import Status

# Of each status. The fleet list has the rest.
MOST_SHOWN = 60
TITLES = {
    Status.GROUNDED: pgettext_lazy("fleet", "Cannot fly"),
    Status.RESTRICTED: pgettext_lazy("fleet", "Can fly, with restrictions"),
    Status.SERVICEABLE: pgettext_lazy("fleet", "Can fly"),
}
_BY_REQUEST: WeakKeyDictionary[HttpRequest, list[AircraftStatus]] = WeakKeyDictionary()


class Group(NamedTuple):
    """The aircraft of one status. `total` counts those that are not shown too."""

    status: Status
    title: Promise | str
    tone: str
    total: int
    shown: list[ShownStatus]


def fleet_statuses(request: HttpRequest) -> list[AircraftStatus]:
    """The status of each of the user's aircraft, read once for the page and all its panels."""
    if request not in _BY_REQUEST:
        _BY_REQUEST[request] = statuses(Aircraft.objects.for_user(actor(request)))
    return _BY_REQUEST[request]


def groups(fleet: list[AircraftStatus]) -> list[Group]:
    """The grounded, the restricted and the serviceable aircraft."""
    today, found = timezone.localdate(), []
    for status, title in TITLES.items():
        members = [one for one in fleet if one.status == status]
        shown = [ShownStatus.of(one, today) for one in members[:MOST_SHOWN]]
        found.append(Group(status, title, TONES[status], len(members), shown))
    return found
